"""Sequential Gaussian simulation of errors that vanish at the holes, for many realizations at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular
from scipy.spatial import KDTree

from graben.analysis.uncertainty.variograms import Variogram
from graben.analysis.validation.spacing import kriging_weights
from graben_interfaces import Floats, Ints

NEIGHBOURS = 20

_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Path:
    """The order of simulation: `exact` holes, then holes that only bound the thickness, then nodes.

    built: the model's thickness at each position. lowest, highest: the bounds on its error at the second kind of hole.
    earlier: for each position after the exact holes its nearest predecessors, padded with -1.
    """

    xy: Floats
    built: Floats
    exact: int
    lowest: Floats
    highest: Floats
    earlier: Ints

    @classmethod
    def through(cls, xy: Floats, built: Floats, exact: int, lowest: Floats, highest: Floats) -> Path:
        """Each run of nodes should cover its area evenly, as a low-discrepancy sequence does."""
        return cls(xy, built, exact, lowest, highest, _earlier(xy, exact))


class ErrorField:
    """Each position is kriged from its predecessors and gets a random share of the kriging error."""

    def __init__(self, path: Path, variogram: Variogram) -> None:
        self._path, free = path, path.earlier - path.exact
        weights, self._deviations = krige(variogram, path.xy[path.exact :], path.xy, path.earlier)
        row, slot = np.nonzero(free >= 0)
        steps = sparse.csr_array((weights[row, slot], (row, free[row, slot])), shape=(len(free), len(free)))
        self._steps = sparse.csr_array(sparse.eye_array(len(free)) - steps)
        self._bounded = slice(len(path.lowest))
        self._among_bounded = self._steps[self._bounded, self._bounded]
        self._departure = self._kriged_minus_built((weights * path.built[path.earlier] * (free < 0)).sum(1))

    def draw(self, scales: Floats, leans: Floats, rng: np.random.Generator) -> Floats:
        """The errors at the nodes, (nodes, realizations).

        scales: the root of the sill in each realization. leans: how far each is centred from the built thickness
        (0) toward the kriged one (1).
        """
        path, bounded, centres = self._path, self._bounded, np.outer(self._departure, leans)
        shocks = rng.standard_normal((len(scales), len(self._deviations))).T * np.outer(self._deviations, scales)
        if bounded.stop:
            errors = _folded(centres[bounded] + _solve(self._among_bounded, shocks[bounded]), path.lowest, path.highest)
            shocks[bounded] = self._among_bounded @ (errors - centres[bounded])
        return (centres + _solve(self._steps, shocks))[bounded.stop :]

    def _kriged_minus_built(self, from_exact: Floats) -> Floats:
        """Where kriging would break a hole's bound, the built thickness stands."""
        path, bounded, built = self._path, self._bounded, self._path.built[self._path.exact :]
        if bounded.stop:
            errors = _solve(self._among_bounded, from_exact[bounded]) - built[bounded]
            errors[(errors < path.lowest) | (errors > path.highest)] = 0
            from_exact[bounded] = self._among_bounded @ (built[bounded] + errors)
        return _solve(self._steps, from_exact) - built


def krige(variogram: Variogram, xy: Floats, known: Floats, neighbours: Ints) -> tuple[Floats, Floats]:
    """Weights and standard deviations, in bounded memory."""
    batches = (slice(start, start + _AT_ONCE) for start in range(0, len(xy), _AT_ONCE))
    parts = [kriging_weights(variogram, known[neighbours[b]] - xy[b, None], neighbours[b] >= 0) for b in batches]
    return np.vstack([weights for weights, _ in parts]), np.concatenate([deviations for _, deviations in parts])


def _solve(steps: sparse.csr_array, shocks: Floats) -> Floats:
    steps = sparse.csr_array((steps.data, steps.indices.astype(np.intc), steps.indptr.astype(np.intc)), steps.shape)
    return spsolve_triangular(steps, shocks, unit_diagonal=True)


def _folded(errors: Floats, lowest: Floats, highest: Floats) -> Floats:
    """Mirrored at the bounds, which stands in for drawing from the truncated distribution."""
    low, high = lowest[:, None], highest[:, None]
    return np.clip(errors + 2 * np.maximum(low - errors, 0) - 2 * np.maximum(errors - high, 0), low, high)


def _earlier(xy: Floats, first: int) -> Ints:
    parts, start = [], first
    while start < len(xy):
        stop = min(start + max(start // 2, 1), len(xy))
        # The predecessors before this run are searched apart, so that a cluster within it cannot hide them.
        found = [
            KDTree(xy[low:high]).query(xy[start:stop], k=[*range(1, min(NEIGHBOURS, high - low) + 1)], workers=-1)
            for low, high in ((0, start), (start, stop))
        ]
        lag, near = np.hstack([found[0][0], found[1][0]]), np.hstack([found[0][1], found[1][1] + start])
        later = near >= np.arange(start, stop)[:, None]
        order = np.argsort(np.where(later, np.inf, lag), axis=1, kind="stable")[:, :NEIGHBOURS]
        near = np.take_along_axis(np.where(later, -1, near), order, 1)
        parts.append(np.pad(near, ((0, 0), (0, NEIGHBOURS - near.shape[1])), constant_values=-1))
        start = stop
    return np.vstack(parts)
