"""A unit's volume in each realization: the built volume, plus what the simulated errors add or take away."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.uncertainty.evidence import Evidence
from graben.analysis.uncertainty.sequential import ErrorField, Path
from graben.analysis.uncertainty.variograms import Variogram
from graben.analysis.validation.holdout import followed
from graben.core.execution import Executor
from graben_interfaces import Floats, Ints, Monitor

_VARIOGRAMS = 5
_AT_ONCE = 100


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
    evidence = Evidence.of(source)
    path, drawn = evidence.path(columns.nodes, columns.modelled), Counter(evidence.variograms(_VARIOGRAMS))
    ends = np.cumsum(list(drawn.values())) * realizations // _VARIOGRAMS
    batches = []
    for variogram, count, own in zip(drawn, np.diff(ends, prepend=0), seed.spawn(len(drawn)), strict=True):
        rng, (scale, lean, picks) = np.random.default_rng(own), evidence.cross_validated(variogram)
        # The scale is itself an estimate, and a poor one from few holes.
        scales = scale * np.sqrt(picks / rng.chisquare(picks, count))
        batches.append(_Batch(variogram, scales, rng.normal(lean / 2, lean / 2, count), own.spawn(1)[0]))
    results = executor.map(partial(_volumes, path, columns), batches)
    simulated = np.concatenate(list(followed(results, len(batches), monitor, "realizations")), axis=2)
    return simulated - columns.volumes(np.zeros((len(columns.nodes), 1)))


def _volumes(path: Path, columns: Columns, batch: _Batch) -> Floats:
    field, rng = ErrorField(path, batch.variogram), np.random.default_rng(batch.seed)
    chunks = (slice(start, start + _AT_ONCE) for start in range(0, len(batch.scales), _AT_ONCE))
    return np.concatenate([columns.volumes(field.draw(batch.scales[c], batch.leans[c], rng)) for c in chunks], axis=2)
