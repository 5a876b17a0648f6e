"""The potential of many segments of layer at many points, by a tree of multipole expansions per line.

Far from a run of segments with centre c and radius r, its potential at z is Q log|z - c| plus the imaginary part
of a power series in r / (z - c). Points go through the tree in compact batches.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben_builtins.faultfields.elementary import log
from graben_builtins.faultfields.hilbert import hilbert_keys
from graben_builtins.faultfields.layers import segment_potentials
from graben_builtins.jit import kernel
from graben_builtins.threads import in_threads
from graben_interfaces import Floats, Ints

_TERMS = 24
_FAR = 0.4  # the largest ratio of radius to distance for an expansion
_LOG_ACCURACY = _TERMS * np.log(_FAR)
_MOMENTS = 2 * _TERMS + 1  # real parts, imaginary parts, and the factor of the logarithm
_LEAF = 4
_BATCH = 64


class LayerTree:
    """Densities are (segments, 2) arrays: at the start and the end of each segment, line after line."""

    def __init__(self, lines: Sequence[Floats], single: bool) -> None:
        self.single = single
        self.segments = np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines])
        nodes: list[list[int]] = []
        start = 0
        for line in lines:
            _split(nodes, start, start + len(line) - 1)
            start += len(line) - 1
        self.nodes = np.array(nodes, np.int64)
        self.circles, self.tables = _tabulate(self.segments, self.nodes, single)


class BoundTree:
    """A tree bound to points."""

    def __init__(self, tree: LayerTree, xy: Floats) -> None:
        self._tree, self._order = tree, np.argsort(hilbert_keys(xy)[0])
        padded = np.r_[self._order, np.full(-len(xy) % _BATCH, self._order[-1])]
        self._x, self._y = (xy[padded, axis].reshape(-1, _BATCH) for axis in (0, 1))
        self._boxes = np.c_[self._x.min(axis=1), self._x.max(axis=1), self._y.min(axis=1), self._y.max(axis=1)]
        self._parts = 2 if len(xy) < 20_000 else 16  # a fixed split keeps sums the same on any number of threads

    def times(self, densities: Floats) -> Floats:
        tree, values = self._tree, np.zeros(self._x.shape)
        moments, densities = np.zeros((1, len(tree.nodes), _MOMENTS)), np.ascontiguousarray(densities[None])
        _convert(tree.nodes, tree.tables, densities[0], moments[0], False)
        self._traverse(values, densities, moments, self._parts, False)
        result = np.empty(len(self._order))
        result[self._order] = values.ravel()[: len(result)]
        return result

    def transposed_times(self, weights: Floats) -> Floats:
        tree, parts, values = self._tree, self._parts, np.zeros(self._x.shape)
        values.ravel()[: len(weights)] = weights[self._order]
        moments, densities = np.zeros((parts, len(tree.nodes), _MOMENTS)), np.zeros((parts, len(tree.segments), 2))
        self._traverse(values, densities, moments, parts, True)
        result = densities.sum(axis=0)
        _convert(tree.nodes, tree.tables, result, moments.sum(axis=0), True)
        return result

    def _traverse(self, values: Floats, densities: Floats, moments: Floats, parts: int, transposed: bool) -> None:
        tree = self._tree
        geometry = tree.single, tree.segments, tree.nodes, tree.circles, self._x, self._y, self._boxes

        def visit(part: int) -> None:
            own, work = part if transposed else 0, np.empty((4, _BATCH))
            _traverse(part, parts, *geometry, values, densities[own], moments[own], work, transposed)

        in_threads(visit, range(parts))


def _split(nodes: list[list[int]], start: int, stop: int) -> None:
    """Append [first segment, end of segments, next node that is no descendant] in pre-order."""
    node = [start, stop, 0]
    nodes.append(node)
    if stop - start > _LEAF:
        _split(nodes, start, (start + stop) // 2)
        _split(nodes, (start + stop) // 2, stop)
    node[2] = len(nodes)


def _tabulate(segments: Floats, nodes: Ints, single: bool) -> tuple[Floats, Floats]:
    """Each node's circle, and per node and segment the moments of unit density at either end."""
    ends, counts = segments[:, ::2] + 1j * segments[:, 1::2], nodes[:, 1] - nodes[:, 0]
    first_rows, node = np.cumsum(counts) - counts, np.repeat(np.arange(len(nodes)), counts)
    centres = (ends[nodes[:, 0], 0] + ends[nodes[:, 1] - 1, 1]) / 2
    offsets = ends[nodes[node, 0] + np.arange(len(node)) - first_rows[node]] - centres[node, None]
    radii = np.maximum.reduceat(np.abs(offsets).max(axis=1), first_rows)
    scaled, length = offsets / radii[node, None], np.abs(offsets[:, 1:] - offsets[:, :1])
    tables = np.empty((len(node), 2, _MOMENTS))
    tables[:, :, -1] = length / (4 * np.pi) if single else 0.0
    # (k + 1) (k + 2) times the integral over the segment of t^k times the hat on its start, and on its end.
    integrals, powers, opposite = np.ones_like(scaled), np.ones_like(scaled), scaled[:, ::-1].copy()
    for k in range(_TERMS):
        powers *= scaled
        following = integrals * opposite + (k + 2) * powers
        moments = -1j * length / (k + 3) * following if single else (scaled[:, :1] - scaled[:, 1:]) * integrals
        moments /= 2 * np.pi * (k + 1) * (k + 2)
        tables[:, :, k], tables[:, :, _TERMS + k], integrals = moments.real, moments.imag, following
    return np.c_[centres.real, centres.imag, radii], tables


@kernel(fastmath=True)
def _convert(nodes: Ints, tables: Floats, densities: Floats, moments: Floats, transposed: bool) -> None:
    """Add the densities' moments to `moments`, or the transpose."""
    row = 0
    for node in range(len(nodes)):
        for s in range(nodes[node, 0], nodes[node, 1]):
            for end in range(2):
                density = densities[s, end]
                if transposed:
                    for k in range(moments.shape[1]):
                        density += tables[row, end, k] * moments[node, k]
                    densities[s, end] = density
                else:
                    for k in range(moments.shape[1]):
                        moments[node, k] += tables[row, end, k] * density
            row += 1


@kernel(fastmath=True)
def _traverse(
    part: int, parts: int, single: bool, segments: Floats, nodes: Ints, circles: Floats, all_x: Floats, all_y: Floats,
    boxes: Floats, all_values: Floats, densities: Floats, moments: Floats, work: Floats, transposed: bool,
) -> None:  # fmt: skip
    """Take one part of the batches through the tree. `boxes` holds each batch's west, east, south and north."""
    ratio_re, ratio_im, re, im = work[0], work[1], work[2], work[3]
    for batch in range(part, len(boxes), parts):
        x, y, values, node = all_x[batch], all_y[batch], all_values[batch], 0
        west, east, south, north = boxes[batch, 0], boxes[batch, 1], boxes[batch, 2], boxes[batch, 3]
        while node < len(nodes):
            cx, cy, radius = circles[node, 0], circles[node, 1], circles[node, 2]
            distance = np.sqrt(max(west - cx, cx - east, 0.0) ** 2 + max(south - cy, cy - north, 0.0) ** 2)
            if radius < _FAR * distance:
                if single:
                    for i in range(len(x)):
                        re[i] = 0.5 * log((x[i] - cx) ** 2 + (y[i] - cy) ** 2)
                    _exchange(moments, node, _MOMENTS - 1, re, values, transposed)
                for i in range(len(x)):
                    inverse = radius / ((x[i] - cx) ** 2 + (y[i] - cy) ** 2)
                    ratio_re[i], ratio_im[i] = (x[i] - cx) * inverse, (cy - y[i]) * inverse
                    re[i], im[i] = values[i] if transposed else 1.0, 0.0
                for k in range(min(_TERMS, int(_LOG_ACCURACY / np.log(radius / distance)) + 1)):
                    moment_re, moment_im = moments[node, k], moments[node, _TERMS + k]
                    if transposed:
                        for i in range(len(x)):
                            a, b = re[i] * ratio_re[i] - im[i] * ratio_im[i], re[i] * ratio_im[i] + im[i] * ratio_re[i]
                            re[i], im[i], moment_re, moment_im = a, b, moment_re + b, moment_im + a
                        moments[node, k], moments[node, _TERMS + k] = moment_re, moment_im
                    else:
                        for i in range(len(x)):
                            a, b = re[i] * ratio_re[i] - im[i] * ratio_im[i], re[i] * ratio_im[i] + im[i] * ratio_re[i]
                            re[i], im[i], values[i] = a, b, values[i] + moment_re * b + moment_im * a
            elif nodes[node, 2] > node + 1:
                node += 1
                continue
            else:
                for s in range(nodes[node, 0], nodes[node, 1]):
                    segment_potentials(
                        single, segments[s, 0], segments[s, 1], segments[s, 2], segments[s, 3], x, y, re, im
                    )
                    for end in range(2):
                        _exchange(densities, s, end, work[2 + end], values, transposed)
            node = nodes[node, 2]


@kernel(fastmath=True, inner=True)
def _exchange(sources: Floats, row: int, column: int, potentials: Floats, values: Floats, transposed: bool) -> None:
    """Add a source's potentials to the values; or, transposed, the values to its strength."""
    strength = sources[row, column]
    if transposed:
        for i in range(len(values)):
            strength += potentials[i] * values[i]
        sources[row, column] = strength
    else:
        for i in range(len(values)):
            values[i] += potentials[i] * strength
