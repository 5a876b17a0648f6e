"""A unit's volume in each realization: the built volume, plus what the simulated errors add or take away."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from graben.execution import Executor
from graben.geometry.runs import leaders
from graben.uncertainty.calibration import Calibrated
from graben.uncertainty.sequential import NEIGHBOURS, ErrorField, Path, krige
from graben.uncertainty.variograms import Variogram, likely_variograms
from graben.validation.holdout import followed
from graben.validation.subjects import ThicknessSubject
from graben_interfaces import Floats, Ints, Monitor

_VARIOGRAMS = 5
_AT_ONCE = 100
_SAME_POSITION = 0.01


@dataclass(frozen=True, eq=False)
class Columns:
    """Verticals through the unit, one per node and sheet, and the volumes that are wanted of them.

    nodes: (n, 2). modelled: at each, the thickness whose error is simulated; negative where it has pinched out.
    node, region: per column, its node and which of the `regions` it lies in. area: the square metres it stands for.
    thickness: the same per column. limit: what the unit cannot exceed there, such as the room under an unconformity.
    stretch: vertical over true thickness. cutoffs: true thicknesses.
    """

    nodes: Floats
    modelled: Floats
    node: Ints
    region: Ints
    area: Floats
    thickness: Floats
    limit: Floats
    stretch: Floats
    cutoffs: tuple[float, ...]
    regions: int

    def volumes(self, errors: Floats) -> Floats:
        """(cut-offs, regions, realizations) from errors (nodes, realizations)."""
        thickness, count = np.minimum(self.thickness[:, None] + errors[self.node], self.limit[:, None]), len(self.node)
        areas = sparse.csr_array((self.area, (self.region, np.arange(count))), shape=(self.regions, count))
        counted = (thickness * (thickness >= cutoff * self.stretch[:, None]) for cutoff in self.cutoffs)
        return np.array([areas @ part for part in counted])


@dataclass(frozen=True, eq=False)
class _Batch:
    variogram: Variogram
    scales: Floats
    leans: Floats
    seed: np.random.SeedSequence


def simulate_changes(
    source: Calibrated,
    columns: Columns,
    realizations: int,
    seed: np.random.SeedSequence,
    executor: Executor,
    monitor: Monitor,
) -> Floats:
    """Simulated minus built volume, (cut-offs, regions, realizations)."""
    path = _path(source, columns)
    drawn = Counter(likely_variograms(path.xy[: path.exact], path.built[: path.exact], _VARIOGRAMS))
    ends = np.cumsum(list(drawn.values())) * realizations // _VARIOGRAMS
    batches = []
    for variogram, count, own in zip(drawn, np.diff(ends, prepend=0), seed.spawn(len(drawn)), strict=True):
        rng, (scale, lean, picks) = np.random.default_rng(own), _cross_validated(source, variogram)
        # The scale is itself an estimate, and a poor one from few holes.
        scales = scale * np.sqrt(picks / rng.chisquare(picks, count))
        batches.append(_Batch(variogram, scales, rng.normal(lean / 2, lean / 2, count), own.spawn(1)[0]))
    results = executor.map(partial(_volumes, path, columns), batches)
    simulated = np.concatenate(list(followed(results, len(batches), monitor, "realizations")), axis=2)
    return simulated - columns.volumes(np.zeros((len(columns.nodes), 1)))


def _path(source: Calibrated, columns: Columns) -> Path:
    subject = source.subject
    picks = subject.picks[subject.informative()]
    twins = KDTree(picks.sites.xy).query_pairs(_SAME_POSITION, output_type="ndarray")
    picks = picks[np.unique(leaders(len(picks), *twins.T))]
    xy, (built, lowest, highest) = picks.sites.xy[:0], np.empty((3, 0))
    if isinstance(subject, ThicknessSubject):
        # Barren holes, and those that end in the unit or stop short of it.
        holes = subject.samples[~subject.samples.measured & ~subject.samples.local]
        xy, built = holes.sites.xy, source.surface.predict(holes.sites)
        lowest = np.minimum(np.where(holes.least > 0, holes.least, -np.inf) - built, 0)
        highest = np.maximum(np.where(holes.barren, 0, holes.most) - built, 0)
    positions = np.vstack([picks.sites.xy, xy, columns.nodes])
    return Path.through(positions, np.r_[picks.values, built, columns.modelled], len(picks), lowest, highest)


def _cross_validated(source: Calibrated, variogram: Variogram) -> tuple[float, float, int]:
    """The root of the sill, the share of kriging in the blend that predicts left-out picks best, and their number.

    Where kriging predicts better than the project's method, their difference is a known part of the model's error.
    """
    picks, measured, parts = source.subject.picks, source.subject.informative(), []
    for fold in source.folds:
        known, rows = picks[np.setdiff1d(np.flatnonzero(measured), fold)], fold[measured[fold]]
        if len(rows) and len(known):
            xy = picks.sites.xy[rows]
            lags, near = KDTree(known.sites.xy).query(xy, k=[*range(1, min(NEIGHBOURS, len(known)) + 1)])
            weights, deviations = krige(variogram, xy, known.sites.xy, near)
            errors = np.array([source.errors[rows], picks.values[rows] - (weights * known.values[near]).sum(1)])
            parts.append((errors / deviations)[:, np.isfinite(errors[0]) & (lags[:, 0] > _SAME_POSITION)])
    own, kriged = np.hstack(parts)
    gain = own - kriged
    lean = float(np.clip(own @ gain / (gain @ gain + 1e-100), 0, 1))
    return float(np.sqrt(np.mean((own - lean * gain) ** 2))), lean, len(own)


def _volumes(path: Path, columns: Columns, batch: _Batch) -> Floats:
    field, rng = ErrorField(path, batch.variogram), np.random.default_rng(batch.seed)
    chunks = (slice(start, start + _AT_ONCE) for start in range(0, len(batch.scales), _AT_ONCE))
    return np.concatenate([columns.volumes(field.draw(batch.scales[c], batch.leans[c], rng)) for c in chunks], axis=2)
