"""A table's x and y as the model's easting and northing.

What the source states counts first, then a heading such as "northing", then the project.
"""

from __future__ import annotations

import math
import re

import numpy as np

from graben.io.inputs import crs, slips, systems
from graben.io.inputs.axes import refuse_absurd, rows_by_system, says
from graben.io.inputs.cells import CellTable
from graben.io.inputs.fields import EASTINGS, LATITUDES, LONGITUDES, NORTHINGS, X, Y, Z, unit_in
from graben.io.inputs.heights import elevations
from graben_interfaces import Floats, InputError, Ints

__all__ = ["east_north", "elevations", "in_degrees", "north_first", "says"]

_KINDS_OF_FOOT = 1e-4  # the relative difference within which two units are both "feet"
_ROUNDED = re.compile(r"\d[.,](?P<decimals>\d+)[eE]\+?(?P<exponent>\d+)")


def east_north(table: CellTable) -> Floats:
    """The rows' positions in the model's coordinate system, (n, 2); NaN where a row has none."""
    headings = [table.require(X), table.require(Y)]
    if north_first(table):
        headings.reverse()
    xy = np.column_stack([table.values(heading) for heading in headings])
    refuse_absurd(table, xy)
    for heading in headings:
        _check_digits(table, heading)
    named_degrees = any(says(heading, LONGITUDES, LATITUDES) for heading in headings)
    for origin, rows in rows_by_system(table):
        declared = origin.crs or (systems.WGS84 if named_degrees and _fit_degrees(xy[rows]) else None)
        if declared and not (systems.is_local(declared) or systems.is_local(table.job.project.crs)):
            in_own_unit = xy[rows] * [_to_unit_of(declared, table, heading) for heading in headings]
            xy[rows] = crs.to_model(table.job, in_own_unit, declared, origin.label)
        else:
            xy[rows] *= [table.metres_per_unit(heading) for heading in headings]
    if table.job.project.crs or table.origins[0].crs:
        crs.warn_if_turned(table.job)
    if not named_degrees:
        _refuse_unnamed_degrees(table, xy)
    known = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if len(known):
        _check_strays(table, xy[known], known)
        _check_order(table, xy[known], headings)
    return xy


def in_degrees(table: CellTable, xy: Floats) -> bool:
    """Whether these coordinates of the table are longitudes and latitudes."""
    if declared := table.origins[0].crs:
        return systems.is_geographic(declared, table.label)
    return (says(table.require(X), LONGITUDES) and _fit_degrees(xy)) or _look_like_degrees(table, xy)


def north_first(table: CellTable) -> bool:
    """Whether the column found as x holds the northing."""
    first, second = table.require(X), table.require(Y)
    if table.source.xy:
        return table.source.xy == "north-east"
    if says(first, EASTINGS, LONGITUDES) or says(second, NORTHINGS, LATITUDES):
        return False
    if says(first, NORTHINGS, LATITUDES) or says(second, EASTINGS, LONGITUDES):
        return True
    return table.job.project.xy == "north-east"


def _to_unit_of(system: str, table: CellTable, heading: str) -> float:
    """The factor from the unit that a heading states, if it does, to the unit of the file's coordinate system."""
    if not unit_in(heading) or (own := systems.metres_per_plan_unit(system, table.label)) is None:
        return 1.0
    factor = table.metres_per_unit(heading) / own
    # In a system of US survey feet "ft" means those, and the other foot would move a state's grid by metres.
    return 1.0 if math.isclose(factor, 1, rel_tol=_KINDS_OF_FOOT) else factor


def _refuse_unnamed_degrees(table: CellTable, xy: Floats) -> None:
    stated = systems.is_local(table.job.project.crs) or any(origin.crs for origin in table.origins)
    if not stated and _look_like_degrees(table, xy):
        raise InputError(
            f"{table.label} seems to be in degrees, such as {xy[np.isfinite(xy).all(axis=1)][0].tolist()}, and a model "
            f'needs metres. Add crs = "EPSG:4326" beside the file\'s name, and a projected system such as '
            f'crs = "{systems.utm_zone(xy)}" at the top of the project. If these are metres, write crs = "local".'
        )


def _check_digits(table: CellTable, heading: str) -> None:
    """A spreadsheet saves a narrow column as it shows it, such as 3.84584E+07."""
    found = [_ROUNDED.fullmatch(str(cell)) for cell in table.columns[heading][:20].tolist()]
    if not (found and all(found)):
        return
    lost_digits = min(int(match["exponent"]) - len(match["decimals"]) for match in found if match)
    if lost_digits > 0:
        table.job.monitor.warn(
            f'{table.place(0)}: "{heading}" is rounded to {10**lost_digits:,} m, as in {table.columns[heading][0]}. '
            "Widen the column in the spreadsheet, and save the file again."
        )


def _check_strays(table: CellTable, xy: Floats, rows: Ints) -> None:
    """One mistyped row would stretch the model over a continent."""
    far, rest = slips.strays(xy)
    if not len(far) or len(xy) < 3:
        return
    stray = xy[far[:1]]
    others = f" and {len(far) - 1} more rows lie" if len(far) > 1 else " lies"
    distance = f"{slips.gap(stray, rest) / 1000:,.0f} km from the others"
    where = f"{table.place(rows[far[0]])}: ({stray[0, 0]:.15g}, {stray[0, 1]:.15g}){others} {distance}"
    if not stray.any():
        raise InputError(f"{where}. If zero means no value, add nulls = [0] beside the file's name.")
    if (stray == 999).all():
        raise InputError(f'{where}. If 999 ends each line, add reader = "irap-points" beside the file\'s name.')
    if cause := slips.slip(stray, rest):
        raise InputError(f"{where}. It seems to have {cause.partition('. ')[0]}. Correct the row.")
    table.job.monitor.warn(f"{where}. Check its digits.", "serious")


def _check_order(table: CellTable, xy: Floats, headings: list[str]) -> None:
    """Swapped in every file, the coordinates would give a mirrored model and no other sign."""
    project = table.job.project
    stated = table.source.xy or "xy" in project.model_fields_set or project.crs or table.origins[0].crs
    in_doubt = not stated or xy[0, 1] > slips.LEAST_WITH_ZONE
    if in_doubt and not says(headings[0], EASTINGS) and slips.northing_first(xy[:1000]):
        order = "east-north" if north_first(table) else "north-east"
        table.job.monitor.warn(
            f'{table.label}: "{headings[0]}" is read as the easting, but {xy[0, 0]:.0f} looks like a northing. '
            f'If it is one, the model is mirrored: write xy = "{order}" at the top of the project.'
        )


def _fit_degrees(xy: Floats) -> bool:
    return not (abs(xy) > 360).any()


def _look_like_degrees(table: CellTable, xy: Floats) -> bool:
    """A patch of a few units, far from the origin, that is tiny or over which z varies by much more."""
    xy = xy[np.isfinite(xy).all(axis=1)]
    if not _fit_degrees(xy) or len(xy) < 3 or not table.has(Z):
        return False
    span = np.ptp(xy, axis=0).max()
    z = table.values(table.require(Z))
    relief = np.ptp(z[np.isfinite(z)]) if np.isfinite(z).any() else 0
    is_distant_patch = 0 < span < 5 and abs(xy).max() > 5 * span
    return bool(is_distant_patch and (relief > 5 * span or span < 0.2))
