"""Fast sums of a radial function: the black-box multipole method of Fong and Darve on a quadtree.

Within each box the function is interpolated on Chebyshev nodes, so distant boxes interact through their nodes alone.
All leaves have one depth, and only boxes that hold points exist.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from graben_builtins.faultfields.hilbert import DEPTH, hilbert_keys
from graben_builtins.jit import kernel
from graben_builtins.rbf.kernels import matrix, sum_at
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats, Ints

_ORDER = 12
_NODES = np.cos(np.pi * (np.arange(_ORDER) + 0.5) / _ORDER)
_BOX_COST = 40_000  # in evaluations of the radial function
_BOXES_PER_CALL, _BOXES_PER_SUM = 16, 128
_STRIDE = 32  # points in a whole number of SIMD steps
_NEAR = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
_FAR = np.array([(x, y) for x in range(-3, 4) for y in range(-3, 4) if max(abs(x), abs(y)) > 1])


@dataclass(frozen=True, eq=False)
class _Level:
    """Per box its parent and its quarter of it; per offset the matrix, the target boxes and the source boxes."""

    parents: Ints
    quarters: list[Ints]
    interactions: list[tuple[Floats, Ints, Ints]]


class FastSum:
    """Sums over weights at `sources`, evaluated at `targets`, or else at the sources."""

    def __init__(self, power: int, sources: Floats, targets: Floats | None = None) -> None:
        points = sources if targets is None else np.vstack([sources, targets])
        keys, unit = hilbert_keys(points)
        order = np.argsort(keys)
        keys, is_source = keys[order], order < len(sources)
        is_target = is_source if targets is None else ~is_source
        depth = _best_depth(keys, is_source, is_target)
        starts = _run_starts(keys >> 2 * (DEPTH - depth))
        cells = (unit[order[starts]] * 2**depth).astype(np.int64)
        self._power, self._near = power, _Finder(cells).boxes(cells[:, None] + _NEAR)
        self._sources = _Points(points, unit * 2**depth, order, is_source, starts)
        self._targets = (
            _Points(points, unit * 2**depth, order, is_target, starts) if len(points) > len(sources) else self._sources
        )
        self._most_near = int(np.r_[np.diff(self._sources.bounds), 0][self._near].sum(axis=1).max())
        self._first_target = len(points) - len(self._targets.order)
        filled = np.c_[np.diff(self._sources.bounds), np.diff(self._targets.bounds)] > 0
        width = float(np.ptp(points, axis=0).max()) * (1 + 1e-9) / 2**depth
        self._levels: list[_Level] = []
        for _ in range(depth - 1):
            moved = np.r_[True, (np.diff(cells >> 1, axis=0) != 0).any(axis=1)]
            quarters: list[Ints] = [np.flatnonzero((cells & 1) @ (2, 1) == quarter) for quarter in range(4)]
            self._levels.append(_Level(np.cumsum(moved) - 1, quarters, _interactions(power, width, cells, filled)))
            cells, filled, width = cells[moved] >> 1, np.logical_or.reduceat(filled, np.flatnonzero(moved)), 2 * width

    def __call__(self, weights: Floats) -> Floats:
        sources, targets, transfers = self._sources, self._targets, _transfers()
        weights = weights[sources.order]
        in_leaves = np.empty((len(self._near), _ORDER**2))
        in_ranges(_moments, len(in_leaves), sources.bounds, sources.inside, weights, in_leaves, at_least=_BOXES_PER_SUM)
        moments = [in_leaves @ _to_nodes().T]
        for level in self._levels:
            moments.append(np.zeros((level.parents[-1] + 1, _ORDER**2)))
            for boxes, transfer in zip(level.quarters, transfers, strict=True):
                moments[-1][level.parents[boxes]] += moments[-2][boxes] @ transfer
        fields = np.zeros_like(moments.pop())
        for level in reversed(self._levels):
            own = moments.pop()
            fields, above = np.empty_like(own), fields
            for boxes, transfer in zip(level.quarters, transfers, strict=True):
                fields[boxes] = above[level.parents[boxes]] @ transfer.T
            for block, to, of in level.interactions:
                fields[to] += own[of] @ block
        in_order, values = np.zeros(len(targets.order)), np.empty(len(targets.order))
        far = fields @ _to_nodes(), targets.bounds, targets.inside, in_order
        in_ranges(_add_far_field, len(self._near), *far, at_least=_BOXES_PER_SUM)
        near = self._near, self._most_near, sources.bounds, sources.xy, weights, targets.bounds, targets.xy, in_order
        in_ranges(_add_near_field, len(self._near), self._power, *near, at_least=_BOXES_PER_CALL)
        values[targets.order - self._first_target] = in_order
        return values


class _Points:
    """The sources or the targets, leaf after leaf. `inside` runs from -1 to 1 across each leaf."""

    def __init__(self, points: Floats, in_cells: Floats, order: Ints, chosen: np.ndarray, starts: Ints) -> None:
        self.order = order[chosen]
        self.bounds = np.r_[0, np.cumsum(np.add.reduceat(chosen, starts))]
        self.xy = np.ascontiguousarray(points[self.order].T)
        self.inside = np.ascontiguousarray((2 * (in_cells[self.order] % 1) - 1).T)


class _Finder:
    def __init__(self, cells: Ints) -> None:
        codes = cells @ (2**32, 1)
        self._order = np.argsort(codes)
        self._codes = codes[self._order]

    def boxes(self, cells: Ints) -> Ints:
        """The index of each cell's box, or -1."""
        codes = cells @ (2**32, 1)
        found = np.searchsorted(self._codes, codes).clip(max=len(self._codes) - 1)
        return np.where(self._codes[found] == codes, self._order[found], -1)


def _run_starts(values: Ints) -> Ints:
    return np.flatnonzero(np.r_[True, values[1:] != values[:-1]])


def _best_depth(keys: Ints, is_source: np.ndarray, is_target: np.ndarray) -> int:
    costs, boxes = [], 0
    for depth in range(1, 21):
        starts = _run_starts(keys >> 2 * (DEPTH - depth))
        boxes += len(starts)
        pairs = np.add.reduceat(is_source, starts) @ np.add.reduceat(is_target, starts)
        costs.append(7 * pairs + _BOX_COST * boxes)
        if _BOX_COST * boxes > min(costs):
            break
    return int(np.argmin(costs)) + 1


def _interactions(power: int, width: float, cells: Ints, filled: np.ndarray) -> list[tuple[Floats, Ints, Ints]]:
    """The pairs of boxes that do not touch, though their parents do."""
    nodes = np.stack(np.meshgrid(_NODES, _NODES, indexing="ij"), axis=-1).reshape(-1, 2) * width / 2
    finder = _Finder(cells)
    blocks: dict[tuple[int, int], Floats] = {}
    found: list[tuple[Floats, Ints, Ints]] = []
    for x, y in _FAR:
        others = finder.boxes(cells + np.array([x, y]))
        cousins = (np.abs(((cells + np.array([x, y])) >> 1) - (cells >> 1)) <= 1).all(axis=1)
        to = np.flatnonzero(cousins & (others >= 0) & filled[:, 1] & filled[others, 0])
        if len(to):
            mirrored = blocks.get((-x, -y))
            blocks[x, y] = matrix(power, nodes + width * np.array([x, y]), nodes) if mirrored is None else mirrored.T
            found.append((blocks[x, y], to, others[to]))
    return found


def _lagrange(x: Floats) -> Floats:
    """(points, nodes): the interpolation weights."""
    return np.polynomial.chebyshev.chebvander(x, _ORDER - 1) @ _coefficients()


def _coefficients() -> Floats:
    return np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, _ORDER - 1))


@cache
def _to_nodes() -> Floats:
    """(nodes, Chebyshev polynomials) in two dimensions."""
    return np.kron(_coefficients(), _coefficients()).T


@cache
def _transfers() -> list[Floats]:
    """Per quarter, (child's nodes, parent's nodes)."""
    halves = [_lagrange((_NODES + side) / 2) for side in (-1, 1)]
    return [np.kron(x, y) for x in halves for y in halves]


@kernel(fastmath=True, inner=True)
def _chebyshev(x: Floats, values: Floats) -> None:
    """Fill in the polynomials, (order, points)."""
    for i in range(len(x)):
        values[0, i], values[1, i] = 1.0, x[i]
    for k in range(2, _ORDER):
        for i in range(len(x)):
            values[k, i] = 2 * x[i] * values[k - 1, i] - values[k - 2, i]


@kernel(fastmath=True)
def _moments(first_box: int, end_box: int, bounds: Ints, inside: Floats, weights: Floats, moments: Floats) -> None:
    for box in range(first_box, end_box):
        start, stop = bounds[box], bounds[box + 1]
        across, up, own = np.empty((_ORDER, stop - start)), np.empty((_ORDER, stop - start)), weights[start:stop]
        _chebyshev(inside[0, start:stop], across)
        _chebyshev(inside[1, start:stop], up)
        for term in range(moments.shape[1]):
            total, along_x, along_y = 0.0, across[term // _ORDER], up[term % _ORDER]
            for i in range(len(own)):
                total += own[i] * along_x[i] * along_y[i]
            moments[box, term] = total


@kernel(fastmath=True)
def _add_far_field(first_box: int, end_box: int, fields: Floats, bounds: Ints, inside: Floats, values: Floats) -> None:
    for box in range(first_box, end_box):
        start, stop = bounds[box], bounds[box + 1]
        across, up, own = np.empty((_ORDER, stop - start)), np.empty((_ORDER, stop - start)), values[start:stop]
        _chebyshev(inside[0, start:stop], across)
        _chebyshev(inside[1, start:stop], up)
        for term in range(fields.shape[1]):
            coefficient, along_x, along_y = fields[box, term], across[term // _ORDER], up[term % _ORDER]
            for i in range(len(own)):
                own[i] += coefficient * along_x[i] * along_y[i]


@kernel()
def _add_near_field(
    first_box: int, end_box: int, power: int, near: Ints, most_near: int, source_bounds: Ints, sources: Floats,
    weights: Floats, bounds: Ints, targets: Floats, values: Floats,
) -> None:  # fmt: skip
    gathered = np.empty((3, most_near + _STRIDE))
    xs, ys, own_weights = gathered[0], gathered[1], gathered[2]
    for box in range(first_box, end_box):
        count = 0
        for slot in range(near.shape[1]):
            other = near[box, slot]
            if other >= 0 and bounds[box + 1] > bounds[box]:
                for j in range(source_bounds[other], source_bounds[other + 1]):
                    xs[count], ys[count], own_weights[count] = sources[0, j], sources[1, j], weights[j]
                    count += 1
        while count % _STRIDE:
            xs[count], ys[count], own_weights[count] = 0.0, 0.0, 0.0
            count += 1
        for i in range(bounds[box], bounds[box + 1]):
            values[i] += sum_at(power, targets[0, i], targets[1, i], xs[:count], ys, own_weights)
