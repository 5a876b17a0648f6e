"""Outcrop lines from a map, as picks on the ground."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from graben.core.geometry import TOLERANCE, polylines
from graben.core.observations import Picks
from graben.io.inputs.fields import HORIZON, ORDER, PART, X, Y
from graben.io.inputs.lines import split_lines
from graben.io.inputs.picks import complete_rows, read_picks, refuse_mixed_horizons
from graben.io.inputs.selection import read_table
from graben.io.job import Job
from graben.io.project.outcrops import OutcropSource
from graben.io.project.schema import HorizonSettings
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.surfaces import fit_surface
from graben_interfaces import FaultNetwork, Floats, InputError, Monitor, Samples, Sites, suggest

_STEPS_ACROSS_THE_MAP = (50, 200)  # the fewest and the most; between them the ground's own spacing decides
_NODES_AROUND = 16
_MOST_NODES_FITTED = 2000  # a denser ground is as good by linear interpolation


def read_horizon_picks(job: Job, settings: HorizonSettings) -> Picks:
    """A horizon's `points`, followed by the picks along its `outcrops`."""
    parts = [read_picks(job, settings.points)] if settings.points else []
    if settings.outcrops:
        parts.append(read_outcrops(job, settings.outcrops))
    if len(parts) == 1:
        return parts[0]
    return Picks(
        np.vstack([part.xyz for part in parts]),
        " and ".join(part.source for part in parts),
        np.concatenate([part.rows for part in parts if part.rows is not None]),
        [name for part in parts for name in part.holes or [""] * len(part)],
    )


def read_outcrops(job: Job, source: OutcropSource) -> Picks:
    """Picks along each line, and at each single point, at the ground's elevation. Each line counts as one hole."""
    table = read_table(job, source, (X, Y), (PART, ORDER, HORIZON), "outcrops")
    refuse_mixed_horizons(table)
    xy = table.xy()
    if table.parts is not None or table.has(PART):
        lines = split_lines(table, xy, [])
    else:
        lines = list(np.flatnonzero(complete_rows(table, xy, "x or y"))[:, None])
    if not lines:
        raise InputError(f"{table.label}: every row lacks x or y. Check which columns hold them, and nulls.")

    ground, elevation_at = _ground(job, source)
    nodes = ground.xyz[:, :2]
    node_spacing = np.sqrt(np.ptp(nodes, axis=0).prod() / len(nodes))
    extent = max(np.ptp(xy[np.concatenate(lines)], axis=0).max(), 1.0)
    spacing = np.clip(node_spacing, extent / _STEPS_ACROSS_THE_MAP[1], extent / _STEPS_ACROSS_THE_MAP[0])

    positions, rows, names = [], [], []
    for number, line in enumerate(lines, 1):
        index = polylines.subdivisions(polylines.norm(np.diff(xy[line], axis=0)), spacing)
        positions.append(polylines.at_index(xy[line], index) if len(line) > 1 else xy[line])
        rows.append(line[index.astype(np.int64)])
        names += [f"outcrop {number}"] * len(index)
    plan, row = np.vstack(positions), np.concatenate(rows)

    z = elevation_at(plan)
    on_ground = np.isfinite(z)
    if not on_ground.any():
        raise InputError(f"{table.label} lies wholly outside the ground of {ground.source}. Check their coordinates.")
    if not on_ground.all():
        job.monitor.warn(
            f"{table.place(row[on_ground.argmin()])}: the outcrop leaves the ground of {ground.source}, so "
            f"{(~on_ground).sum():,} of its {len(z):,} points are left out. Give a terrain that covers it."
        )
    holes = np.array(names)[on_ground].tolist()
    return Picks(np.c_[plan, z][on_ground], table.label, table.rows[row[on_ground]], holes)


def _ground(job: Job, source: OutcropSource) -> tuple[Picks, Callable[[Floats], Floats]]:
    """The points of the ground, and its elevation at any positions: NaN outside a terrain."""
    project = job.project
    grounds = {horizon.name: horizon for horizon in project.horizons if horizon.points}
    if source.ground and source.ground not in grounds:
        raise InputError(
            f'{source.file}: ground = "{source.ground}" names no horizon with points. A file goes under "terrain". '
            f"{suggest(source.ground, grounds)}"
        )
    horizon = None if source.terrain else grounds.get(source.ground or project.stack.topography or "")
    points = horizon.points if horizon else source.terrain
    if points is None:
        raise InputError(
            f"{source.file}: outcrops take their elevations from the ground. Name a terrain, as in "
            f'outcrops = {{ file = "{source.file}", terrain = "dem.tif" }}, or a horizon, with ground = "its name".'
        )
    ground = read_picks(job, points)
    if horizon is None or len(ground) > _MOST_NODES_FITTED:
        return ground, partial(_between_nodes, ground.xyz)

    # A sparse ground is fitted as the model will fit it, so that the two horizons meet along the outcrop.
    method = resolve_method(horizon.interpolator or project.interpolator, {}, job.registry)
    distinct = ground.xyz[np.unique(np.round(ground.xyz[:, :2] / TOLERANCE), axis=0, return_index=True)[1]]
    surface = fit_surface(method, Samples(Sites.plain(distinct[:, :2]), distinct[:, 2]), FaultNetwork(), Monitor())
    return ground, lambda xy: surface.predict(Sites.plain(xy))


def _between_nodes(nodes: Floats, xy: Floats) -> Floats:
    """Linear interpolation, in triangles among those of very many nodes that lie around the positions."""
    if len(nodes) > _MOST_NODES_FITTED:
        nodes = nodes[np.unique(KDTree(nodes[:, :2], balanced_tree=False).query(xy, _NODES_AROUND)[1])]
    origin = nodes[0, :2]
    try:
        return LinearNDInterpolator(nodes[:, :2] - origin, nodes[:, 2])(xy - origin)
    except QhullError:  # the nodes span no area
        return np.full(len(xy), np.nan)
