"""A table's x, y and z as easting, northing and elevation.

What the source states counts first, then a heading such as "northing" or "elevation", then the project.
"""

from __future__ import annotations

import re

import numpy as np

from graben.io.inputs import crs, slips
from graben.io.inputs.cells import CellTable
from graben.io.inputs.fields import (
    DEPTHS,
    EASTINGS,
    ELEVATIONS,
    LATITUDES,
    LONGITUDES,
    NORTHINGS,
    Field,
    X,
    Y,
    Z,
    parse_heading,
)  # fmt: skip
from graben_interfaces import Floats, InputError, Ints

_FURTHEST = 1e9


def east_north(table: CellTable) -> Floats:
    headings = [table.require(X), table.require(Y)]
    if north_first(table):
        headings.reverse()
    xy = np.column_stack([table.values(heading) for heading in headings])
    _refuse_absurd(table, xy)
    for heading in headings:
        _check_digits(table, heading)
    named_degrees = any(says(heading, LONGITUDES, LATITUDES) for heading in headings)
    scale = [table.metres_per_unit(heading) for heading in headings]
    for index, origin in enumerate(table.origins):
        rows = table.origin == index if len(table.origins) > 1 else slice(None)
        declared = origin.crs or (crs.WGS84 if named_degrees and _fit_degrees(xy[rows]) else None)
        if declared and declared.casefold() != crs.LOCAL:
            xy[rows] = crs.to_model(table.job, xy[rows], declared, origin.label)
        else:
            xy[rows] *= scale
    stated = [(table.job.project.crs or "").casefold() == crs.LOCAL, *(origin.crs for origin in table.origins)]
    if not any(stated) and not named_degrees and _look_like_degrees(table, xy):
        raise InputError(
            f"{table.label} seems to be in degrees, such as {xy[np.isfinite(xy).all(axis=1)][0].tolist()}, and a model "
            f'needs metres. Add crs = "EPSG:4326" beside the file\'s name, and a projected system such as '
            f'crs = "{crs.utm_zone(xy)}" at the top of the project. If these are metres, write crs = "local".'
        )
    known = np.flatnonzero(np.isfinite(xy).all(axis=1))
    if len(known):
        _check_strays(table, xy[known], known)
        _check_order(table, xy[known], headings)
    return xy


def in_degrees(table: CellTable, xy: Floats) -> bool:
    """Whether these coordinates of the table are longitudes and latitudes."""
    if declared := table.origins[0].crs:
        return crs.is_geographic(declared, table.label)
    return (says(table.require(X), LONGITUDES) and _fit_degrees(xy)) or _look_like_degrees(table, xy)


def _check_digits(table: CellTable, heading: str) -> None:
    """A spreadsheet saves a narrow column as it shows it, such as 3.84584E+07."""
    found = [re.fullmatch(r"\d[.,](\d+)[eE]\+?(\d+)", str(cell)) for cell in table.columns[heading][:20].tolist()]
    if all(found) and (lost := min(int(match[2]) - len(match[1]) for match in found if match)) > 0:
        table.job.monitor.warn(
            f'{table.place(0)}: "{heading}" is rounded to {10**lost:,} m, as in {table.columns[heading][0]}. '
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
    table.job.monitor.warn(f"{where}. Check its digits.")


def _check_order(table: CellTable, xy: Floats, headings: list[str]) -> None:
    """Swapped in every file, the coordinates would give a mirrored model and no other sign."""
    project = table.job.project
    stated = table.source.xy or "xy" in project.model_fields_set or project.crs or table.origins[0].crs
    if (not stated or xy[0, 1] > 1.3e7) and not says(headings[0], EASTINGS) and slips.northing_first(xy[:1000]):
        order = "east-north" if north_first(table) else "north-east"
        table.job.monitor.warn(
            f'{table.label}: "{headings[0]}" is read as the easting, but {xy[0, 0]:.0f} looks like a northing. '
            f'If it is one, the model is mirrored: write xy = "{order}" at the top of the project.'
        )


def elevations(table: CellTable, field: Field | None = None) -> Floats:
    heading = table.require(field or Z)
    z = table.values(heading) * table.metres_per_unit(heading)
    _refuse_absurd(table, z[:, None])
    if parse_heading(heading)[1] in ("ms", "s", "twt"):
        table.job.monitor.warn(f'{table.label}: "{heading}" is a time. It is modelled as if it were metres.')
    return 0.0 - z if _is_depth(table, heading, z) else z


def says(heading: str, *fields: Field) -> bool:
    """Whether the heading, or its remark as in "X (north)", is one of the fields'."""
    return any(field.rank(text) is not None for field in fields for text in (heading, parse_heading(heading)[1]))


def north_first(table: CellTable) -> bool:
    first, second = table.require(X), table.require(Y)
    if table.source.xy:
        return table.source.xy == "north-east"
    if says(first, EASTINGS, LONGITUDES) or says(second, NORTHINGS, LATITUDES):
        return False
    if says(first, NORTHINGS, LATITUDES) or says(second, EASTINGS, LONGITUDES):
        return True
    return table.job.project.xy == "north-east"


def _is_depth(table: CellTable, heading: str, z: Floats) -> bool:
    if table.source.z:
        return table.source.z == "depth"
    if "positive down" in heading.casefold():
        return True
    depth = table.job.project.z == "depth"
    if says(heading, ELEVATIONS):
        if depth:
            table.job.monitor.warn(
                f'{table.label}: "{heading}" is read as elevation, though the project has z = "depth".'
            )
        return False
    if says(heading, DEPTHS):
        # Some programs write depths as negative numbers, so the heading alone does not give the sign.
        positive = (z > 0).sum() > (z < 0).sum()
        if positive and not depth:
            raise InputError(
                f'{table.label}: "{heading}" names a depth, but the project has z = "elevation". If it is depth below '
                'the datum, write z = "depth" at the top of the project or beside the file\'s name; if it is '
                'elevation, write z = "elevation" beside the file\'s name. Depths down a hole belong in [boreholes].'
            )
        if depth and (z < 0).sum() > (z > 0).sum():
            raise InputError(
                f'{table.label}: "{heading}" is mostly negative, but the project has z = "depth", positive down. '
                'Write z = "elevation" beside the file\'s name if negative is down, or z = "depth" if it is up.'
            )
    return depth


def _refuse_absurd(table: CellTable, values: Floats) -> None:
    if (far := (abs(values) > _FURTHEST).any(axis=1)).any():
        row = int(far.argmax())
        value = values[row, np.nanargmax(abs(values[row]))]
        raise InputError(
            f"{table.place(row)}: {value:.15g} is no coordinate in metres. Check its decimal mark; if it means "
            f"no value, add nulls = [{value:.15g}] beside the file's name."
        )


def _fit_degrees(xy: Floats) -> bool:
    return not (abs(xy) > 360).any()


def _look_like_degrees(table: CellTable, xy: Floats) -> bool:
    """A patch of a few units, far from the origin, over which z varies by much more."""
    if not _fit_degrees(xy) or len(xy := xy[np.isfinite(xy).all(axis=1)]) < 3 or not table.has(Z):
        return False
    span = np.ptp(xy, axis=0).max()
    z = table.values(table.require(Z))
    relief = np.ptp(z[np.isfinite(z)]) if np.isfinite(z).any() else 0
    return bool(0 < span < 5 and abs(xy).max() > 5 * span and (relief > 5 * span or span < 0.2))
