"""The sheets of a horizon on a vertical line: n overlaps stack n + 1 of them, and each gap takes one away."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import networkx
import numpy as np

from graben.core.geometry import polylines
from graben.core.geometry.runs import expand, padded
from graben.structure.faults.heights import side_of_surface, upper_wall
from graben.structure.faults.outlines import outlines
from graben_interfaces import Bools, FaultNetwork, Floats, Ints, Sites


@dataclass(frozen=True, eq=False)
class Columns:
    """The stack at each of n plan positions. Sheet s lies above the overlaps in the first s slots.

    Attributes
    ----------
    overlaps
        (n, k) the faults whose overlap holds the position, lowest first, padded with -1.
    gaps
        (n, g) the faults whose gap holds it, youngest first, padded with -1.
    removed_by
        (n, k + 1) per sheet the fault whose gap takes it away, else -1.
    """

    overlaps: Ints
    gaps: Ints
    removed_by: Ints

    @property
    def depth(self) -> Ints:
        """The number of overlaps."""
        return (self.overlaps >= 0).sum(1)

    @property
    def present(self) -> Bools:
        """(n, k + 1) whether each sheet is there."""
        return (self.removed_by < 0) & (np.arange(self.removed_by.shape[1]) <= self.depth[:, None])


class Stacking:
    """The vertical order of a network's faults, and from it the sheets anywhere."""

    def __init__(self, network: FaultNetwork) -> None:
        self.network = network
        self.outlines = outlines(network)
        self.upper_walls = np.array([upper_wall(fault) for fault in network], np.int64)
        self.youngest_first = network.youngest_first()
        votes = self._votes()
        self._rides = votes > 0
        self.lowest_first = _order(votes - votes.T)

    def columns(self, xy: Floats, rings: Sequence[Floats] | None = None, ignore: Ints | None = None) -> Columns:
        """The overlaps and gaps that hold each position.

        `rings` stand in for the outlines. `ignore` names one fault per position to leave out.
        """
        points = polylines.PointSet(xy)
        covers = [points.winding(ring) for ring in (self.outlines if rings is None else rings)]

        def table(order: list[int], sign: int) -> Ints:
            rows = [covers[fault][0][covers[fault][1] * sign > 0] for fault in order]
            row = np.concatenate([np.empty(0, np.int64), *rows])
            fault = np.repeat(np.array(order, np.int64), [len(part) for part in rows])
            kept = slice(None) if ignore is None else ignore[row] != fault
            return padded(row[kept], fault[kept], len(xy))

        overlaps, gaps = table(self.lowest_first, -1), table(self.youngest_first, 1)
        removed_by = np.full((len(xy), overlaps.shape[1] + 1), -1, np.int32)
        sheets = np.arange(removed_by.shape[1])
        for slot in gaps.T:
            rows = np.flatnonzero(slot >= 0)
            stack = overlaps[rows]
            wanted = (self._rides[slot[rows, None], stack] & (stack >= 0)).sum(1)
            free = (removed_by[rows] < 0) & (sheets <= (stack >= 0).sum(1)[:, None])
            sheet = np.where(free, np.abs(sheets - wanted[:, None]), len(sheets)).argmin(1)
            found = free.any(1)
            removed_by[rows[found], sheet[found]] = slot[rows[found]]
        return Columns(overlaps, gaps, removed_by)

    def labels(self, columns: Columns, position: Ints, sheet: Ints) -> tuple[Ints, Ints, Ints]:
        """The walls of the given sheets at the given positions, as lists for `Sites.labelled`."""
        site, slot = expand(columns.depth[position])
        fault = columns.overlaps[position[site], slot]
        return site, fault, np.where(slot < sheet[site], 1, -1) * self.upper_walls[fault]

    def _votes(self) -> Floats:
        """[a, b] is positive where fault a lies in the upper wall of b's overlap, and negative in the lower."""
        network = self.network
        votes = np.zeros((len(network), len(network)))
        if not len(network):
            return votes
        vertices = np.vstack([wall for fault in network for wall in (fault.hanging, fault.foot)])
        owner = np.repeat(np.arange(len(network)), [2 * len(fault.foot) for fault in network])
        points = polylines.PointSet(vertices[:, :2])
        boxes = np.array([[*ring.min(0), *ring.max(0)] for ring in self.outlines])
        for host, ring in enumerate(self.outlines):
            inside, turns = points.winding(ring)
            inside = inside[(turns < 0) & (owner[inside] != host)]
            if not len(inside) and network[host].kind != "reverse":
                continue
            votes[:, host] = np.bincount(owner[inside], side_of_surface(network[host], vertices[inside]), len(network))
            near = (boxes[:, :2] <= boxes[host, 2:]).all(1) & (boxes[:, 2:] >= boxes[host, :2]).all(1)
            for other in np.flatnonzero(near & (votes[:, host] == 0)).tolist():
                # Without elevations, the side on which most of it lies in plan counts for less than any vertex.
                side = np.sign(polylines.signed_distance(network[host].trace, network[other].trace)).mean()
                votes[other, host] = side * self.upper_walls[host] / 4
        for index, fault in enumerate(network):
            for end in fault.ends:
                if end.kind == "truncated":
                    votes[index, end.host] = end.wall * self.upper_walls[end.host] * len(vertices)
        return votes


def _order(above: Floats) -> list[int]:
    """All faults from the lowest up, keeping the strongest evidence where it contradicts itself."""
    graph = networkx.DiGraph()
    graph.add_nodes_from(range(len(above)))
    upper, lower = np.nonzero(above > 0)
    for pair in np.argsort(-above[upper, lower], kind="stable"):
        if not networkx.has_path(graph, int(upper[pair]), int(lower[pair])):
            graph.add_edge(int(lower[pair]), int(upper[pair]))
    return list(networkx.lexicographical_topological_sort(graph))


def sites_at(network: FaultNetwork, xy: Floats) -> tuple[Sites, Ints]:
    """A site for every sheet at each position, lowest first, and the position that each belongs to."""
    stacking = Stacking(network)
    columns = stacking.columns(xy)
    position, sheet = np.nonzero(columns.present)
    return Sites.labelled(xy[position], *stacking.labels(columns, position, sheet)), position
