"""Chooses settings, and the kernel's scale, by leaving picks out one at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from graben_builtins.rbf.dense import ConstrainedCholesky
from graben_builtins.rbf.system import System
from graben_interfaces import Floats, Ints

_LEAST_SCALE = 1e-4
_LEVELS = np.linspace(0.7, 0.95, 6)


@dataclass(frozen=True, eq=False)
class Score:
    scale: float
    errors: Floats

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2))) if len(self.errors) else 0.0


class Trial:
    """The subset `rows` of a system, of which the first `scored` are left out in turn."""

    def __init__(self, system: System, rows: Ints, scored: int) -> None:
        self._system, self._scored = system.subset(rows), scored
        system, drift = self._system, system.drift
        self._values, self._held, self._free = system.values, 0.0, 0.0
        if drift:
            blocks = range(len(drift.blocks))
            columns = drift.columns(system.sites, blocks)
            self._values = system.values - sum(part @ drift.mean[drift.blocks[b]] for b, part in enumerate(columns))
            factors = drift.factors(columns, blocks)
            self._held, self._free = (_squared([factors[b] for b in chosen]) for chosen in (drift.held, drift.free))

    def score(self, power: int, freedom: float, scale: float | None = None) -> Score:
        """With the scale at which the errors are as large as the model says, searching from `scale`."""
        system = replace(self._system, power=power, scale=1.0)
        smooth, polynomial = system.smooth_covariance(system.xy), system.polynomial(system.xy)
        rest = freedom**2 * self._held + self._free + np.diag(system.noise)
        scale = scale or max(
            100 * 6.0 ** (power - 2) * float(np.var(system.polynomial.residual(system.xy, self._values))), _LEAST_SCALE
        )
        for _ in range(3):
            cholesky = ConstrainedCholesky(scale * smooth + rest, polynomial)
            precision = cholesky.precision().diagonal()[: self._scored]
            # A pick that the polynomial depends on cannot be left out.
            usable = (cholesky.basis[: self._scored] ** 2).sum(axis=1) < 1 - 1e-6
            usable &= precision > 0
            errors = cholesky.solve(self._values)[0][: self._scored][usable] / precision[usable]
            if not len(errors):
                break
            scale = max(scale * _excess(errors * np.sqrt(precision[usable])), _LEAST_SCALE)
        return Score(scale, errors)


def _excess(standardised: Floats) -> float:
    """The factor on the variance that gives intervals of 70 to 95% their coverage. Outliers do not sway it."""
    return float(np.mean(np.quantile(np.abs(standardised), _LEVELS) / ndtri((1 + _LEVELS) / 2)) ** 2)


def _squared(factors: list[Floats]) -> Floats | float:
    if not factors:
        return 0.0
    whole = np.hstack(factors)
    return whole @ whole.T


def calibrate(system, on_cutoff, options):
    from graben_builtins.rbf.trial import trial_rows
    from graben_builtins.rbf.kernels import POWERS

    trial = Trial(system, *trial_rows(system.xy, on_cutoff))
    power = POWERS[options.kernel]
    score = trial.score(power, options.throw_prior)
    drift = system.drift and type(system.drift)(system.drift.basis, options.throw_prior, system.drift.wide)
    return replace(system, power=power, scale=score.scale, drift=drift), {"scale": score.scale, "cv": score.rmse}
