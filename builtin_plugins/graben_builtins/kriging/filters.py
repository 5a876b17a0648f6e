"""The seed filters "fault-polygon" and "none"."""

from __future__ import annotations

import numpy as np

from graben_builtins.kriging import sight
from graben_builtins.kriging.cutoff_index import index_cutoffs
from graben_builtins.kriging.footholds import find_footholds
from graben_interfaces import Bools, FaultNetwork, Ints, SeedFilter, SeedRules, Sites
from graben_interfaces.seed_filter import SeedVerdict

_REASONS = {
    "a": "the line between site and seed crosses no cut-off line.",
    "b": "site and seed lie on opposite walls.",
    "c": "the line between site and seed crosses a vertical fault.",
    "d": "the line between site and seed crosses both cut-off lines.",
    "e": "the site or the seed lies on a normal fault, and the line between them crosses that fault's edge.",
    "f": "the line between site and seed crosses a cut-off line and comes back to the same wall.",
    "g": "the line from the site runs off the edge of the site's own sheet.",
    "h": "the line from the seed runs off the edge of the seed's own sheet.",
    "i": "the line between site and seed crosses only the edge of another sheet.",
}


class AdmitAll(SeedRules):
    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        return np.asarray(candidates) >= 0

    def explain(self, sites: Sites, seeds: Sites) -> list[SeedVerdict]:
        return [SeedVerdict(True, "there is no fault that this filter heeds.")] * len(sites)


class LineOfSight(SeedRules):
    def __init__(self, network: FaultNetwork) -> None:
        self._names = [fault.name for fault in network]
        self._network, self._index = network, index_cutoffs(network)
        self._last_seeds: tuple[Sites, sight.Placed] | None = None

    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        return self._judge(sites, seeds, candidates, explaining=False)[0] < sight.B

    def explain(self, sites: Sites, seeds: Sites) -> list[SeedVerdict]:
        rules, culprits = self._judge(sites, seeds, np.arange(len(sites))[:, None], explaining=True)
        names = [*self._names, None]
        return [
            SeedVerdict(rule < sight.B, _REASONS[sight.RULES[rule]], sight.RULES[rule], names[culprit])
            for rule, culprit in zip(rules[:, 0].tolist(), culprits[:, 0].tolist(), strict=True)
        ]

    def _judge(self, sites: Sites, seeds: Sites, candidates: Ints, explaining: bool) -> tuple[Ints, Ints]:
        candidates = np.require(candidates, np.int64, ["C", "W"])
        if len(candidates) != len(sites) or candidates.max(initial=-1) >= len(seeds):
            raise IndexError("There must be one row of candidates per site, each the index of a seed or -1.")
        rules, culprits = np.empty(candidates.shape, np.int8), np.full(candidates.shape if explaining else (0, 0), -1)
        sight.judge(
            self._index, self._on_sheets(sites), self._seeds_on_sheets(seeds), candidates, rules, culprits, explaining
        )
        return rules, culprits

    def _on_sheets(self, sites: Sites) -> sight.Placed:
        footholds = find_footholds(self._network, sites).sites
        return footholds.xy - self._index.origin, footholds.faults, footholds.walls

    def _seeds_on_sheets(self, seeds: Sites) -> sight.Placed:
        """A search asks about the same seeds many times over."""
        last = self._last_seeds
        if last is None or last[0] is not seeds:
            last = self._last_seeds = seeds, self._on_sheets(seeds)
        return last[1]


class FaultPolygonFilter(SeedFilter):
    """Admits the seeds that a straight line in plan reaches without leaving the site's sheet."""

    def rules(self, network: FaultNetwork) -> SeedRules:
        return LineOfSight(network) if len(network) else AdmitAll()


class NoFilter(SeedFilter):
    """Admits every seed, across any fault."""

    def rules(self, network: FaultNetwork) -> SeedRules:
        return AdmitAll()
