"""Takes the place of the built-in seed filter "none". Without its option it does the same, so no project changes."""

import numpy as np
from pydantic import Field

from graben_interfaces import Bools, FaultNetwork, Ints, Options, SeedFilter, SeedRules, Sites


class ReachOptions(Options):
    reach: float | None = Field(None, gt=0, description="Seeds farther than this many metres are refused.")


class ReachRules(SeedRules):
    def __init__(self, reach: float) -> None:
        self.reach = reach

    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        distances = np.linalg.norm(seeds.xy[candidates] - sites.xy[:, None], axis=2)
        return (candidates >= 0) & (distances <= self.reach)


class WithinReach(SeedFilter):
    """Admits every seed across any fault, or only those within a distance."""

    Options = ReachOptions

    def rules(self, network: FaultNetwork) -> SeedRules:
        return ReachRules(self.options.reach or np.inf)
