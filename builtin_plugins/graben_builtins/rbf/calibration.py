"""Chooses the kernel's scale, and whatever is set to "auto", by leaving picks out one at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from graben_builtins.geostatistics.dense import ConstrainedCholesky
from graben_builtins.rbf.kernels import POWERS
from graben_builtins.rbf.options import RbfOptions
from graben_builtins.rbf.system import Drift, System
from graben_builtins.rbf.trial import local_rows, regional_rows
from graben_interfaces import Bools, DriftPrior, Floats, Ints

_LEAST_SCALE = 1e-4
_LEVELS = np.linspace(0.7, 0.95, 6)
_FEWEST_TO_CHOOSE = 20
_FREEDOMS = (0.4, 2.5)
_STANDARD_ERRORS = 2.0
_SCALE_STEP = 30.0  # about how the scale grows from one kernel to the next smoother one


@dataclass(frozen=True, eq=False)
class _Setting:
    kernel: str
    freedom: float
    drift: Drift | None
    label: str | None = None


@dataclass(frozen=True, eq=False)
class _Score:
    """Leave-one-out `errors`, their variance over the model's, and the `scale` that should make that 1."""

    setting: _Setting
    scale: float
    errors: Floats
    excess: float

    def beats(self, other: _Score) -> bool:
        """Only by more than chance would, since a few picks favour one setting or another at random."""
        gains = np.abs(other.errors) - np.abs(self.errors)
        certain = gains.mean() > _STANDARD_ERRORS * gains.std() / np.sqrt(len(gains)) + 1e-6
        return bool(certain and self.rmse < 0.97 * other.rmse)

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def calibrate(system: System, on_cutoff: Bools, options: RbfOptions) -> tuple[System, dict[str, Any]]:
    """The system with its settings filled in, and those as JSON values.

    The scale only weighs the smooth part against the drift and the smoothing. It is taken from picks far apart,
    since close ones tell nothing of the relief that the drift competes with.
    """
    kernel = "thin-plate" if options.kernel == "auto" else options.kernel
    freedom = 1.0 if options.throw_prior == "auto" else options.throw_prior
    trial = _Trial(system, *regional_rows(system.xy, on_cutoff))
    best = trial.score(_Setting(kernel, freedom, system.drift))
    if (~on_cutoff).sum() >= _FEWEST_TO_CHOOSE:
        if system.drift:
            bases = system.drift.basis.alternatives().items()
            drifts = [(label, Drift(basis, 1.0, system.drift.wide)) for label, basis in bases]
            best = trial.improve(best, [replace(best.setting, drift=drift, label=label) for label, drift in drifts])
        if options.throw_prior == "auto" and system.drift:
            best = trial.improve(best, [replace(best.setting, freedom=other) for other in _FREEDOMS])
        if options.kernel == "auto":
            local = _Trial(system, *local_rows(system.xy, on_cutoff))
            others = [replace(best.setting, kernel=name) for name in POWERS if name != kernel]
            best = trial.score(local.improve(local.score(best.setting, best.scale), others).setting)
    chosen = best.setting
    drift = chosen.drift and Drift(chosen.drift.basis, chosen.freedom, chosen.drift.wide)
    description: dict[str, Any] = {"kernel": chosen.kernel, "degree": system.polynomial.degree}
    if drift:
        description |= {"throw_prior": chosen.freedom, "drift_alternative": chosen.label}
    return replace(system, power=POWERS[chosen.kernel], scale=best.scale, drift=drift), description


def variance_factor(system: System, on_cutoff: Bools) -> float:
    """What the model's variances must be multiplied by to match the errors of picks at their true spacing."""
    trial = _Trial(system, *local_rows(system.xy, on_cutoff))
    kernel = next(name for name, power in POWERS.items() if power == system.power)
    return trial.score(_Setting(kernel, 1.0, system.drift), system.scale, 1).excess


class _Trial:
    """Leave-one-out errors on a small subset of the samples."""

    def __init__(self, system: System, rows: Ints, scored: int) -> None:
        self._system = system = system.subset(rows)
        self._plane = np.linalg.qr(system.polynomial(system.xy))[0]
        # A pick that the polynomial depends on cannot be left out.
        self._scored = np.flatnonzero((self._plane[:scored] ** 2).sum(axis=1) < 1 - 1e-6)
        self._blocks: dict[DriftPrior, tuple[Floats, Floats]] = {}
        self._sums: dict[tuple[DriftPrior, ...], Floats] = {(): np.zeros((len(rows), len(rows)))}

    def improve(self, best: _Score, settings: list[_Setting]) -> _Score:
        scores = []
        for setting in settings:
            change = POWERS[setting.kernel] - POWERS[best.setting.kernel]
            scores.append(self.score(setting, best.scale * _SCALE_STEP**change, 2 if change else 1))
        winner = min((score for score in scores if score.beats(best)), key=lambda score: score.rmse, default=None)
        return self.score(winner.setting, winner.scale, 2) if winner else best

    def score(self, setting: _Setting, scale: float | None = None, rounds: int = 2) -> _Score:
        """Each round corrects the scale by the excess that it finds."""
        system = replace(self._system, power=POWERS[setting.kernel], scale=1.0)
        smooth, errors, excess = system.smooth_covariance(system.xy), np.zeros(0), 1.0
        values, held, free = self._drift(setting)
        # Even between plane blocks the smooth part keeps some weight, or else the equations are nearly singular.
        least = max(_LEAST_SCALE, 0.5 * float(held.trace() - (self._plane * (held @ self._plane)).sum()) / len(held))
        relief = float(np.var(values - self._plane @ (values @ self._plane)))
        usual = max(20 * _SCALE_STEP ** (system.power - 2) * relief, least)
        scale = scale or usual
        for _ in range(rounds if len(self._scored) else 0):
            cholesky = ConstrainedCholesky(scale * smooth + held + free + np.diag(system.noise), self._plane)
            precision = cholesky.precision_at(self._scored).clip(1e-30)
            errors = cholesky.solve(values)[0][self._scored] / precision
            excess = _excess(errors * np.sqrt(precision))
            scale = min(max(scale * excess, least), 1e4 * usual)
        return _Score(setting, scale, errors, excess)

    def _drift(self, setting: _Setting) -> tuple[Floats, Floats, Floats]:
        """The values less the expected drift, and the covariances of the blocks with a prior and without."""
        system, drift = self._system, setting.drift
        if drift is None:
            return system.values, self._sum(()), self._sum(())
        priors = drift.basis.priors
        new = [block for block, prior in enumerate(priors) if prior not in self._blocks]
        for block, columns in zip(new, drift.columns(system.sites, new), strict=True):
            self._blocks[priors[block]] = columns @ priors[block].mean, columns @ drift.roots[block]
        held, free = (self._sum(tuple(priors[block] for block in blocks)) for blocks in (drift.held, drift.free))
        return system.values - sum(self._blocks[prior][0] for prior in priors), setting.freedom**2 * held, free

    def _sum(self, priors: tuple[DriftPrior, ...]) -> Floats:
        """The covariance of some blocks. Alternatives often just add a few blocks to a basis already tried."""
        if priors not in self._sums:
            known = max((old for old in self._sums if priors[: len(old)] == old), key=len)
            factor = np.hstack([self._blocks[prior][1] for prior in priors[len(known) :]])
            self._sums[priors] = factor @ factor.T + self._sums[known]
        return self._sums[priors]


def _excess(standardised: Floats) -> float:
    """The factor on the variance that gives intervals of 70 to 95% their coverage. Outliers do not sway it."""
    return float(np.mean(np.quantile(np.abs(standardised), _LEVELS) / ndtri((1 + _LEVELS) / 2)) ** 2)
