"""Volume, area and mean thickness of prisms: exact, also inside polygons and above a thickness cut-off."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.geometry.pieces import Pieces, mean_of_corners
from graben.structure.solids import Prisms
from graben_interfaces import Floats

_HEIGHT = "vertical thickness"


@dataclass(frozen=True)
class Reserve:
    """One row of the volume table.

    Attributes
    ----------
    polygon, block
        None for all of them. Fault blocks count from 1, largest first.
    min_thickness_m
        The cut-off, as true thickness.
    area_m2
        In plan, as the mean of floor and roof, so that a repeated sheet counts twice.
    """

    polygon: str | None
    block: int | None
    min_thickness_m: float
    volume_m3: float
    area_m2: float
    mean_vertical_thickness_m: float
    mean_true_thickness_m: float


def reserves(prisms: Prisms, polygons: Mapping[str, shapely.Geometry], min_thickness: float = 0.0) -> list[Reserve]:
    """Return the rows for the whole unit and then for each polygon.

    Each has a total and its fault blocks, first without the cut-off and then with it.
    """
    whole = Pieces.of(prisms.xy[prisms.triangles], {_HEIGHT: prisms.roof - prisms.floor})
    slopes = slope_factors(prisms)
    rows: list[Reserve] = []
    for name, polygon in [(None, None), *polygons.items()]:
        pieces = whole if polygon is None else _within(whole, polygon)
        for cutoff in sorted({0.0, min_thickness}):
            thick = _thicker_than(pieces, cutoff * slopes) if cutoff else pieces
            rows += _rows(thick, prisms, slopes, name, cutoff)
    return rows


def slope_factors(prisms: Prisms) -> Floats:
    """Return each prism's sloping area over its plan area, which is also its vertical over its true thickness."""
    bedding = np.where(prisms.floor_on_fault[:, None], prisms.roof, prisms.floor)
    corners = np.dstack([prisms.xy[prisms.triangles], bedding])
    edges = corners[:, 1:] - corners[:, :1]
    normal = np.cross(edges[:, 0], edges[:, 1])
    return np.maximum(np.linalg.norm(normal, axis=1) / np.maximum(np.abs(normal[:, 2]), 1e-12), 1)


def _within(pieces: Pieces, polygon: shapely.Geometry) -> Pieces:
    cut = pieces.cut_along(polygon)
    return cut.select(cut.inside(polygon))


def _thicker_than(pieces: Pieces, least: Floats) -> Pieces:
    """Return the parts of the pieces that reach a vertical thickness, which is given per prism."""
    cut = pieces.cut_at_zero(pieces[_HEIGHT] - least[pieces.source, None])
    return cut.select(mean_of_corners(cut[_HEIGHT] - least[cut.source, None]) >= 0)


def _rows(pieces: Pieces, prisms: Prisms, slopes: Floats, polygon: str | None, cutoff: float) -> Iterator[Reserve]:
    """Yield the total of some pieces and, if the unit has several fault blocks, that of each block among them."""
    # A wedge against a fault has a roof or a floor but not both.
    sheets = 1 - (prisms.floor_on_fault.astype(float) + prisms.roof_on_fault) / 2
    prism, areas, count = pieces.source, pieces.areas, int(prisms.block.max(initial=0)) + 1
    volumes = np.bincount(prisms.block[prism], areas * pieces.mean(_HEIGHT), count)
    in_plan = np.bincount(prisms.block[prism], areas * sheets[prism], count)
    sloping = np.bincount(prisms.block[prism], areas * sheets[prism] * slopes[prism], count)

    def row(block: int | None, volume: float, area: float, sloping_area: float) -> Reserve:
        vertical, true = (float(volume / size) if size else 0.0 for size in (area, sloping_area))
        return Reserve(polygon, block, cutoff, float(volume), float(area), vertical, true)

    yield row(None, volumes.sum(), in_plan.sum(), sloping.sum())
    for block in np.flatnonzero(volumes > 0).tolist() if count > 1 else ():
        yield row(block + 1, volumes[block], in_plan[block], sloping[block])
