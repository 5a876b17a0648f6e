"""Sequential Gaussian simulation, for many realizations at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular
from scipy.spatial import KDTree

from graben_builtins.geostatistics.systems import kriging_weights
from graben_builtins.geostatistics.truncation import GibbsSampler
from graben_builtins.geostatistics.variogram import Variogram
from graben_interfaces import Floats, Ints

NEIGHBOURS = 20

_SAME_PLACE = 1e-6  # metres


@dataclass(frozen=True, eq=False)
class Path:
    """The order of simulation: first the positions whose values are known, then the others.

    Attributes
    ----------
    known
        How many positions have known values.
    earlier
        For each of the others its nearest predecessors, padded with -1.
    """

    xy: Floats
    known: int
    earlier: Ints

    @classmethod
    def through(cls, xy: Floats, known: int) -> Path:
        """Each run of positions should cover its area evenly from its start, as a low-discrepancy sequence does."""
        return cls(xy, known, _predecessors(xy, known))


class SequentialField:
    """A Gaussian field along a path. Each position is kriged from its predecessors, and a random error is added."""

    def __init__(self, path: Path, variogram: Variogram) -> None:
        xy, count = path.xy[path.known :], len(path.earlier)
        weights, self.deviations = kriging_weights(variogram, xy, path.xy, path.earlier)
        repeated = np.hypot(*(path.xy[path.earlier[:, 0]] - xy).T) < _SAME_PLACE
        weights[repeated], self.deviations[repeated] = np.arange(weights.shape[1]) == 0, 0.0
        rows, slots = np.nonzero(path.earlier >= 0)
        kriging = sparse.csr_array((weights[rows, slots], (rows, path.earlier[rows, slots])), (count, len(path.xy)))
        self._from_known = kriging[:, : path.known]
        steps = sparse.csr_array(sparse.eye_array(count) - kriging[:, path.known :])
        # The triangular solver takes only 32-bit indices.
        parts = steps.data, steps.indices.astype(np.intc), steps.indptr.astype(np.intc)
        self._steps = sparse.csr_array(parts, steps.shape)

    def kriged(self, known: Floats) -> Floats:
        """The expected values at the other positions. `known` may have a column per realization."""
        return spsolve_triangular(self._steps, self._from_known @ known, unit_diagonal=True)

    def draw(self, known: Floats, scales: Floats, rng: np.random.Generator) -> Floats:
        """Values at the other positions, a column per realization. `scales` multiplies each one's deviations."""
        shocks = rng.standard_normal((len(scales), len(self.deviations))).T * np.outer(self.deviations, scales)
        return spsolve_triangular(self._steps, self._from_known @ known + shocks, unit_diagonal=True)

    def between_bounds(self, known: Floats, lowest: Floats, highest: Floats) -> GibbsSampler:
        """A sampler of the values at the other positions, which must be distinct, given bounds on each."""
        whitening = sparse.diags_array(1 / self.deviations) @ self._steps
        return GibbsSampler(sparse.csr_array(whitening.T @ whitening), self.kriged(known), lowest, highest)


def nearest_of(among: Floats, xy: Floats) -> tuple[Floats, Ints]:
    """Per position, the distances and indices of up to `NEIGHBOURS` nearest points."""
    return KDTree(among).query(xy, k=[*range(1, min(NEIGHBOURS, len(among)) + 1)], workers=-1)


def _predecessors(xy: Floats, first: int) -> Ints:
    parts, start = [np.empty((0, NEIGHBOURS), np.int64)], first
    while start < len(xy):
        stop = min(start + max(start // 2, 1), len(xy))
        # The predecessors before this run are searched apart, so that a cluster within it cannot hide them.
        lags_before, before = nearest_of(xy[:start], xy[start:stop])
        lags_within, within = nearest_of(xy[start:stop], xy[start:stop])
        lags, near = np.hstack([lags_before, lags_within]), np.hstack([before, within + start])
        later = near >= np.arange(start, stop)[:, None]
        order = np.argsort(np.where(later, np.inf, lags), axis=1, kind="stable")[:, :NEIGHBOURS]
        near = np.take_along_axis(np.where(later, -1, near), order, 1)
        parts.append(np.pad(near, ((0, 0), (0, NEIGHBOURS - near.shape[1])), constant_values=-1))
        start = stop
    return np.vstack(parts)
