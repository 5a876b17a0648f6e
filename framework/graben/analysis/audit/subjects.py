"""What is audited: finished meshes, each with the inputs that it should honour."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from graben.core.boreholes.holes import Boreholes
from graben.core.observations import Picks
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Mesh

LOG_PRECISION = 0.0101
"""Metres. Logs and picks are written to the centimetre, so a misfit up to this is rounding."""

USUAL_TOLERANCE = 0.05
"""Metres. A core is seldom measured better than this."""


@dataclass(frozen=True, eq=False)
class AuditedHorizon:
    """A horizon's mesh and the picks that it should pass through."""

    name: str
    mesh: Mesh
    picks: Picks
    area: shapely.Geometry
    stated_heights: Floats = field(default_factory=lambda: np.empty(0))
    """The elevations of the cut-off lines that the user gave."""
    erosive: bool = False
    """Whether it is the ground or an unconformity, which other horizons may cross."""


@dataclass(frozen=True, eq=False)
class AuditedUnit:
    """A unit's solid, and how to find its evidence in the logs."""

    name: str
    solid: Mesh
    prisms: Prisms
    aliases: tuple[str, ...] = ()
    parent: str | None = None
    """The seam that it is a split of."""
    between: tuple[str, str] | None = None
    """For a zone, its top and base horizons. A zone has no logs."""
    stated_holes: tuple[str, ...] = ()
    """The holes for which the project states a status in place of the log."""
    points: Picks | None = None
    """Further points on its floor."""
    stated_heights: Floats = field(default_factory=lambda: np.empty(0))
    """The elevations of the cut-off lines that the user gave."""


@dataclass(frozen=True, eq=False)
class AuditedStack:
    """All units, and the holes that were drilled through them."""

    units: tuple[AuditedUnit, ...]
    area: shapely.Geometry
    boreholes: Boreholes = field(default_factory=Boreholes)
    ground: Mesh | None = None
    fault_labels: tuple[str, ...] = ()
    max_parting: float = 0.0
    bottom: float | None = None
    """The elevation at which the project ends a unit that has no floor."""

    def ancestors(self, name: str) -> set[str]:
        """Return the seams that hold this unit as a split, or as a split of a split."""
        parent = next(unit.parent for unit in self.units if unit.name == name)
        return set() if parent is None else {parent} | self.ancestors(parent)

    def descendants(self, name: str) -> set[str]:
        """Return this seam's splits, and theirs."""
        return {unit.name for unit in self.units if name in self.ancestors(unit.name)}

    def related(self, first: str, second: str) -> bool:
        """Return whether one of two units is part of the other."""
        return first in self.ancestors(second) or second in self.ancestors(first)


@dataclass(frozen=True)
class Tolerance:
    """How far a contact may be from its place, in metres."""

    noticed: float = LOG_PRECISION
    """A greater misfit is mentioned."""
    allowed: float = USUAL_TOLERANCE
    """A greater misfit fails the audit."""
