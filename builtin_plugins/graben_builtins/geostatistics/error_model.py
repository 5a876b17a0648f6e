"""The error model "gaussian": thickness as a Gaussian field that the holes measure or bound."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from graben_builtins.geostatistics.likelihood import LikelyVariograms
from graben_builtins.geostatistics.simulation import Path, SequentialField, nearest_of
from graben_builtins.geostatistics.systems import krige, kriging_weights
from graben_builtins.geostatistics.truncation import truncated_normal
from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.threads import serial_blas
from graben_interfaces import ErrorField, ErrorModel, ErrorTask, Floats, Ints

_SPACING_VARIOGRAM = Variogram("power", sill=1.0, range=1.0, shape=1.5)  # between a rough and a smooth surface
_ROUNDS, _SWEEPS = 3, 12  # the scale and the values at bounding holes depend on each other, so they take turns
_THINNEST_HOLES = 5
# Left-out holes show errors over one spacing, and a volume also feels those over several. On 160 generated seams its
# errors were 1.10 (whole area) to 1.16 (one panel) times what those holes promised.
_WIDENING = 1.13
_TINY = 1e-12


class GaussianErrors(ErrorModel):
    """Sequential Gaussian simulation, with variograms drawn by their likelihood and scaled to left-out holes."""

    def fit(self, task: ErrorTask) -> ErrorField:
        with serial_blas():
            return _GaussianField(task)

    def remoteness(self, xy: Floats, samples: Floats, neighbours: Ints) -> Floats:
        """The standard deviation of ordinary kriging with the variogram h^1.5."""
        return np.sqrt(krige(_SPACING_VARIOGRAM, 1, xy, samples, np.zeros(len(samples)), neighbours).variances)


class _GaussianField(ErrorField):
    """Each draw takes one variogram, simulates the thickness at the holes that only bound it, and then at the nodes."""

    def __init__(self, task: ErrorTask) -> None:
        self._task = task
        self._measured, self._bounded = np.flatnonzero(task.measured), np.flatnonzero(~task.measured)
        self._likely = LikelyVariograms.given(task.holes, task.lowest, task.highest)
        self._to_bounded = Path.through(task.holes[np.r_[self._measured, self._bounded]], len(self._measured))
        self._to_nodes = Path.through(np.vstack([task.holes, task.nodes]), len(task.holes))
        self._edge = _height_of_edges(task)
        # A hole that finds any of the unit must stay on the step.
        found = (task.lowest > 0) & (task.highest >= self._edge)
        self._lowest = np.where(found, np.maximum(task.lowest, self._edge), task.lowest)
        self._scored, self._neighbours = _left_out_holes(task)

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        task, variogram = self._task, self._likely.draw(rng)
        checks = _CrossValidation(task, variogram, self._scored, self._neighbours)
        at_holes = np.tile(np.clip(task.at_holes, task.lowest, task.highest)[:, None], count)
        scales, kriging_shares = checks.draw(at_holes, rng)
        if len(bounded := self._bounded):
            sampler = SequentialField(self._to_bounded, variogram).between_bounds(
                task.lowest[self._measured], self._lowest[bounded], task.highest[bounded]
            )
            for _ in range(_ROUNDS):
                at_holes[bounded] = sampler.sweep(at_holes[bounded], scales, _SWEEPS, rng)
                scales, kriging_shares = checks.draw(at_holes, rng)
        field = SequentialField(self._to_nodes, variogram)
        # This is zero at every hole, so it can move a realization toward the model without breaking a bound.
        model_less_kriging = task.at_nodes - field.kriged(task.at_holes)
        thickness = field.draw(at_holes, scales, rng) + np.outer(model_less_kriging, 1 - kriging_shares)
        return (_stepped(thickness, self._edge) if self._edge else thickness) - task.at_nodes[:, None]


def _stepped(thickness: Floats, edge: float) -> Floats:
    """Each realization with its ramps from nothing to `edge` turned into steps of the same volume."""
    ramps = np.where((thickness > 0) & (thickness < edge), thickness, 0.0)
    raised = np.minimum(ramps.sum(axis=0) / edge + 0.5, len(ramps) - 1).astype(np.int64)
    highest_lowered = np.take_along_axis(np.sort(ramps, axis=0)[::-1], raised[None], axis=0)
    return np.where(ramps > 0, edge * (ramps > highest_lowered), thickness)


def _height_of_edges(task: ErrorTask) -> float:
    """How thick the unit is where a washout cuts it off; 0 if it thins out.

    Where a unit thins out, some holes find it very thin. This extends the thinnest measurements a little downward.
    """
    if not (task.highest <= 0).any():
        return 0.0
    thinnest = np.sort(task.lowest[task.measured])[:_THINNEST_HOLES]
    return max(float(2 * thinnest[0] - thinnest[-1]), 0.0)


def _left_out_holes(task: ErrorTask) -> tuple[Ints, Ints]:
    """The holes that were predicted without their folds, and for each its nearest holes in other folds."""
    scored, neighbours = [], []
    for fold in task.folds:
        rows, others = fold[np.isfinite(task.left_out[fold])], np.setdiff1d(np.arange(len(task.holes)), fold)
        if len(rows) and len(others):
            scored.append(rows)
            neighbours.append(others[nearest_of(task.holes[others], task.holes[rows])[1]])
    width = max(near.shape[1] for near in neighbours)
    padded = [np.pad(near, ((0, 0), (0, width - near.shape[1])), constant_values=-1) for near in neighbours]
    return np.concatenate(scored), np.vstack(padded)


class _CrossValidation:
    """The errors of kriging and of the project's interpolator at left-out holes, in kriging deviations."""

    def __init__(self, task: ErrorTask, variogram: Variogram, scored: Ints, neighbours: Ints) -> None:
        weights, deviations = kriging_weights(variogram, task.holes[scored], task.holes, neighbours)
        rows, slots = np.nonzero(neighbours >= 0)
        shape = len(scored), len(task.holes)
        self._kriging = sparse.csr_array((weights[rows, slots], (rows, neighbours[rows, slots])), shape)
        self._scored, self._deviations = scored, deviations[:, None]
        self._own, self._measured = task.left_out[scored, None], task.measured[scored, None]

    def draw(self, at_holes: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Per realization the root of the sill, and kriging's share in a blend with the project's interpolator.

        Both are estimates, and poor ones from few holes, so they are drawn around the values that predict best.
        """
        kriged, count = self._kriging @ at_holes, at_holes.shape[1]
        errors = (at_holes[self._scored] - kriged) / self._deviations
        gains = np.where(self._measured, self._own - kriged, 0.0) / self._deviations
        weight = (gains**2).sum(axis=0) + _TINY
        best = (errors * gains).sum(axis=0) / weight
        doubt = np.sqrt((np.mean(errors**2, axis=0) + _TINY) / weight)
        uniform = rng.random(size=(count,))
        own_shares = best + doubt * truncated_normal(-best / doubt, (1 - best) / doubt, uniform)[0]
        squares = ((errors - own_shares * gains) ** 2).sum(axis=0) + _TINY
        return _WIDENING * np.sqrt(squares / rng.chisquare(len(errors), count)), 1 - own_shares
