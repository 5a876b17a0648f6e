"""A finished unit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from graben.core.observations import Picks
from graben.modelling.successions.reserves import Reserve, reserves
from graben.modelling.successions.thickness import ThicknessSamples
from graben.structure.solids import Prisms
from graben_interfaces import Bools, FaultNetwork, Floats, Mesh


@dataclass(frozen=True)
class HoleRecord:
    """What one hole shows of a unit. top, base: depths along the hole; None where it has no intercept."""

    hole: str
    status: str
    top: float | None = None
    base: float | None = None


@dataclass(frozen=True, eq=False)
class Unit:
    """A seam or zone as a closed solid, with its volumes and the record of its holes.

    Attributes
    ----------
    solid : Mesh
        Closed shells, grouped as floor, roof, fault and boundary.
    prisms : Prisms
        The same rock as upright prisms.
    fault_faces, network
        The faults on its floor, as faces grouped by fault and as cut-off lines.
    fingerprint : str
        A digest of all that shaped the solid.
    across_faults : array of bool
        Per prism, whether its floor and roof lie on different walls; only a model of an earlier release has any.
    floor_picks : Picks or None
        The logged and given points on its floor, with their holes.
    thickness : ThicknessSamples or None
        What its thickness was fitted to; None for a zone, or a unit whose roof is an erosion surface.
    holes : tuple of HoleRecord
        What each hole shows of it.
    density : float or None
        In tonnes per cubic metre.
    net_share : float
        The logged length without partings over that with them.
    reserves : tuple of Reserve
        The rows of the volume table, the whole unit first.
    found : mapping
        What the interpolators chose.
    parent : str or None
        The seam that it is a split of, whose solid and volume include its own.
    net : Prisms or None
        For a seam with splits, one prism per pass through it, as thick as the splits together.
    """

    name: str
    solid: Mesh
    prisms: Prisms
    fault_faces: Mesh
    network: FaultNetwork
    fingerprint: str
    across_faults: Bools
    floor_picks: Picks | None = None
    thickness: ThicknessSamples | None = None
    holes: tuple[HoleRecord, ...] = ()
    density: float | None = None
    net_share: float = 1.0
    reserves: tuple[Reserve, ...] = ()
    found: Mapping[str, Any] = field(default_factory=dict)
    parent: str | None = None
    net: Prisms | None = None

    @property
    def volume(self) -> float:
        return float(self.prisms.volumes.sum())

    @property
    def floor(self) -> Mesh:
        """Where the unit is present, facing up."""
        if self.net:
            return replace(self.net, roof_on_fault=np.zeros_like(self.net.roof_on_fault)).isopach[0]
        part = self._part("floor")
        return Mesh(part.vertices, part.triangles[:, ::-1])

    @property
    def roof(self) -> Mesh:
        part = self._part("roof")
        return Mesh(part.vertices, part.triangles)

    def _part(self, name: str) -> Mesh:
        return self.solid.select(np.flatnonzero(self.solid.groups == self.solid.group_names.index(name)))

    def isopach(self) -> tuple[Mesh, Floats]:
        """The floor where its own roof lies over it, and the vertical thickness at each of its vertices."""
        prisms = self.net or self.prisms
        if self.across_faults.any():
            prisms = replace(prisms, floor_on_fault=prisms.floor_on_fault | self.across_faults)
        return prisms.isopach

    def measure(
        self, polygons: Mapping[str, shapely.Geometry] | None = None, min_thickness: float = 0.0
    ) -> list[Reserve]:
        """The volume table for other polygons, or another cut-off."""
        return reserves(self.net or self.prisms, polygons or {}, min_thickness)
