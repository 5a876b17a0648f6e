"""Which sheet, and so which walls, each pick belongs to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.core.geometry.proximity import near_lines
from graben.core.geometry.runs import leaders, places
from graben.structure.faults.heights import nearest_on_wall, side_of_surface
from graben.structure.faults.stacking import Columns, Stacking
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints, Sites, Surface


@dataclass(frozen=True, eq=False)
class Assignment:
    """Per pick: its site; the fault in whose gap it lies, or -1; and whether its walls are more than a guess."""

    sites: Sites
    in_gap_of: Ints
    certain: Bools


def sheet_by_height(stacking: Stacking, columns: Columns, xyz: Floats) -> tuple[Ints, Bools]:
    """The number of fault surfaces under each point, and whether all of them have elevations."""
    sides = np.zeros(columns.overlaps.shape, np.int64)
    for index in np.unique(columns.overlaps[columns.overlaps >= 0]):
        row, slot = np.nonzero(columns.overlaps == index)
        sides[row, slot] = side_of_surface(stacking.network[index], xyz[row])
    return (sides > 0).sum(1), (sides != 0).sum(1) == columns.depth


def assign_walls(stacking: Stacking, xyz: Floats, guide: Surface | None = None) -> Assignment:
    """Where the faults have no elevations to judge by, a pick takes the nearest sheet of the `guide`."""
    touching, touched = near_lines(xyz, stacking.outlines, TOLERANCE)
    touching, first = np.unique(touching, return_index=True)
    touched = touched[first]
    ignore = np.full(len(xyz), -1)
    ignore[touching] = touched
    columns = stacking.columns(xyz[:, :2], ignore=ignore)
    sheet, certain = sheet_by_height(stacking, columns, xyz)
    if guide is not None and not certain.all():
        rows = np.flatnonzero(~certain & columns.present.any(1))
        option, level = np.nonzero(columns.present[rows])
        sites = Sites.labelled(xyz[rows[option], :2], *stacking.labels(columns, rows[option], level))
        misfit = np.full((len(rows), columns.present.shape[1]), np.inf)
        misfit[option, level] = np.abs(guide.predict(sites) - xyz[rows[option], 2])
        sheet[rows] = misfit.argmin(1)
    _order_repeats(columns, xyz, sheet)
    everyone = np.arange(len(xyz))
    in_gap_of = columns.removed_by[everyone, sheet]
    site, fault, wall = stacking.labels(columns, everyone, sheet)
    edge_wall = np.zeros(len(touching), np.int64)
    for index in np.unique(touched):
        rows = touching[touched == index]
        edge_wall[touched == index], sure = _wall_on_line(stacking, index, xyz[rows], guide)
        certain[rows] &= sure
    walled = edge_wall != 0
    labels = np.r_[site, touching[walled]], np.r_[fault, touched[walled]], np.r_[wall, edge_wall[walled]]
    return Assignment(Sites.labelled(xyz[:, :2], *labels), in_gap_of, certain)


def _order_repeats(columns: Columns, xyz: Floats, sheet: Ints) -> None:
    """A hole that meets the horizon once per sheet needs no fault surface: its picks are in the sheets' order."""
    rows = np.flatnonzero(columns.depth > 0)
    pairs = KDTree(xyz[rows, :2]).query_pairs(TOLERANCE, output_type="ndarray")
    hole = leaders(len(rows), *pairs.T)
    order = np.lexsort((xyz[rows, 2], hole))
    rows, hole = rows[order], hole[order]
    repeated = (np.diff(hole, prepend=-1) == 0) & (np.diff(xyz[rows, 2], prepend=-np.inf) <= 10 * TOLERANCE)
    present = columns.present[rows]
    whole = (np.bincount(hole)[hole] == present.sum(1)) & ~np.isin(hole, hole[repeated]) & (present.sum(1) > 1)
    sheet[rows[whole]] = (present.cumsum(1) > places(hole)[:, None]).argmax(1)[whole]


def _wall_on_line(stacking: Stacking, index: int, xyz: Floats, guide: Surface | None) -> tuple[Ints, Bools]:
    """The walls of picks that lie on a fault's outline, and whether each is certain."""
    fault = stacking.network[index]
    points = shapely.points(xyz[:, :2])
    on_hanging, on_foot = (
        shapely.dwithin(shapely.LineString(line[:, :2]), points, TOLERANCE) for line in (fault.hanging, fault.foot)
    )
    levels = np.array([nearest_on_wall(fault, wall, xyz)[1] for wall in (HANGING, FOOT)])
    known = np.isfinite(levels).all(0)
    if guide is not None and not known.all():
        rows, faults = np.arange(len(xyz)), np.full(len(xyz), index)
        sides = [Sites.labelled(xyz[:, :2], rows, faults, np.full(len(xyz), wall)) for wall in (HANGING, FOOT)]
        levels = np.array([guide.predict(side) for side in sides])
    by_height = np.where(np.abs(levels[0] - xyz[:, 2]) <= np.abs(levels[1] - xyz[:, 2]), HANGING, FOOT)
    only_one = (on_hanging != on_foot) & (fault.kind != "reverse")
    wall = np.where(only_one, np.where(on_hanging, HANGING, FOOT), by_height)
    tips = [fault.trace[row] for row, end in zip((0, -1), fault.ends, strict=True) if end.kind == "tip"]
    at_tip = shapely.dwithin(shapely.MultiPoint(tips), points, TOLERANCE)
    return np.where(at_tip, 0, wall), only_one | known | at_tip
