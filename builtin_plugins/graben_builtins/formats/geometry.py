"""Between features with attributes and tables with a row per vertex."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graben_interfaces import Floats, Ints
from graben_interfaces.table import Table, as_column

WKT = re.compile(r"(MULTI)?(POINT|LINESTRING|POLYGON) ?Z?M? ?\(", re.I)


def vertex_table(
    parts: Sequence[Floats],
    features: Ints | Sequence[int],
    attributes: Mapping[str, Any],
    name: str = "",
    crs: str | None = None,
) -> Table:
    """A table with a row per vertex of the parts, which are (n, 2) or (n, 3) arrays of east, north and z.

    `features` gives each part's index into the columns of `attributes`.
    """
    counts = np.array([len(part) for part in parts], int)
    padded = [part[:, :3] if part.shape[1] > 2 else np.c_[part, np.full(len(part), np.nan)] for part in parts]
    xyz = np.concatenate(padded) if parts else np.empty((0, 3))
    feature = np.repeat(np.asarray(features, int), counts)
    return _flat_table(xyz, np.repeat(np.arange(len(parts)), counts), feature, attributes, name, crs)


def shape_table(shapes: Any, attributes: Mapping[str, Any], name: str = "", crs: str | None = None) -> Table:
    """A table with a row per vertex of an array of Shapely geometries, one for each row of `attributes`."""
    import shapely

    # Collections give their members, those their parts, and polygons their rings.
    parts, features = shapes, np.arange(len(shapes))
    for _ in range(2):
        parts, whole = shapely.get_parts(parts, return_index=True)
        features = features[whole]
    outlines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    parts, whole = shapely.get_parts(outlines, return_index=True)
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    return _flat_table(xyz, part, features[whole][part], attributes, name, crs)


def expand_wkt(table: Table) -> Table:
    """A table with a column of well-known text, as GIS programs export it, as that geometry; any other as it is."""
    heading = next((h for h, cells in table.columns.items() if len(cells) and WKT.match(cells[0])), None)
    if heading is None or table.rows is None:
        return table
    import shapely

    shapes = shapely.from_wkt([text or "POINT EMPTY" for text in table.columns[heading].tolist()])
    flat = shape_table(shapes, {other: cells for other, cells in table.columns.items() if other != heading})
    return replace(flat, rows=table.rows[np.asarray(flat.rows) - 1])


def _flat_table(
    xyz: Floats, part: Ints, feature: Ints, attributes: Mapping[str, Any], name: str = "", crs: str | None = None
) -> Table:
    """Rows are numbered by feature. A z that is zero throughout is how drawings say that they have none."""
    columns: dict[str, Any] = {"easting": xyz[:, 0], "northing": xyz[:, 1]}
    if np.nan_to_num(xyz[:, 2]).any():
        columns["z"] = xyz[:, 2]
    taken = {"easting", "northing", "x", "y", *columns}
    for heading, values in attributes.items():
        columns[f"attribute {heading}" if heading.casefold() in taken else heading] = as_column(values)[feature]
    lines = len(part) > 1 and bool((np.diff(part) == 0).any())
    return Table(columns, name, feature + 1, part if lines else None, crs)


def bridged(line: Floats) -> Floats:
    """For formats that need every z or none: a stretch without z takes it linearly from its two ends."""
    known = np.isfinite(line[:, 2])
    if known.all() or not known.any():
        return line
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(line[:, :2], axis=0).T))]
    z = np.interp(along, along[known], line[known, 2])
    z[-1] = z[0] if (line[0, :2] == line[-1, :2]).all() else z[-1]
    return np.column_stack([line[:, :2], np.where(known, line[:, 2], z)])
