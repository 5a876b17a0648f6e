"""Chooses the kernel's scale, and whatever is set to "auto", by leaving picks out one at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from graben_builtins.rbf.dense import ConstrainedCholesky
from graben_builtins.rbf.kernels import POWERS
from graben_builtins.rbf.options import RbfOptions
from graben_builtins.rbf.system import Drift, System
from graben_builtins.rbf.trial import trial_rows
from graben_interfaces import Bools, DriftPrior, Floats

_LEAST_SCALE = 1e-4
_LEVELS = np.linspace(0.7, 0.95, 6)
_FEWEST_TO_CHOOSE = 20
_FREEDOMS = (0.4, 2.5)
_STANDARD_ERRORS = 1.0


@dataclass(frozen=True, eq=False)
class _Setting:
    kernel: str
    freedom: float
    drift: Drift | None
    label: str | None = None


@dataclass(frozen=True, eq=False)
class _Score:
    """`scale` makes the leave-one-out `errors` as large as the model says."""

    setting: _Setting
    scale: float
    errors: Floats

    def beats(self, other: _Score) -> bool:
        """Only by more than chance would, since a few picks favour one setting or another at random."""
        gains = np.abs(other.errors) ** _LOSS - np.abs(self.errors) ** _LOSS
        return bool(gains.mean() > _STANDARD_ERRORS * gains.std() / np.sqrt(len(gains)) + 1e-9)


_LOSS = 2


def calibrate(system: System, on_cutoff: Bools, options: RbfOptions) -> tuple[System, dict[str, Any]]:
    """The system with its settings filled in, and those as JSON values."""
    trial = _Trial(system, on_cutoff)
    kernel = "thin-plate" if options.kernel == "auto" else options.kernel
    freedom = 1.0 if options.throw_prior == "auto" else options.throw_prior
    best = trial.score(_Setting(kernel, freedom, system.drift), trial.first_guess(kernel), 3)
    if (~on_cutoff).sum() >= _FEWEST_TO_CHOOSE:
        if system.drift:
            bases = system.drift.basis.alternatives().items()
            drifts = [(label, Drift(basis, 1.0, system.drift.wide)) for label, basis in bases]
            best = trial.improve(best, [replace(best.setting, drift=drift, label=label) for label, drift in drifts])
        if options.kernel == "auto":
            best = trial.improve(best, [replace(best.setting, kernel=name) for name in POWERS if name != kernel])
        if options.throw_prior == "auto" and system.drift:
            best = trial.improve(best, [replace(best.setting, freedom=other) for other in _FREEDOMS])
    chosen = best.setting
    drift = chosen.drift and Drift(chosen.drift.basis, chosen.freedom, chosen.drift.wide)
    description: dict[str, Any] = {"kernel": chosen.kernel, "degree": system.polynomial.degree}
    if drift:
        description |= {"throw_prior": chosen.freedom, "drift_alternative": chosen.label}
    if len(best.errors) and not on_cutoff.all():
        description["leave_one_out_rmse_m"] = float(np.sqrt(np.mean(best.errors**2)))
    return replace(system, power=POWERS[chosen.kernel], scale=best.scale, drift=drift), description


class _Trial:
    """Leave-one-out errors on a small subset of the samples."""

    def __init__(self, system: System, on_cutoff: Bools) -> None:
        rows, scored = trial_rows(system.xy, on_cutoff)
        self._system = system = system.subset(rows)
        self._polynomial = system.polynomial(system.xy)
        # A pick that the polynomial depends on cannot be left out.
        self._scored = np.flatnonzero((np.linalg.qr(self._polynomial)[0][:scored] ** 2).sum(axis=1) < 1 - 1e-6)
        self._blocks: dict[DriftPrior, tuple[Floats, Floats]] = {}
        self._sums: dict[tuple[DriftPrior, ...], Floats] = {}

    def first_guess(self, kernel: str) -> float:
        system = self._system
        spread = float(np.var(system.polynomial.residual(system.xy, system.values)))
        return max(20 * _SCALE_STEP ** (POWERS[kernel] - 2) * spread, _LEAST_SCALE)

    def improve(self, best: _Score, settings: list[_Setting]) -> _Score:
        scores = []
        for setting in settings:
            change = POWERS[setting.kernel] - POWERS[best.setting.kernel]
            scores.append(self.score(setting, best.scale * _SCALE_STEP**change, 2 if change else 1))
        winners = [score for score in scores if score.beats(best)]
        if not winners:
            return best
        winner = min(winners, key=lambda score: float(np.sum(np.abs(score.errors) ** _LOSS)))
        return self.score(winner.setting, winner.scale, 2)

    def score(self, setting: _Setting, scale: float, rounds: int) -> _Score:
        system = replace(self._system, power=POWERS[setting.kernel], scale=1.0)
        smooth, errors = system.smooth_covariance(system.xy), np.zeros(0)
        values, rest = self._drift(setting)
        for _ in range(rounds if len(self._scored) else 0):
            cholesky = ConstrainedCholesky(scale * smooth + rest, self._polynomial)
            precision = cholesky.precision().diagonal()[self._scored].clip(1e-30)
            errors = cholesky.solve(values)[0][self._scored] / precision
            scale = max(scale * _excess(errors * np.sqrt(precision)), _LEAST_SCALE)
        return _Score(setting, scale, errors)

    def _drift(self, setting: _Setting) -> tuple[Floats, Floats]:
        """The values less the expected drift, and the covariance of the drift and the errors."""
        system, drift = self._system, setting.drift
        values, covariance = system.values, np.diag(system.noise)
        if drift is None:
            return values, covariance
        priors = drift.basis.priors
        new = [block for block, prior in enumerate(priors) if prior not in self._blocks]
        for block, columns in zip(new, drift.columns(system.sites, new), strict=True):
            self._blocks[priors[block]] = columns @ priors[block].mean, columns @ drift.roots[block]
        for blocks, weight in ((drift.held, setting.freedom**2), (drift.free, 1.0)):
            if blocks:
                covariance += weight * self._sum(tuple(priors[block] for block in blocks))
        return values - sum(self._blocks[prior][0] for prior in priors), covariance

    def _sum(self, priors: tuple[DriftPrior, ...]) -> Floats:
        """The covariance of some blocks. Alternatives often just add a few blocks to a basis already tried."""
        if priors not in self._sums:
            known = max((old for old in self._sums if priors[: len(old)] == old), key=len, default=())
            factor = np.hstack([self._blocks[prior][1] for prior in priors[len(known) :]])
            self._sums[priors] = factor @ factor.T + self._sums.get(known, 0.0)
        return self._sums[priors]


_SCALE_STEP = 20.0  # about how the scale grows from one kernel to the next smoother one


def _excess(standardised: Floats) -> float:
    """The factor on the variance that gives intervals of 70 to 95% their coverage. Outliers do not sway it."""
    return float(np.mean(np.quantile(np.abs(standardised), _LEVELS) / ndtri((1 + _LEVELS) / 2)) ** 2)
