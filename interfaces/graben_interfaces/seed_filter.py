"""Seed filters: which samples may inform which sites."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from graben_interfaces.arrays import Bools, Ints
from graben_interfaces.faults import FaultNetwork
from graben_interfaces.plugin import Plugin
from graben_interfaces.sites import Sites


@dataclass(frozen=True)
class SeedVerdict:
    """Why one seed may or may not inform one site. `rule` and `fault` are names, or None where none applies."""

    admitted: bool
    reason: str
    rule: str | None = None
    fault: str | None = None

    def __str__(self) -> str:
        rule = "" if self.rule is None else f" by rule {self.rule}"
        fault = "" if self.fault is None else f", fault {self.fault}"
        return f"{'admitted' if self.admitted else 'refused'}{rule}{fault}: {self.reason}"


class SeedRules(ABC):
    """A seed filter bound to one fault network. Only `admits` is required."""

    @abstractmethod
    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        """Whether seed `candidates[i, j]` may inform site i. A candidate of -1 is padding and is refused.

        A site or seed may name a wall although it lies outside that fault's polygon. On the other wall's side, it
        belongs to the named wall, continued through the fault.
        """

    def explain(self, sites: Sites, seeds: Sites) -> list[SeedVerdict]:
        """The verdict on seed i for site i, for two lists of equal length."""
        admitted = self.admits(sites, seeds, np.arange(len(sites))[:, None])
        return [SeedVerdict(bool(row[0]), "this seed filter gives no reasons.") for row in admitted]


class SeedFilter(Plugin):
    kind = "seed-filter"

    @abstractmethod
    def rules(self, network: FaultNetwork) -> SeedRules:
        """Prepare for one network, which may be empty."""
