"""The area that horizons and solids cover, and how finely it is meshed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE
from graben.core.limits import check_grid
from graben_interfaces import Floats, InputError

_DEFAULT_NODES = 25_000
_MARGIN = 0.05


@dataclass(frozen=True)
class Area:
    """cell: the grid's spacing. spacing: the longest step along a cut-off line."""

    polygon: shapely.Geometry
    cell: float
    spacing: float


def choose_area(
    data: Floats,
    *,
    extent: tuple[float, float, float, float] | None = None,
    boundary: shapely.Geometry | None = None,
    cell: float | None = None,
    spacing: float | None = None,
) -> Area:
    """The extent, the boundary or their common part; without either, a box with a margin around the data."""
    shapes = [shapely.box(*extent)] if extent else []
    if boundary is not None:
        shapes.append(shapely.make_valid(boundary, method="structure", keep_collapsed=False))
    if shapes:
        parts = shapely.get_parts(shapely.intersection_all(shapes))
        polygon = shapely.union_all(parts[shapely.area(parts) > 0])
        if polygon.is_empty:
            raise InputError("grid: the boundary encloses nothing within the extent. Correct or remove one of them.")
    else:
        low, high = data[:, :2].min(0), data[:, :2].max(0)
        margin = _MARGIN * (high - low).max()
        if margin < TOLERANCE:
            raise InputError("All picks lie at one position, so they span no area. Give an extent in [grid].")
        polygon = shapely.box(*(low - margin), *(high + margin))
    shapely.prepare(polygon)
    west, south, east, north = polygon.bounds
    cell = cell or _round_size(np.sqrt((east - west) * (north - south) / _DEFAULT_NODES))
    check_grid(polygon.bounds, cell)
    spacing = spacing or cell
    if min(cell, spacing, east - west, north - south) < 20 * TOLERANCE or spacing < cell / 100:
        raise InputError(
            f"grid: a cell of {cell:g} m with cut-off points every {spacing:g} m is too fine. Keep both above "
            f"{20 * TOLERANCE:g} m and the spacing above a hundredth of the cell, and give coordinates in metres."
        )
    if not shapely.dwithin(polygon, shapely.box(*data[:, :2].min(0), *data[:, :2].max(0)), east - west + north - south):
        raise InputError(
            f"grid: the area spans x {west:,.0f} to {east:,.0f} and y {south:,.0f} to {north:,.0f}, far from the data "
            f"around x {data[0, 0]:,.0f}, y {data[0, 1]:,.0f}. Give it as easting and northing, in the data's system."
        )
    return Area(polygon, float(cell), float(spacing))


def _round_size(size: float) -> float:
    decade = 10.0 ** np.floor(np.log10(size))
    return float(min((step * decade for step in (1, 2, 2.5, 5, 10)), key=lambda option: abs(np.log(option / size))))
