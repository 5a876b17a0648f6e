"""The fitted surfaces: a structure, and the thicknesses that are stacked on it or hung from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from graben.modelling.horizons.fitting import checked_values
from graben.modelling.horizons.method import Method
from graben.modelling.successions.corrections import Corrections
from graben.modelling.successions.thickness import Thickness
from graben.modelling.successions.walls import Walls
from graben.structure.fault_surfaces.sides import distinct
from graben_interfaces import Floats, Samples, Sites, Surface

Memo: TypeAlias = dict["Level", tuple[Floats, Floats]]
"""The elevations of levels at one set of sites: as they are, and with the last thickness signed."""


@dataclass(frozen=True, eq=False)
class Structure:
    """One fit of the interpolator, with the faults.

    Attributes
    ----------
    samples
        With the model's walls: the surface's own picks, then points that other surfaces lend, then the cut-offs.
    holes
        The hole of each of its own picks, or "".
    corrections
        For the picks that were not fitted, since they would have made a throw swing.
    """

    surface: Surface
    method: Method
    walls: Walls
    samples: Samples
    holes: Sequence[str]
    corrections: Corrections = field(default_factory=Corrections)

    def at(self, sites: Sites) -> Floats:
        if not len(sites):
            return np.zeros(0)
        own, which = distinct(self.walls.for_network(sites))
        return checked_values(self.surface.predict(own), own, self.surface)[which] + self.corrections.at(sites)


@dataclass(frozen=True, eq=False)
class Level:
    """A surface: a structure, or a thickness above (`sign` 1) or below (-1) its parent, or else a constant."""

    name: str
    structure: Structure | None = None
    parent: Level | None = None
    sign: int = 0
    thickness: Thickness | None = None
    constant: float = 0.0

    @property
    def root(self) -> Level:
        return self.parent.root if self.parent else self

    @property
    def layers(self) -> list[Thickness]:
        """The thicknesses between the root and this level."""
        return [*self.parent.layers, self.thickness] if self.parent and self.thickness else []

    def at(self, sites: Sites, memo: Memo | None = None, signed: bool = False) -> Floats:
        """The elevations. With `signed`, the level crosses its parent where the layer between them pinches out."""
        memo = {} if memo is None else memo
        if self not in memo:
            if self.parent and self.thickness:
                base, thickness = self.parent.at(sites, memo), self.thickness.at(sites)
                memo[self] = base + self.sign * np.maximum(thickness, 0), base + self.sign * thickness
            else:
                z = self.structure.at(sites) if self.structure else np.full(len(sites), self.constant)
                memo[self] = z, z
        touching, crossing = memo[self]
        return crossing if signed else touching
