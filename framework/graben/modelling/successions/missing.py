"""What it means that a hole has no intercept of a unit. Only an absent unit is evidence of thinning."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from graben.core.boreholes.holes import Hole, plain_name
from graben.io.project.seams import BoreholeSettings
from graben.modelling.successions.levels import Level, lowest_of
from graben.modelling.successions.logs import Status, Succession
from graben.structure.faults.outlines import outlines
from graben_interfaces import Floats, Sites

_FAULT_MARGIN = 10.0  # metres in plan by which a cut-off line may be misplaced, before any carrying


def classify_missing(
    succession: Succession, index: int, level: Level, sign: int, erosion: Sequence[Level], settings: BoreholeSettings
) -> dict[str, Floats]:
    """Give each hole that lacks the unit a status. Returns, for those where it is absent, the place in plan.

    level: the unit's floor (`sign` 1) or roof (-1), as modelled from the other holes.
    """
    unit = succession.units[index]
    holes = [hole for hole in succession.boreholes if hole.name not in unit.passes]
    if not holes:
        return {}
    depths, xyz = _crossings(holes, level)
    thickness = float(np.median([np.ptp(intercept.ends[:, 2]) for intercept in unit.intercepts]))
    roof_depths = depths - thickness * (sign > 0)
    faulted = _in_gaps(level, xyz, thickness)
    eroded = xyz[:, 2] + thickness * (sign > 0) > lowest_of(erosion, xyz[:, :2]) - settings.clearance
    selective, fault_labels = succession.boreholes.selective, set(map(plain_name, settings.fault_labels))

    def status(row: int, hole: Hole) -> Status:
        above, below = (
            any(hole.name in other.passes for other in others)
            for others in (succession.units[:index], succession.units[index + 1 :])
        )
        top, base = roof_depths[row] - settings.clearance, roof_depths[row] + thickness + settings.clearance
        if not hole.labels:
            return "not logged"
        if not above and (eroded[row] or top < 0):
            return "eroded"
        if not below and base > hole.depth and not (above and _succeeded(hole, succession, index)):
            return "not reached"
        spanned = (hole.bases >= top) & (hole.tops <= base)
        if faulted[row] or any(plain_name(label) in fault_labels for label in np.array(hole.labels)[spanned]):
            return "faulted"
        gaps = np.vstack([[-np.inf, hole.tops[0] or -np.inf], hole.gaps(), [hole.bases.max(), np.inf]])
        unlogged = ((gaps[:, 1] > top) & (gaps[:, 0] < min(base, hole.depth))).any()
        return "not logged" if unlogged and not selective else "absent"

    for row, hole in enumerate(holes):
        unit.status.setdefault(hole.name, status(row, hole))
    return {hole.name: xy for hole, xy in zip(holes, xyz[:, :2], strict=True) if unit.status[hole.name] == "absent"}


def _succeeded(hole: Hole, succession: Succession, index: int) -> bool:
    """Whether the log goes on, in other rock, below a neighbour that the unit always touches."""
    above = succession.units[index - 1]
    return above.touches_next and bool(above.seen(hole.name, roof=False))


def _crossings(holes: Sequence[Hole], level: Level) -> tuple[Floats, Floats]:
    """Where each hole, continued if need be, meets a surface: the depth along it and the position."""
    depths, xyz = np.zeros(len(holes)), np.array([hole.collar for hole in holes])
    deviated = [row for row, hole in enumerate(holes) if hole.path.directions[:, :2].any()]
    descent = np.ones(len(holes))
    descent[deviated] = [-holes[row].path.directions[:, 2].mean() for row in deviated]
    descent = np.copysign(np.maximum(np.abs(descent), 0.2), descent)
    for _ in range(6 if deviated else 1):
        z = lowest_of([level], xyz[:, :2])
        z[np.isinf(z)] = level.elevations(Sites.plain(xyz[np.isinf(z), :2]))
        depths += (xyz[:, 2] - z) / descent
        xyz[:, 2] = z
        for row in deviated:
            xyz[row] = holes[row].path.at(depths[row])[0]
    return depths, xyz


def _in_gaps(level: Level, xyz: Floats, thickness: float) -> np.ndarray:
    """Whether each position is in or beside the gap of a fault, where that gap is wide enough to hide the unit."""
    inside = np.zeros(len(xyz), bool)
    points = shapely.points(xyz[:, :2])
    anchor = level.anchor
    for fault, ring, run, possible in zip(
        level.network, outlines(level.network), anchor.runs, anchor.possible_runs, strict=True
    ):
        if fault.kind == "normal" or (fault.kind == "vertical" and possible > 0):
            margin = _FAULT_MARGIN + level.carried_over * (run / 4 if run else possible)
            near = np.flatnonzero(shapely.dwithin(shapely.Polygon(ring), points, margin))
            station = np.linalg.norm(xyz[near, None, :2] - fault.trace, axis=2).argmin(1)
            inside[near] |= fault.heave[station] >= thickness * run / 2
    return inside
