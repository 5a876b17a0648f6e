"""The constrained Delaunay triangulation in plan: grid, picks, boundary and all cut-off lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.proximity import near_lines
from graben.core.geometry.runs import edge_keys, leaders
from graben.structure.faults.outlines import cap
from graben.structure.meshing.noding import node
from graben_interfaces import FaultNetwork, Floats, Ints, PluginError, Triangulator

_JOINS_LINE = 200 * TOLERANCE  # a pick this near a line is noded with the lines, in case it lies on one
_CLEARANCE = 0.3  # of a cell: a grid node nearer than this to a pick or a line would only make slivers


@dataclass(frozen=True, eq=False)
class FaultPaths:
    """A fault's lines as plan vertices. Both caps run from the footwall line to the hanging-wall line."""

    hanging: Ints
    foot: Ints
    start_cap: Ints
    end_cap: Ints

    @property
    def ring(self) -> Ints:
        return np.r_[self.foot, self.end_cap, self.hanging[::-1], self.start_cap[::-1]]


@dataclass(frozen=True, eq=False)
class Plan:
    """Anticlockwise triangles that cover the area. Lines that leave the area keep vertices that no triangle uses.

    Attributes
    ----------
    xy : (vertices, 2) array
    triangles : (triangles, 3) array
    networks : tuple of FaultNetwork
    paths : tuple
        Per network and fault, its lines as vertices.
    rim : array
        The `edge_keys` of the area's boundary.
    """

    xy: Floats
    triangles: Ints
    networks: tuple[FaultNetwork, ...]
    paths: tuple[tuple[FaultPaths, ...], ...]
    rim: Ints


def triangulate_plan(
    area: shapely.Geometry,
    cell: float,
    picks: Floats,
    networks: Sequence[FaultNetwork],
    triangulator: Triangulator,
    breaklines: Sequence[Floats] = (),
) -> Plan:
    """Every pick inside the area becomes a vertex, and every cut-off line and breakline a chain of edges."""
    origin = np.array(area.bounds[:2])
    size = np.array(area.bounds[2:]) - origin
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    boundary = [polylines.densify(shapely.get_coordinates(ring) - origin, cell) for ring in rings]
    fault_lines = [
        line[:, :2] - origin
        for network in networks
        for index, fault in enumerate(network)
        for line in (fault.hanging, fault.foot, *(_dense_cap(network, index, end, cell) for end in (0, 1)))
    ]
    lines = [*fault_lines, *boundary, *(polylines.densify(line[:, :2] - origin, cell) for line in breaklines)]
    picks = picks[shapely.intersects_xy(area, picks[:, 0], picks[:, 1]), :2] - origin
    # In strips, neighbours in plan are neighbours in memory, which speeds up every later step.
    picks = _distinct(picks[np.lexsort((picks[:, 1], picks[:, 0] // cell))])
    on_lines = np.zeros(len(picks), bool)
    on_lines[near_lines(picks, lines, _JOINS_LINE)[0]] = True
    noded, paths = node(lines, picks[on_lines])
    points = np.vstack([noded, picks[~on_lines], _grid(size, cell, picks, lines)])
    triangles = _triangulate(points, paths, triangulator)

    rim_paths = paths[len(fault_lines) : len(fault_lines) + len(boundary)]
    centres = polylines.PointSet(points[triangles].mean(1))
    turns = np.zeros(len(triangles), np.int64)
    for path in rim_paths:
        inside, count = centres.winding(points[path])
        turns[inside] += count
    remaining = iter(paths)
    return Plan(
        points + origin,
        triangles[turns > 0],
        tuple(networks),
        tuple(tuple(FaultPaths(*(next(remaining) for _ in range(4))) for _ in network) for network in networks),
        np.concatenate([edge_keys(path[:-1], path[1:]) for path in rim_paths]),
    )


def _dense_cap(network: FaultNetwork, index: int, end: int, cell: float) -> Floats:
    line = cap(network, index, end)
    return line if network[index].ends[end].kind == "truncated" else polylines.densify(line, cell)


def _distinct(xy: Floats) -> Floats:
    pairs = KDTree(xy, balanced_tree=False).query_pairs(TOLERANCE, output_type="ndarray")
    return xy[leaders(len(xy), *pairs.T) == np.arange(len(xy))] if len(pairs) else xy


def _grid(size: Floats, cell: float, picks: Floats, lines: Sequence[Floats]) -> Floats:
    axes = [np.linspace(0, side, len(polylines.subdivisions(np.array([side]), cell)))[1:-1] for side in size]
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
    reach = max(_CLEARANCE * cell, 4 * TOLERANCE)
    free = np.isinf(KDTree(picks, balanced_tree=False).query(nodes, distance_upper_bound=reach, workers=-1)[0])
    free[near_lines(nodes, lines, reach)[0]] = False
    return nodes[free]


def _triangulate(points: Floats, paths: Sequence[Ints], triangulator: Triangulator) -> Ints:
    keys = np.unique(np.concatenate([edge_keys(path[:-1], path[1:]) for path in paths]))
    # A frame keeps the boundary off the hull, where points in a row would leave triangles of no area.
    low, high = points.min(0), points.max(0)
    frame = (low + high) / 2 + (high - low).max() * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    triangles = np.array(triangulator.triangulate(np.vstack([points, frame]), np.c_[keys >> 32, keys & 0xFFFFFFFF]))
    if triangles.shape != (2 * len(points) + 2, 3) or triangles.max() >= len(points) + len(frame):
        raise PluginError(
            f"The triangulator {type(triangulator).__name__} added or lost points. Choose another in [grid]."
        )
    triangles = triangles[(triangles < len(points)).all(1)].astype(np.int64)
    a, b, c = points[triangles.T]
    clockwise = polylines.cross(b - a, c - a) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    return triangles
