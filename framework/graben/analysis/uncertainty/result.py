"""A model's uncertainty: querying, writing and saving it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graben.analysis.gridding import rasterise
from graben.analysis.uncertainty.calibration import Calibration
from graben.core.geometry import TOLERANCE
from graben.core.geometry.verticals import locate
from graben.core.storage import Format
from graben.modelling.horizons.horizon import plan_positions
from graben_interfaces import Floats, Grid, Mesh, Product, Table

FILE_NAME = "uncertainty.zip"


@dataclass(frozen=True, eq=False)
class DeviationMap:
    """quantity: the "elevation" of a horizon, or the "floor" or vertical "thickness" of a unit where it is present.

    values: the standard deviation in metres at each vertex of `mesh`. sources: by the fit that contributes to it.
    """

    name: str
    quantity: str
    mesh: Mesh
    values: Floats
    sources: Mapping[str, Calibration]

    @property
    def title(self) -> str:
        return f"{self.name}-{self.quantity}-sd"

    @property
    def note(self) -> str:
        """How it was calibrated."""
        if len(self.sources) == 1:
            return next(iter(self.sources.values())).note
        parts = (f"{name} ({source.origin})" for name, source in self.sources.items())
        return f"The sum of independent errors, each calibrated by cross-validation: {', '.join(parts)}."

    def at(self, xy: ArrayLike) -> list[Floats]:
        """Per position the standard deviation on every sheet, lowest first: none in a gap or outside."""
        positions, mesh = plan_positions(xy), self.mesh
        position, triangle, weights = locate(mesh.vertices[:, :2][mesh.triangles], positions)
        z, values = (
            (weights * column[mesh.triangles[triangle]]).sum(1) for column in (mesh.vertices[:, 2], self.values)
        )
        order = np.lexsort((z, position))
        order = order[(np.diff(position[order], prepend=-1) > 0) | (np.diff(z[order], prepend=-np.inf) > TOLERANCE)]
        return np.split(np.maximum(values[order], 0), np.searchsorted(position[order], np.arange(1, len(positions))))

    def grid(self, cell: float | None = None) -> Grid:
        """At regular nodes, NaN where there is no sheet; where there are several, the largest."""
        relief = replace(self.mesh, vertices=np.c_[self.mesh.vertices[:, :2], self.values])
        return rasterise(self.title, relief, cell)


@dataclass(frozen=True, eq=False)
class VolumeRange:
    """polygon: None for the whole area. min_thickness: the cut-off, or 0. built, realizations: cubic metres.

    P10 is the low case: one realization in ten holds less.
    """

    unit: str
    polygon: str | None
    min_thickness: float
    built: float
    realizations: Floats
    density: float | None = None

    @property
    def p10(self) -> float:
        return float(np.quantile(self.realizations, 0.1))

    @property
    def p50(self) -> float:
        return float(np.quantile(self.realizations, 0.5))

    @property
    def p90(self) -> float:
        return float(np.quantile(self.realizations, 0.9))


@dataclass(frozen=True, eq=False)
class Uncertainty:
    maps: tuple[DeviationMap, ...] = ()
    volumes: tuple[VolumeRange, ...] = ()

    def summary(self) -> dict[str, Any]:
        """The value of "uncertainty" in summary.json."""
        return {"maps": [_map_row(one) for one in self.maps], "volumes": [_volume_row(one) for one in self.volumes]}

    def products(self, cell: float | None = None) -> list[Product]:
        """cell: that of the grids, which only grid formats write."""
        products: list[Product] = []
        for one in self.maps:
            columns = dict(zip(("easting", "northing", "elevation"), one.mesh.vertices.T, strict=True))
            products += [Table({**columns, "sd_m": one.values}, one.title), one.grid(cell)]
        if rows := [_volume_row(one) for one in self.volumes]:
            products.append(Table({heading: [row[heading] for row in rows] for heading in rows[0]}, "volume-ranges"))
        return products

    def save(self, folder: Path) -> None:
        _FORMAT.save(folder / FILE_NAME, self)

    @classmethod
    def load(cls, folder: Path) -> Uncertainty:
        return _FORMAT.load(folder / FILE_NAME)


def _map_row(one: DeviationMap) -> dict[str, Any]:
    return {
        "name": one.name,
        "quantity": one.quantity,
        "median_sd_m": float(np.median(one.values)),
        "max_sd_m": float(one.values.max()),
        "calibration": {name: asdict(source) for name, source in one.sources.items()},
        "note": one.note,
    }


def _volume_row(one: VolumeRange) -> dict[str, Any]:
    volumes = {"built": one.built, "p10": one.p10, "p50": one.p50, "p90": one.p90}
    return {
        "unit": one.unit,
        "polygon": one.polygon,
        "min_thickness_m": one.min_thickness,
        **{f"{case}_m3": volume for case, volume in volumes.items()},
        **{f"{case}_t": one.density and one.density * volume for case, volume in volumes.items()},
        "realizations": len(one.realizations),
    }


_FORMAT = Format("graben-uncertainty", (Uncertainty, DeviationMap, VolumeRange, Calibration, Mesh))
