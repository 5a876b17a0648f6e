"""A table's column of heights or depths as elevation in metres.

What the source states counts first, then the heading, then the file's coordinate system, then the project. Only a
unit in a heading goes before the source's, since it speaks of that one column.
"""

from __future__ import annotations

import numpy as np

from graben.io.inputs import systems
from graben.io.inputs.axes import refuse_absurd, rows_by_system, says
from graben.io.inputs.cells import CellTable, Origin
from graben.io.inputs.fields import DEPTHS, ELEVATIONS, Field, Z, parse_heading, unit_in
from graben_interfaces import Floats, InputError

_TIME_UNITS = ("ms", "s", "twt")


def elevations(table: CellTable, field: Field | None = None) -> Floats:
    """Z, or the column of another field, as elevation in metres; NaN where a row has none."""
    heading = table.require(field or Z)
    z = table.values(heading)
    refuse_absurd(table, z[:, None])
    if parse_heading(heading)[1] in _TIME_UNITS:
        table.job.monitor.warn(f'{table.label}: "{heading}" is a time. It is modelled as if it were metres.')
    result = np.empty_like(z)
    for origin, rows in rows_by_system(table):
        scale = _metres_per_unit(table, heading, origin) if np.nan_to_num(z[rows]).any() else 1.0
        heights = z[rows] * scale
        is_depth = _is_depth(table, heading, origin, heights)
        result[rows] = 0.0 - heights if is_depth else heights
        table.use.meanings[heading] = "depth below the datum" if is_depth else "elevation"
        if scale != 1:
            table.use.units.setdefault(heading, "the unit of its coordinate system")
    return result


def _metres_per_unit(table: CellTable, heading: str, origin: Origin) -> float:
    if unit_in(heading) or table.source.length_unit:
        return table.metres_per_unit(heading)
    if axis := systems.vertical_axis(origin.crs, origin.label):
        return axis.metres_per_unit
    if table.stated_unit(heading):
        return table.metres_per_unit(heading)
    if origin.crs and not systems.is_local(table.job.project.crs):
        _refuse_to_guess_unit(heading, origin.crs, origin.label)
    axis = systems.vertical_axis(table.job.project.crs, "The project")
    return axis.metres_per_unit if axis else 1.0


def _refuse_to_guess_unit(heading: str, system: str, label: str) -> None:
    """Over a plan in feet, heights come in feet and in metres alike."""
    if systems.metres_per_plan_unit(system, label) not in (1, None):
        unit = systems.parse(system, label).axis_info[0].unit_name
        word = "usft" if "US" in unit else "ft"
        raise InputError(
            f'{label}: the unit of x and y is the {unit}, but nothing says whether "{heading}" is in feet or metres. '
            f'Write length_unit = "{word}" or length_unit = "m" beside the file\'s name.'
        )


def _is_depth(table: CellTable, heading: str, origin: Origin, z: Floats) -> bool:
    if table.source.z:
        return table.source.z == "depth"
    if "positive down" in heading.casefold():
        return True
    project_has_depths = table.job.project.z == "depth"
    axis = systems.vertical_axis(origin.crs, origin.label)
    if axis is None and "z" not in table.job.project.model_fields_set:
        axis = systems.vertical_axis(table.job.project.crs, "The project")
    if axis and axis.points_down and not says(heading, ELEVATIONS):
        return True
    if says(heading, DEPTHS):
        _refuse_contradicting_sign(table, heading, z, project_has_depths=project_has_depths)
        return project_has_depths
    if says(heading, ELEVATIONS) or axis:
        if project_has_depths:
            table.job.monitor.warn(
                f'{table.label}: "{heading}" is read as elevation, though the project has z = "depth".'
            )
        return False
    return project_has_depths


def _refuse_contradicting_sign(table: CellTable, heading: str, z: Floats, *, project_has_depths: bool) -> None:
    """Some programs write depths as negative numbers, so the heading "depth" alone does not give the sign."""
    positive, negative = (z > 0).sum(), (z < 0).sum()
    if positive > negative and not project_has_depths:
        raise InputError(
            f'{table.label}: "{heading}" names a depth, but the project has z = "elevation". If it is depth below '
            'the datum, write z = "depth" at the top of the project or beside the file\'s name; if it is '
            'elevation, write z = "elevation" beside the file\'s name. Depths down a hole belong in [boreholes].'
        )
    if negative > positive and project_has_depths:
        raise InputError(
            f'{table.label}: "{heading}" is mostly negative, but the project has z = "depth", positive down. '
            'Write z = "elevation" beside the file\'s name if negative is down, or z = "depth" if it is up.'
        )
