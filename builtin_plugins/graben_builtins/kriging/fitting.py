"""The automatic variogram: the one under which samples are likeliest, given their own admitted neighbours."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from graben_builtins.geostatistics.variogram import MODELS, Variogram
from graben_builtins.kriging.options import KrigingOptions
from graben_builtins.kriging.trials import Trials
from graben_interfaces import Floats

_SHAPES = {"matern": (0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.5), "power": (0.25, 0.5, 1.0, 1.25, 1.5, 1.75, 1.9)}
_FEWEST_TARGETS = 6
# What a further parameter must add to the log-likelihood. Neighbouring targets share their errors, so it is steep.
_NUGGET_COST, _ANISOTROPY_COST, _STRUCTURE_COST = 3.0, 8.0, 3.0
_PAIR_WEIGHT = 4.0
_LEAST_NUGGET = 1e-9  # of the semivariance between neighbours; keeps the smoothest models solvable


def stated_variogram(options: KrigingOptions) -> Variogram | None:
    """The variogram, if the options leave nothing to fit. It then has no nugget or anisotropy unless they say so."""
    if options.sill is None or options.range is None or (options.variogram in _SHAPES and options.shape is None):
        return None
    if (options.azimuth is None) != (options.anisotropy in (None, 1)) and options.anisotropy != 1:
        return None
    return Variogram(
        options.variogram,
        options.sill,
        options.range,
        options.nugget or 0.0,
        options.shape or 0.0,
        options.anisotropy or 1.0,
        options.azimuth or 0.0,
    )


def fit_variogram(trials: Trials, options: KrigingOptions) -> Variogram:
    return _Search(trials, options).best()


@dataclass(frozen=True)
class _Guess:
    """A variogram up to its scale. nugget: over the semivariance between neighbours.

    along_north, along_northeast: the logarithm of the anisotropy, as a vector at twice the azimuth.
    """

    shape: float
    log_range: float
    log_nugget: float = np.log(_LEAST_NUGGET)
    along_north: float = 0.0
    along_northeast: float = 0.0


class _Search:
    def __init__(self, trials: Trials, options: KrigingOptions) -> None:
        self.trials, self.options = trials, options
        self.extent = max(float(np.hypot(*np.ptp(trials.xy, axis=0))), 1.0)
        self.spacing = trials.spacing if len(trials.targets) else self.extent
        self.least_sill = (1e-12 * max(float(np.abs(trials.values).max()), 1.0)) ** 2

    def best(self) -> Variogram:
        options = self.options
        shapes = _SHAPES.get(options.variogram, (0.0,)) if options.shape is None else (options.shape,)
        start = _Guess(
            shapes[len(shapes) // 2],
            np.log(options.range or self.extent / 2),
            along_north=np.log(options.anisotropy or 1),
        )
        if len(self.trials.targets) < _FEWEST_TARGETS or np.ptp(self.trials.values) == 0:
            return self._scaled(self._unit(replace(start, shape=shapes[len(shapes) // 3])))[1]
        free = ["log_range"] if options.range is None and options.variogram != "power" else []
        loss, guess = self._over_shapes(start, shapes, free)
        if options.nugget is None:
            noisy = self._over_shapes(replace(guess, log_nugget=-2.0), shapes, [*free, "log_nugget"])
            if noisy[0] + _NUGGET_COST < loss:
                (loss, guess), free = noisy, [*free, "log_nugget"]
        elif options.nugget > 0 and options.sill is None:
            free = [*free, "log_nugget"]
            loss, guess = self._over_shapes(replace(guess, log_nugget=-2.0), shapes, free)
        if options.anisotropy is None or (options.anisotropy > 1 and options.azimuth is None):
            stretched = self._descend(guess, [*free, "along_north", "along_northeast"])
            if stretched[0] + _ANISOTROPY_COST < loss or options.anisotropy or options.azimuth is not None:
                loss, guess = stretched
        if options.nugget is None and options.sill is None and len(self.trials.targets) >= 2 * _FEWEST_TARGETS:
            flat = self._scaled(replace(self._unit(start), sill=0.0, nugget=1.0))
            if flat[0] < self._scaled(self._unit(guess))[0] + _STRUCTURE_COST:
                return flat[1]
        return self._scaled(self._unit(guess))[1]

    def _over_shapes(self, start: _Guess, shapes: tuple[float, ...], free: list[str]) -> tuple[float, _Guess]:
        """Walk to rougher or smoother shapes for as long as that helps."""
        best, middle = self._descend(start, free), shapes.index(start.shape)
        for onward in (shapes[middle + 1 :], shapes[:middle][::-1]):
            for shape in onward:
                found = self._descend(replace(best[1], shape=shape), free)
                if found[0] > best[0] - 0.3:
                    break
                best = found
            if best[1].shape != start.shape:
                break
        return best

    def _descend(self, start: _Guess, free: list[str]) -> tuple[float, _Guess]:
        if not free:
            return self._loss(start), start

        def guess(values: Floats) -> _Guess:
            return replace(start, **dict(zip(free, values.tolist(), strict=True)))

        first = np.array([getattr(start, name) for name in free])
        steps = np.diag([{"log_range": 0.7, "log_nugget": -1.5}.get(name, 0.3) for name in free])
        limits = {
            "initial_simplex": np.vstack([first, first + steps]),
            "xatol": 0.3,
            "fatol": 0.1,
            "maxfev": 20 * len(free),
        }
        found = minimize(lambda values: self._loss(guess(values)), first, method="Nelder-Mead", options=limits)
        return float(found.fun), guess(found.x)

    def _loss(self, guess: _Guess) -> float:
        """With weak priors, which decide where the samples are few."""
        prior = (guess.log_range - np.log(self.extent / 2)) ** 2 / 4 + guess.along_north**2 + guess.along_northeast**2
        loss, variogram = self._scaled(self._unit(guess))
        offsets, observed = self.trials.pairs
        # Under a nugget the errors hardly tell a high sill from a long range, so the pairs are heard too.
        if guess.log_nugget > np.log(_LEAST_NUGGET) and self.trials.terms == 1 and observed > 0:
            expected = variogram.nugget + variogram.between(offsets, np.zeros((1, 2))).mean()
            prior += _PAIR_WEIGHT * np.log(expected / observed) ** 2
        return loss + prior

    def _unit(self, guess: _Guess) -> Variogram:
        options = self.options
        azimuth, log_ratio = (
            np.arctan2(guess.along_northeast, guess.along_north) / 2,
            np.hypot(guess.along_north, guess.along_northeast),
        )
        if options.azimuth is not None:
            azimuth = np.radians(options.azimuth)
        ratio = options.anisotropy or float(np.exp(min(log_ratio, np.log(10))))
        reach = options.range or float(np.clip(np.exp(guess.log_range), self.spacing / 2, 10 * self.extent))
        shape = float(guess.shape)
        between_neighbours = float(MODELS[options.variogram](np.array(self.spacing / reach), shape))
        nugget = max(between_neighbours * float(np.exp(min(guess.log_nugget, 12))), 1e-12)
        return Variogram(options.variogram, 1.0, reach, nugget, shape, ratio, float(np.degrees(azimuth) % 180))

    def _scaled(self, unit: Variogram) -> tuple[float, Variogram]:
        """The negative log-likelihood and the variogram, at the stated scale or else the likeliest."""
        sill, nugget = self.options.sill, self.options.nugget
        if sill == 0:
            return 0.0, replace(unit, sill=0.0, nugget=nugget or 0.0)
        if sill is not None and nugget:
            unit = replace(unit, nugget=nugget / sill)
        errors, variances = self.trials.errors(unit)
        variances = np.maximum(variances, 1e-300)
        if sill is None and not len(errors):
            sill = float(np.var(self.trials.values))
        elif sill is None:
            fitted_nugget = unit.nugget > 1e-12 and nugget and len(errors) >= _FEWEST_TARGETS and np.ptp(errors) > 0
            sill = nugget / unit.nugget if nugget and fitted_nugget else float(np.mean(errors**2 / variances))
        scale = max(sill, self.least_sill)
        loss = 0.5 * float(np.sum(np.log(scale * variances) + errors**2 / (scale * variances)))
        return loss, replace(unit, sill=scale * unit.sill, nugget=nugget or scale * unit.nugget)
