"""The area that horizons and solids cover, and how finely it is meshed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE
from graben.core.limits import check_grid, check_mesh_memory
from graben_interfaces import Floats, InputError

_DEFAULT_NODES = 25_000  # enough for smooth contours, and meshed in under a second
_MARGIN = 0.05  # around the data, as a share of their longer side
_FINEST = 20 * TOLERANCE  # metres; anything finer would merge with its neighbours


@dataclass(frozen=True)
class Area:
    """The part of the plan that is modelled, and the size of its mesh.

    Attributes
    ----------
    cell
        The grid's spacing.
    spacing
        The longest step along a cut-off line.
    """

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
    horizons: int = 1,
    units: int = 0,
) -> Area:
    """The extent, the boundary or their common part; without either, a box with a margin around the data.

    The numbers of `horizons` and `units` tell whether their meshes will fit in memory.
    """
    data_box = shapely.box(*data[:, :2].min(0), *data[:, :2].max(0))
    polygon = _common_part(extent, boundary) if extent or boundary is not None else _with_margin(data_box)
    shapely.prepare(polygon)
    west, south, east, north = polygon.bounds
    width, height = east - west, north - south
    cell = cell or _round_size(np.sqrt(width * height / _DEFAULT_NODES))
    spacing = spacing or cell
    check_grid(polygon.bounds, cell)
    check_mesh_memory(polygon.bounds, cell, horizons=horizons, units=units)
    if min(cell, spacing, width, height) < _FINEST or spacing < cell / 100:
        raise InputError(
            f"grid: a cell of {cell:g} m with cut-off points every {spacing:g} m is too fine. Keep both above "
            f"{_FINEST:g} m and the spacing above a hundredth of the cell, and give coordinates in metres."
        )
    if not shapely.dwithin(polygon, data_box, width + height):
        raise InputError(
            f"grid: the area spans x {west:,.0f} to {east:,.0f} and y {south:,.0f} to {north:,.0f}, far from the data "
            f"around x {data[0, 0]:,.0f}, y {data[0, 1]:,.0f}. Give it as easting and northing, in the data's system."
        )
    return Area(polygon, float(cell), float(spacing))


def _common_part(
    extent: tuple[float, float, float, float] | None, boundary: shapely.Geometry | None
) -> shapely.Geometry:
    shapes = [shapely.box(*extent)] if extent else []
    if boundary is not None:
        shapes.append(shapely.make_valid(boundary, method="structure", keep_collapsed=False))
    parts = shapely.get_parts(shapely.intersection_all(shapes))
    polygon = shapely.union_all(parts[shapely.area(parts) > 0])
    if polygon.is_empty:
        raise InputError("grid: the boundary encloses nothing within the extent. Correct or remove one of them.")
    return polygon


def _with_margin(box: shapely.Geometry) -> shapely.Geometry:
    west, south, east, north = box.bounds
    margin = _MARGIN * max(east - west, north - south)
    if margin < TOLERANCE:
        raise InputError("All picks lie at one position, so they span no area. Give an extent in [grid].")
    return shapely.box(west - margin, south - margin, east + margin, north + margin)


def _round_size(size: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten."""
    decade = 10.0 ** np.floor(np.log10(size))
    options = [step * decade for step in (1, 2, 2.5, 5, 10)]
    return float(min(options, key=lambda option: abs(np.log(option / size))))
