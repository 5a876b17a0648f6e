"""Small fault networks of known shape, and measurements on meshes that do not use the code under test."""

import numpy as np
import shapely

from graben import FaultLine
from graben.structure.faults import build_network
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import Monitor

AREA = shapely.box(0, 0, 1000, 1000)


def lens(name, start, end, kind="normal", throw=20.0, heave=30.0, bow=0.0, level=0.0, count=21, taper=True):
    """Both cut-off lines of a fault in a level horizon. The hanging wall is on the left, from start to end."""
    start, end = np.asarray(start, float), np.asarray(end, float)
    s = np.linspace(-1, 1, count)
    left = np.array([start[1] - end[1], end[0] - start[0]]) / np.hypot(*(end - start))
    shape = 1 - s**2 if taper else np.ones(count)
    trace = (start + end) / 2 + np.outer(s, end - start) / 2 + np.outer(bow * (1 - s**2), left)
    gap = {"normal": heave, "reverse": -heave, "vertical": 0}[kind]
    half = np.c_[np.outer(shape * gap, left), shape * (throw if kind == "reverse" else -throw)] / 2
    middle = np.c_[trace, np.full(count, level)]
    return [FaultLine(name, middle + half, kind, "hanging"), FaultLine(name, middle - half, kind, "foot")]


def ring_of(walls, z=True):
    hanging, foot = (line.points for line in walls)
    ring = np.vstack([hanging, foot[::-1], hanging[:1]])
    return FaultLine(walls[0].name, ring if z else ring[:, :2], walls[0].kind)


def network_of(lines, settings=None, area=AREA, spacing=50.0, picks=None, monitor=None):
    settings = {key: FaultSettings(**e) if isinstance(e, dict) else e for key, e in (settings or {}).items()}
    return build_network(lines, settings, area, spacing, picks, monitor or Monitor())


def random_lines(seed, count=6, kinds=("normal", "normal", "reverse", "vertical")):
    """Faults that cross, overlap, leave the area and stop on one another, as walls, rings and traces."""
    rng = np.random.default_rng(seed)
    lines, traces = [], []
    for number in range(count):
        abuts = bool(traces) and rng.random() < 0.4
        start = rng.uniform(-100, 1100, 2)
        if abuts:
            host = traces[rng.integers(len(traces))]
            start = host[rng.integers(2, len(host) - 2)] + rng.normal(0, 3, 2)
        angle = rng.uniform(0, 2 * np.pi)
        end = start + rng.uniform(250, 1000) * np.array([np.cos(angle), np.sin(angle)])
        kind = str(rng.choice(kinds))
        heave = rng.uniform(20, 120) if kind == "reverse" else float(rng.choice([0.3, 8, 40]))
        walls = lens(f"F{number}", start, end, kind, rng.uniform(5, 40), heave, rng.uniform(-60, 60), taper=not abuts)
        traces.append((walls[0].points + walls[1].points)[:, :2] / 2)
        style = rng.integers(3)
        if style and kind == "vertical":
            lines.append(FaultLine(f"F{number}", traces[-1]))
        else:
            lines += [ring_of(walls, z=style == 1)] if style else walls
    return lines


def block_elevations(network, sites, throw=8.0):
    """A dipping plane that steps at every fault: a stand-in for an interpolator."""
    z = sites.xy @ (0.02, -0.01)
    for index, fault in enumerate(network):
        trace = fault.trace
        line, points = shapely.LineString(trace), shapely.points(sites.xy)
        along = shapely.line_locate_point(line, points)
        behind, near, ahead = (
            shapely.get_coordinates(shapely.line_interpolate_point(line, np.clip(along + step, 0, line.length)))
            for step in (-0.1, 0, 0.1)
        )
        heading, away = ahead - behind, sites.xy - near
        side = np.sign(heading[:, 0] * away[:, 1] - heading[:, 1] * away[:, 0])
        side = np.where(sites.wall_of(index) != 0, sites.wall_of(index), side)
        z += side * np.sin(np.pi * along / line.length) * (throw if fault.kind == "reverse" else -throw) / 2
    return z


def open_edges(*meshes):
    """(n, 2, 3) the edges that are not run equally often both ways, matching vertices by position."""
    corners = np.vstack([mesh.vertices[mesh.triangles] for mesh in meshes])
    places, index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    edges = index.reshape(-1, 3)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    distinct, which = np.unique(np.sort(edges, axis=1), axis=0, return_inverse=True)
    return places[distinct[np.bincount(which.ravel(), np.sign(edges[:, 1] - edges[:, 0])) != 0]]


def cracks(area, *meshes):
    """The open edges that do not lie on the area's boundary."""
    edges = open_edges(*meshes)
    return edges[~shapely.dwithin(area.boundary, shapely.points(edges[:, :, :2].mean(1)), 0.01)]


def sheet_counts(mesh, xy):
    triangles = shapely.polygons(mesh.vertices[mesh.triangles][:, :, :2])
    return np.bincount(shapely.STRtree(triangles).query(shapely.points(xy), "within")[0], minlength=len(xy))


def enclosed_volume(mesh):
    return np.linalg.det((mesh.vertices - mesh.vertices.mean(0))[mesh.triangles]).sum() / 6
