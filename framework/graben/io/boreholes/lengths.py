"""The unit of length of borehole tables that do not state one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import isclose

from graben.io.boreholes.columns import TOTAL_DEPTH
from graben.io.inputs import Field, InputTable, Z, systems
from graben.io.inputs.fields import METRES_PER

_FEET = ("ft", "usft")


def in_unit_of_system(collars: InputTable) -> InputTable:
    """Return the collars with heights in feet if their coordinate system is in feet and nothing says otherwise."""
    system = collars.origins[0].crs
    unstated = _without_unit(collars, (Z, TOTAL_DEPTH))
    if not (system and unstated) or systems.is_local(collars.job.project.crs):
        return collars
    unit = _feet_of(system, collars.label)
    return _assuming(collars, unit, unstated, "as its coordinate system is") if unit else collars


def unit_of_collars(collars: InputTable) -> str:
    """Return "ft" or "usft" if the collars' depths or heights are in feet, else "m"."""
    headings = filter(None, map(collars.heading, (TOTAL_DEPTH, Z)))
    stated = next(filter(None, map(collars.stated_unit, headings)), "m")
    return next((unit for unit in _FEET if METRES_PER[unit] == METRES_PER[stated]), "m")


def in_unit_of_collars(table: InputTable, fields: Sequence[Field], unit: str) -> InputTable:
    """Return a table whose columns of depth are in the collars' `unit`, unless something says otherwise."""
    unstated = _without_unit(table, fields)
    return _assuming(table, unit, unstated, "as the collars are") if unit != "m" and unstated else table


def _without_unit(table: InputTable, fields: Sequence[Field]) -> list[str]:
    headings = dict.fromkeys(filter(None, map(table.heading, fields)))
    return [heading for heading in headings if not table.stated_unit(heading)]


def _assuming(table: InputTable, unit: str, headings: Sequence[str], reason: str) -> InputTable:
    names = " and ".join(f'"{heading}"' for heading in headings)
    table.job.monitor.warn(
        f'{table.label} states no unit for {names}, and is read in feet, {reason}. Write length_unit = "{unit}" or '
        'length_unit = "m" beside the file\'s name, or at the top of the project.'
    )
    return replace(table, source=table.source.model_copy(update={"length_unit": unit}))


def _feet_of(system: str, label: str) -> str | None:
    """The kind of foot in which a coordinate system counts heights, or else x and y, if it does."""
    heights = systems.vertical_axis(system, label)
    metres = heights.metres_per_unit if heights else systems.metres_per_plan_unit(system, label)
    return next((unit for unit in _FEET if isclose(METRES_PER[unit], metres or 1, rel_tol=1e-8)), None)
