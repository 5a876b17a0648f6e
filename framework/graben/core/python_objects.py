"""Data frames and geometries as Python code holds them, recognised without importing pandas or GeoPandas."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from graben_interfaces import Floats

_PLAN_NAMES = (("x", "y"), ("easting", "northing"), ("east", "north"))


def geometries_in(value: Any) -> NDArray[Any] | None:
    """The Shapely geometries of a GeoDataFrame, a series, a list or a single one; None for anything else."""
    if isinstance(value, shapely.Geometry):
        return np.array([value], object)
    if (columns := columns_in(value)) is not None:
        active = getattr(value, "active_geometry_name", None) or "geometry"
        return geometries_in(columns[active]) if active in columns else None
    if not hasattr(value, "__len__") or getattr(value, "ndim", 1) != 1:
        return None
    first = next((member for member in value if member is not None), None)
    if not isinstance(first, shapely.Geometry):
        return None
    members = np.fromiter(value, object)
    return members if shapely.is_valid_input(members).all() else None


def columns_in(value: Any) -> dict[str, Any] | None:
    """The columns of a data frame, a mapping or a structured array by name; None for anything else."""
    if isinstance(value, Mapping):
        names = list(value)
    elif hasattr(value, "columns"):
        names = list(value.columns)
    else:
        names = list(getattr(getattr(value, "dtype", None), "names", None) or ())
    return {str(name): value[name] for name in names} or None


def plan_coordinates(value: Any) -> Floats:
    """Positions as an array: the vertices of geometries, columns named for the axes, or else the numbers as given.

    >>> plan_coordinates({"northing": [20], "Easting": [10]}).tolist(), plan_coordinates(shapely.Point(1, 2)).tolist()
    ([[10.0, 20.0]], [[1.0, 2.0]])
    """
    if (geometries := geometries_in(value)) is not None:
        # An empty geometry has no vertex, and the answers for the others would move up by one.
        present = ~shapely.is_missing(geometries) & ~shapely.is_empty(geometries)
        return shapely.get_coordinates(np.where(present, geometries, shapely.Point(np.inf, np.inf)))
    columns = {name.casefold(): cells for name, cells in (columns_in(value) or {}).items()}
    for east, north in _PLAN_NAMES:
        if east in columns and north in columns:
            return np.column_stack([np.asarray(columns[east], float), np.asarray(columns[north], float)])
    return np.asarray(value, float)
