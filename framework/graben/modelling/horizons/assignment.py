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

_SAME_PICK = 10 * TOLERANCE  # in height, between two picks of one hole


@dataclass(frozen=True, eq=False)
class Assignment:
    """Where some picks lie on a faulted horizon.

    Parameters
    ----------
    sites : Sites
        Their positions and walls.
    in_gap_of : (n,) array
        The fault in whose gap each lies, or -1.
    certain : (n,) array
        Whether its walls are more than a guess.
    """

    sites: Sites
    in_gap_of: Ints
    certain: Bools

    def __getitem__(self, rows: Ints) -> Assignment:
        return Assignment(self.sites[rows], self.in_gap_of[rows], self.certain[rows])


def assign_walls(stacking: Stacking, xyz: Floats, guide: Surface | None = None) -> Assignment:
    """The walls of each pick, judged by its height against the faults' cut-off lines.

    Parameters
    ----------
    stacking : Stacking
        The horizon's faults.
    xyz : (n, 3) array
        The picks.
    guide : Surface, optional
        A first fit. Where the faults have no elevations to judge by, a pick takes its nearest sheet.
    """
    on_outline_of = _touched_outlines(stacking, xyz)
    columns = stacking.columns(xyz[:, :2], ignore=on_outline_of)
    sheet, certain = sheet_by_height(stacking, columns, xyz)
    if guide is not None and not certain.all():
        doubtful = np.flatnonzero(~certain & columns.present.any(axis=1))
        sheet[doubtful] = _nearest_sheets(stacking, columns, xyz, doubtful, guide)
    repeated, their_sheets = _sheets_by_order_in_hole(columns, xyz)
    sheet[repeated] = their_sheets

    outline_wall = np.zeros(len(xyz), np.int64)
    for index in np.unique(on_outline_of[on_outline_of >= 0]):
        rows = np.flatnonzero(on_outline_of == index)
        outline_wall[rows], sure = _wall_on_outline(stacking, index, xyz[rows], guide)
        certain[rows] &= sure

    everyone = np.arange(len(xyz))
    sites = sites_on_sheets(stacking, columns, xyz, everyone, sheet, own_fault=on_outline_of, own_wall=outline_wall)
    return Assignment(sites, in_gap_of=columns.removed_by[everyone, sheet], certain=certain)


def sheet_by_height(stacking: Stacking, columns: Columns, xyz: Floats) -> tuple[Ints, Bools]:
    """The number of fault surfaces under each point, and whether all of them have elevations."""
    sides = np.zeros(columns.overlaps.shape, np.int64)
    for index in np.unique(columns.overlaps[columns.overlaps >= 0]):
        row, slot = np.nonzero(columns.overlaps == index)
        sides[row, slot] = side_of_surface(stacking.network[index], xyz[row])
    return (sides > 0).sum(axis=1), (sides != 0).sum(axis=1) == columns.depth


def sites_on_sheets(
    stacking: Stacking, columns: Columns, xyz: Floats, rows: Ints, sheet: Ints, *, own_fault: Ints, own_wall: Ints
) -> Sites:
    """The sites of the points `rows` on their sheets, each also on `own_wall` of `own_fault` unless that wall is 0."""
    site, fault, wall = stacking.labels(columns, rows, sheet[rows])
    walled = np.flatnonzero(own_wall[rows])
    return Sites.labelled(
        xyz[rows, :2],
        site=np.r_[site, walled],
        fault=np.r_[fault, own_fault[rows[walled]]],
        wall=np.r_[wall, own_wall[rows[walled]]],
    )


def _touched_outlines(stacking: Stacking, xyz: Floats) -> Ints:
    """Per pick the first fault on whose outline it lies, or -1."""
    picks, faults = near_lines(xyz, stacking.outlines, TOLERANCE)
    picks, first = np.unique(picks, return_index=True)
    touched = np.full(len(xyz), -1)
    touched[picks] = faults[first]
    return touched


def _nearest_sheets(stacking: Stacking, columns: Columns, xyz: Floats, rows: Ints, guide: Surface) -> Ints:
    """For the picks `rows`, the sheet on which the guide comes nearest to each."""
    pick, sheet = np.nonzero(columns.present[rows])
    sites = Sites.labelled(xyz[rows[pick], :2], *stacking.labels(columns, rows[pick], sheet))
    misfit = np.full((len(rows), columns.present.shape[1]), np.inf)
    misfit[pick, sheet] = np.abs(guide.predict(sites) - xyz[rows[pick], 2])
    return misfit.argmin(axis=1)


def _sheets_by_order_in_hole(columns: Columns, xyz: Floats) -> tuple[Ints, Ints]:
    """The picks of holes that meet the horizon once per sheet, and their sheets, which need no fault surface."""
    rows = np.flatnonzero(columns.depth > 0)
    pairs = KDTree(xyz[rows, :2]).query_pairs(TOLERANCE, output_type="ndarray")
    hole = leaders(len(rows), *pairs.T)
    upwards = np.lexsort((xyz[rows, 2], hole))
    rows, hole = rows[upwards], hole[upwards]

    given_twice = (np.diff(hole, prepend=-1) == 0) & (np.diff(xyz[rows, 2], prepend=-np.inf) <= _SAME_PICK)
    present = columns.present[rows]
    sheet_count = present.sum(axis=1)
    once_per_sheet = (np.bincount(hole)[hole] == sheet_count) & (sheet_count > 1) & ~np.isin(hole, hole[given_twice])
    nth_present_sheet = (present.cumsum(axis=1) > places(hole)[:, None]).argmax(axis=1)
    return rows[once_per_sheet], nth_present_sheet[once_per_sheet]


def _wall_on_outline(stacking: Stacking, index: int, xyz: Floats, guide: Surface | None) -> tuple[Ints, Bools]:
    """The walls of picks that lie on a fault's outline, 0 at a tip, and whether each is certain."""
    fault, points = stacking.network[index], shapely.points(xyz[:, :2])
    on_hanging = shapely.dwithin(shapely.LineString(fault.hanging[:, :2]), points, TOLERANCE)
    on_foot = shapely.dwithin(shapely.LineString(fault.foot[:, :2]), points, TOLERANCE)
    # Over or under a reverse fault's cut-off line lies the other wall too, so there the position settles nothing.
    told_by_position = (on_hanging != on_foot) & (fault.kind != "reverse")

    hanging, foot = (nearest_on_wall(fault, wall, xyz)[1] for wall in (HANGING, FOOT))
    told_by_height = np.isfinite(hanging + foot)
    if guide is not None and not told_by_height.all():
        rows, faults = np.arange(len(xyz)), np.full(len(xyz), index)
        sides = (Sites.labelled(xyz[:, :2], rows, faults, np.full(len(xyz), wall)) for wall in (HANGING, FOOT))
        hanging, foot = (guide.predict(side) for side in sides)
    nearer_hanging = np.abs(hanging - xyz[:, 2]) <= np.abs(foot - xyz[:, 2])

    wall = np.where(np.where(told_by_position, on_hanging, nearer_hanging), HANGING, FOOT)
    tips = [fault.trace[row] for row, end in zip((0, -1), fault.ends, strict=True) if end.kind == "tip"]
    at_tip = shapely.dwithin(shapely.MultiPoint(tips), points, TOLERANCE)
    return np.where(at_tip, 0, wall), told_by_position | told_by_height | at_tip
