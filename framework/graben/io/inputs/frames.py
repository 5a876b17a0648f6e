"""Arrays, data frames and geometries from Python as inputs. Named columns are read like those of a file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from graben.core.observations import FaultLine, FaultPoints
from graben.core.plugins.registry import Registry
from graben.core.python_objects import columns_in, geometries_in
from graben.io.inputs import systems
from graben.io.inputs.axes import says
from graben.io.inputs.faults import fault_lines_in
from graben.io.inputs.fields import DEPTHS, LATITUDES, LONGITUDES, STANDARD, Field, X, Y, Z
from graben.io.inputs.polygons import polygons_in
from graben.io.inputs.table import InputTable, Origin
from graben.io.job import Job
from graben.io.project.schema import Project
from graben.io.project.sources import Source
from graben_interfaces import Floats, InputError, Ints, Monitor
from graben_interfaces.table import as_column

_CODE = Field("code", ("class", "class_code", "facies"))
_FURTHEST = 1e10  # metres; anything beyond is a marker for no value


@dataclass(frozen=True)
class PythonInputs:
    """Converts the arguments of one call. A GeoDataFrame in another system than the first is reprojected."""

    _job: Job

    @classmethod
    def among(cls, arguments: Iterable[object], registry: Registry, monitor: Monitor) -> PythonInputs:
        """A converter into the coordinate system of the first of the arguments that has one in metres."""
        declared = filter(None, map(_system_of, arguments))
        crs = next((system for system in declared if systems.metres_per_plan_unit(system, "An argument") == 1), None)
        return cls(Job(Project.model_construct({"z"}, crs=crs), Path(), registry, monitor))

    def points(self, value: Any, label: str) -> Floats:
        """Finite rows of easting, northing and elevation."""
        table = self._table(value, label, needs=(X, Y, Z))
        return _finite_rows(value if table is None else table.xyz(), label, headings="xyz", fewest=1)

    def coded_points(self, value: Any, label: str) -> Floats:
        """Finite rows of easting, northing, elevation and a class's code."""
        table = self._table(value, label, needs=(X, Y, Z))
        if table is not None:
            others = [heading for heading in table.columns if not says(heading, X, Y, Z)]
            heading = others[0] if len(others) == 1 else table.heading(_CODE)
            if heading is None:
                raise InputError(f'{label}: no column holds the class\'s code. Name that column "code".')
            value = np.column_stack([table.xyz(), table.values(heading)])
        return _finite_rows(value, label, headings=("x", "y", "z", "code"), fewest=1)

    def located(self, value: Any, label: str) -> Any:
        """Named columns with their position under "x", "y" and perhaps "z"; bare numbers as they are."""
        table = self._table(value, label, needs=(X, Y))
        if table is None:
            return value
        position = table.xyz() if table.has(Z) else table.xy()
        return {**table.columns, **dict(zip("xyz", position.T, strict=False))}

    def area(self, value: Any, label: str) -> shapely.Geometry:
        """All that some polygons, closed lines or rows of corners enclose."""
        if isinstance(value, shapely.Geometry) and shapely.get_dimensions(value) == 2:
            return value
        table = self._table(value, label, needs=(X, Y))
        if table is None:
            return shapely.Polygon(_finite_rows(value, label, headings="xy", fewest=3))
        if table.parts is None:
            return shapely.union_all(list(polygons_in(table).values()))
        # Named by its row, a polygon keeps its holes, and one that lies inside another does not become a hole.
        plan = {heading: table.columns[heading] for heading in (table.require(X), table.require(Y))}
        return shapely.union_all(list(polygons_in(replace(table, columns={**plan, "name": table.rows})).values()))

    def faults(self, value: Any) -> list[FaultLine | FaultPoints]:
        """Faults whose points are arrays, from a table of faults or from faults and geometries in a sequence."""
        if isinstance(value, FaultLine | FaultPoints):
            value = [value]
        if columns_in(value) is not None or geometries_in(value) is not None:
            table = self._table(value, "faults", needs=(X, Y))
            if table is None:
                raise InputError('faults: no columns hold x and y. Name them "x" and "y".')
            return list(fault_lines_in(table)) if len(table) else []
        faults: list[FaultLine | FaultPoints] = []
        for fault in value:
            if isinstance(fault, FaultLine):
                faults += [replace(fault, points=line) for line in self._lines(fault.points, f"fault {fault.name}")]
            elif isinstance(fault, FaultPoints):
                table = self._table(fault.points, f"fault {fault.name}", needs=(X, Y, Z))
                faults.append(fault if table is None else replace(fault, points=table.xyz()))
            else:
                raise InputError(
                    'faults: give each as graben.FaultLine("name", points) or as graben.FaultPoints, '
                    "or give them all as one data frame or as Shapely lines."
                )
        return faults

    def _lines(self, value: Any, label: str) -> list[Any]:
        table = self._table(value, label, needs=(X, Y))
        if table is None:
            return [value]
        vertices = table.xyz() if table.has(Z) else table.xy()
        return [vertices] if table.parts is None else np.split(vertices, np.flatnonzero(np.diff(table.parts)) + 1)

    def _table(self, value: Any, label: str, needs: Sequence[Field]) -> InputTable | None:
        """None if the value is bare numbers, whose order alone tells what they are."""
        geometries, columns = geometries_in(value), columns_in(value) or {}
        parts = None
        if geometries is not None:
            attributes = {name: _cells(cells) for name, cells in columns.items() if geometries_in(cells) is None}
            columns, rows, parts = _vertex_rows(geometries, attributes, label)
        elif any(says(heading, X, Y) for heading in columns) or any(says(heading, Z) for heading in list(columns)[:2]):
            columns = _equally_long(columns, label)
            rows = 1 + np.arange(len(next(iter(columns.values()))))
        else:
            return None
        source = Source(file=label, nulls=(), columns=_unnamed_height(columns) if geometries is None else {})
        origin = Origin(label, label, self._usable_system(value, columns, label))
        table = InputTable(self._job, source, columns, rows, (origin,), np.zeros(len(rows), np.int32), parts)
        _check_headings(table, needs)
        return table

    def _usable_system(self, value: Any, columns: Iterable[str], label: str) -> str:
        system = _system_of(value)
        if system is None and any(says(heading, LONGITUDES, LATITUDES) for heading in columns):
            system = systems.WGS84
        if system is None:
            return systems.LOCAL
        can_be_reprojected = self._job.project.crs and systems.is_geographic(system, label)
        if systems.metres_per_plan_unit(system, label) != 1 and not can_be_reprojected:
            raise InputError(
                f"{label}: the coordinates are not in metres. Project them, as GeoPandas does with "
                "frame.to_crs(frame.estimate_utm_crs()), and give z in metres too."
            )
        return system


def _system_of(value: object) -> str | None:
    crs = getattr(value, "crs", None)
    return str(crs.to_string()) if crs is not None and hasattr(crs, "to_wkt") else None


def _cells(column: Any) -> NDArray[Any]:
    """A column as numbers or text, without the markers that pandas has for no value."""
    cells = np.asarray(column)
    if cells.dtype.kind == "O" and hasattr(column, "isna"):
        cells = np.where(np.asarray(column.isna()), np.array(None), cells)
    return as_column(cells) if cells.ndim == 1 else cells


def _equally_long(columns: dict[str, Any], label: str) -> dict[str, NDArray[Any]]:
    """The columns as arrays. A single value in a mapping holds for every row."""
    arrays = {name: _cells(column) for name, column in columns.items()}
    shapes = {cells.shape for cells in arrays.values() if cells.ndim} or {(1,)}
    shape, *others = shapes
    if others or len(shape) > 1:
        raise InputError(f"{label}: the columns differ in length or repeat a name. Give each once, in full.")
    return {name: cells if cells.ndim else as_column(np.full(shape, cells)) for name, cells in arrays.items()}


def _vertex_rows(
    geometries: NDArray[Any], attributes: dict[str, NDArray[Any]], label: str
) -> tuple[dict[str, NDArray[Any]], Ints, Ints | None]:
    """The columns with a row per vertex, the number of each vertex's geometry, and its line or ring."""
    if len(absent := np.flatnonzero(shapely.is_missing(geometries) | shapely.is_empty(geometries))):
        raise InputError(f"{label}, row {absent[0] + 1}: it has no geometry. Correct or remove it.")
    pieces, owner = shapely.get_parts(geometries, return_index=True)
    pieces, inner = shapely.get_parts(pieces, return_index=True)  # a collection may hold multi-part members
    outlines = np.where(shapely.get_dimensions(pieces) == 2, shapely.boundary(pieces), pieces)
    lines, piece = shapely.get_parts(outlines, return_index=True)
    xyz, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    row = owner[inner[piece[line]]]
    columns = {name: cells[row] for name, cells in attributes.items() if not says(name, X, Y)}
    columns |= {"easting": xyz[:, 0], "northing": xyz[:, 1]}
    has_own_z = np.nan_to_num(xyz[:, 2]).any() if any(says(name, Z) for name in columns) else shapely.has_z(lines).any()
    if has_own_z:
        columns = {name: cells for name, cells in columns.items() if not says(name, Z)} | {"z": xyz[:, 2]}
    return columns, row + 1, line if len(line) > len(lines) else None


def _unnamed_height(columns: dict[str, NDArray[Any]]) -> dict[str, str]:
    """Beside x and y, a third and last column of numbers is z under any name that means nothing else."""
    others = [name for name, cells in columns.items() if cells.dtype.kind in "iuf" and not says(name, *STANDARD)]
    has_no_z = not any(says(name, Z) for name in columns)
    return {Z.key: others[0]} if len(columns) == 3 and len(others) == 1 and has_no_z else {}


def _check_headings(table: InputTable, needs: Sequence[Field]) -> None:
    """The errors that a file would get, with the fixes that Python has."""
    for field in needs:
        if not table.has(field):
            raise InputError(
                f"{table.label}: no column holds {field.key}; the columns are {', '.join(table.columns)}. "
                f'Name that column "{field.key}".'
            )
    heading = table.heading(Z)
    if heading and says(heading, DEPTHS) and "positive down" not in heading.casefold():
        depths = table.values(heading)
        if (depths > 0).sum() > (depths < 0).sum():
            raise InputError(
                f'{table.label}: "{heading}" names a depth, and a model needs elevations. Name the column '
                '"depth (positive down)" if it is depth below the datum, or else "elevation".'
            )


def _finite_rows(values: Any, label: str, *, headings: Sequence[str], fewest: int) -> Floats:
    expected = f"Give at least {fewest} row{'s' * (fewest > 1)} of {', '.join(headings)}."
    try:
        rows = np.array(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{label}: this is not a table of numbers. {expected}") from None
    if rows.ndim != 2 or rows.shape[1] != len(headings) or len(rows) < fewest:
        raise InputError(f"{label}: the shape is {rows.shape}. {expected}")
    if len(broken := np.flatnonzero(~(np.abs(rows) < _FURTHEST).all(axis=1))):
        raise InputError(f"{label}, row {broken[0] + 1}: {rows[broken[0]]} is not a position. Correct or remove it.")
    return rows
