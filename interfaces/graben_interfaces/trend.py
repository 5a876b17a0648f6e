"""Trend functions: how the influence of one type of fault falls off."""

from __future__ import annotations

from abc import abstractmethod

from graben_interfaces.arrays import Floats
from graben_interfaces.plugin import Plugin


class TrendFunction(Plugin):
    """Two profiles over a distance that runs from 0 to 1 at the edge of the fault's influence."""

    kind = "trend"

    @abstractmethod
    def across(self, distance: Floats, wall: int) -> Floats:
        """The share of that wall's displacement left at a distance from the fault: 1 at 0."""

    @abstractmethod
    def along(self, distance: Floats) -> Floats:
        """The share of the throw left at a distance along strike from the fault's centre: 1 at 0."""
