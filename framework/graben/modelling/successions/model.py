"""The units of a project: querying, saving and opening them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graben.core.geometry import TOLERANCE
from graben.core.geometry.verticals import elevations
from graben.core.observations import Picks
from graben.core.storage import Format
from graben.modelling.horizons.horizon import plan_positions
from graben.modelling.successions.columns import BlockModel, block_model, intervals
from graben.modelling.successions.reserves import Reserve
from graben.modelling.successions.results import unit_products, unit_summary, unit_tables
from graben.modelling.successions.thickness import ThicknessSamples
from graben.modelling.successions.unit import HoleRecord, Unit
from graben.structure.solids import Prisms
from graben_interfaces import Fault, FaultEnd, FaultNetwork, Floats, InputError, Mesh, Product, Sites

FILE_NAME = "seams.zip"


@dataclass(frozen=True)
class LogEntry:
    """One pass of a predicted log.

    Attributes
    ----------
    top, base
        Depths below the collar; None if its elevation is unknown.
    """

    unit: str
    roof: float
    floor: float
    block: int
    top: float | None
    base: float | None

    @property
    def thickness(self) -> float:
        return self.roof - self.floor


@dataclass(frozen=True, eq=False)
class SeamModel:
    """The units of a project, as solids over one area.

    Attributes
    ----------
    units
        From top to bottom.
    area
        What they cover.
    ground
        The topography, if the project has one.
    methods
        The plugins and options used.
    changes
        Per unit, how it differs from the build before; empty at first.
    hole_paths
        By hole, positions (n, 3) from its collar to its end.
    polygons
        Those of the volume table.
    """

    units: Mapping[str, Unit]
    area: shapely.Geometry
    ground: Mesh | None = None
    methods: Mapping[str, Any] = field(default_factory=dict)
    changes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    hole_paths: Mapping[str, Floats] = field(default_factory=dict)
    polygons: Mapping[str, shapely.Geometry] = field(default_factory=dict)

    def log_at(self, xy: ArrayLike, collar: float | None = None) -> list[LogEntry]:
        """What a vertical hole would meet, from the top down. Its collar is on the ground unless given."""
        position = plan_positions(xy)
        if len(position) != 1 or not shapely.dwithin(self.area, shapely.Point(position[0]), 1e-6):
            west, south, east, north = self.area.bounds
            raise InputError(
                f"A log needs one position within the model, which spans {west:.0f} to {east:.0f} east and "
                f"{south:.0f} to {north:.0f} north; this is {position[:2].tolist()}."
            )
        if collar is None and self.ground and len(ground := elevations(self.ground, position)[0]):
            collar = float(ground[-1])
        entries = [
            LogEntry(
                name, roof, floor, block + 1, *((None, None) if collar is None else (collar - roof, collar - floor))
            )
            for name, unit in self.units.items()
            if unit.parent is None
            for floor, roof, block in zip(
                *(part.tolist() for part in intervals(unit.prisms, position)[1:]), strict=True
            )
        ]
        return sorted((self._named(entry, position) for entry in entries), key=lambda entry: -entry.roof)

    def _named(self, entry: LogEntry, position: Floats) -> LogEntry:
        """A pass through a seam that has split takes the name of the split that fills it."""
        for name, unit in self.units.items():
            if unit.parent == entry.unit:
                _, floors, roofs, _ = intervals(unit.prisms, position)
                if (np.abs(floors - entry.floor) + np.abs(roofs - entry.roof) < TOLERANCE).any():
                    return self._named(replace(entry, unit=name), position)
        return entry

    def block_model(self, cell: tuple[float, float, float], samples: int = 3) -> BlockModel:
        """The share of each block that each unit fills. A seam with splits counts as one unit."""
        whole = {name: unit.prisms for name, unit in self.units.items() if unit.parent is None}
        return block_model(whole, self.area.bounds, cell, samples)

    def summary(self) -> dict[str, Any]:
        """The part of summary.json that is about units."""
        units = {name: unit_summary(unit) for name, unit in self.units.items()}
        return {"units": units, "stack": {"order": list(units), **self.methods}, "changes": dict(self.changes)}

    def products(self) -> list[Product]:
        meshes = [product for unit in self.units.values() for product in unit_products(unit)]
        return [*meshes, *unit_tables(list(self.units.values()))]

    def save(self, folder: Path) -> None:
        _FORMAT.save(folder / FILE_NAME, self)

    @classmethod
    def load(cls, folder: Path) -> SeamModel:
        return _FORMAT.load(folder / FILE_NAME)


_FORMAT = Format(
    "graben-seams",
    (SeamModel, Unit, HoleRecord, Reserve, Prisms, ThicknessSamples, Picks, Sites, Mesh, FaultNetwork, Fault, FaultEnd),
)
