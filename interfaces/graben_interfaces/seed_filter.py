"""Seed filters: which samples may inform which sites."""

from __future__ import annotations

from abc import ABC, abstractmethod

from graben_interfaces.arrays import Bools, Ints
from graben_interfaces.faults import FaultNetwork
from graben_interfaces.plugin import Plugin
from graben_interfaces.sites import Sites


class SeedRules(ABC):
    """A seed filter bound to one fault network."""

    @abstractmethod
    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        """Whether seed `candidates[i, j]` may inform site i. A candidate of -1 is padding and is refused."""


class SeedFilter(Plugin):
    kind = "seed-filter"

    @abstractmethod
    def rules(self, network: FaultNetwork) -> SeedRules:
        """Prepare for one network, which may be empty."""
