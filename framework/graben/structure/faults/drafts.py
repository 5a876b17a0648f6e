"""A fault on its way from the user's lines to the network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.structure.faults.settings import ResolvedSettings
from graben_interfaces import FaultKind, Floats

# How far a digitised end may miss what it stops on, unless stated.
_TOLERANCE_PER_LENGTH = 0.02
_LARGEST_TOLERANCE = 25.0  # metres


@dataclass(frozen=True, eq=False)
class Draft:
    """A fault whose ends are not yet settled and whose walls are not yet paired.

    Its `name` is as the user gave it, so pieces share it. `style` is the kind of line that it came from, where a
    ring is the outline of a gap or overlap. `closed` marks a ring fault.
    """

    name: str
    kind: FaultKind
    hanging: Floats
    foot: Floats
    sense_known: bool
    style: Literal["walls", "ring", "trace"]
    settings: ResolvedSettings
    source: str
    closed: bool = False

    @property
    def place(self) -> str:
        """How a message names it."""
        return f"{self.source}, fault {self.name}"

    @property
    def length(self) -> float:
        return (polylines.length(self.hanging) + polylines.length(self.foot)) / 2

    @property
    def ring(self) -> Floats:
        """Anticlockwise around a gap, clockwise around an overlap."""
        return np.vstack([self.foot, self.hanging[::-1], self.foot[:1]])

    @property
    def width(self) -> float:
        """The mean distance in plan between the walls."""
        return abs(polylines.signed_area(self.ring)) / self.length

    @property
    def tolerance(self) -> float:
        """How far a digitised end may miss or overshoot what it stops on."""
        stated, usual = self.settings.tolerance, min(_TOLERANCE_PER_LENGTH * self.length, _LARGEST_TOLERANCE)
        return max(usual if stated is None else stated, 2 * TOLERANCE)

    def reversed(self) -> Draft:
        """Walked the other way, which puts the hanging wall on the other side unless this is undone."""
        return replace(self, hanging=self.hanging[::-1], foot=self.foot[::-1])
