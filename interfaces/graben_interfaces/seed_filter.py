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
    """Why one seed may or may not inform one site.

    Attributes
    ----------
    admitted
        Whether it may.
    reason
        A sentence for the user.
    rule, fault
        The names of the rule and the fault that decided, or None where none applies.

    Examples
    --------
    >>> print(SeedVerdict(False, "site and seed lie on opposite walls.", rule="b", fault="F1"))
    refused by rule b, fault F1: site and seed lie on opposite walls.
    """

    admitted: bool
    reason: str
    rule: str | None = None
    fault: str | None = None

    def __str__(self) -> str:
        rule = "" if self.rule is None else f" by rule {self.rule}"
        fault = "" if self.fault is None else f", fault {self.fault}"
        return f"{'admitted' if self.admitted else 'refused'}{rule}{fault}: {self.reason}"


class SeedRules(ABC):
    """A seed filter bound to one fault network. Only `admits` is required.

    Examples
    --------
    >>> class Within100(SeedRules):
    ...     def admits(self, sites, seeds, candidates):
    ...         distances = np.linalg.norm(seeds.xy[candidates] - sites.xy[:, None], axis=2)
    ...         return (candidates >= 0) & (distances <= 100)
    >>> seeds = Sites.plain([[50, 0], [500, 0]])
    >>> Within100().admits(Sites.plain([[0, 0]]), seeds, np.array([[0, 1, -1]])).tolist()
    [[True, False, False]]
    """

    @abstractmethod
    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        """Return whether seed `candidates[i, j]` may inform site i.

        A site or seed may name a wall although it lies outside that fault's polygon. On the other wall's side, it
        belongs to the named wall, continued through the fault.

        Parameters
        ----------
        sites
            The n places to estimate.
        seeds
            Those of all samples.
        candidates
            (n, k) indices into `seeds`, padded with -1.

        Returns
        -------
        (n, k) bool array
            False for the padding.
        """

    def explain(self, sites: Sites, seeds: Sites) -> list[SeedVerdict]:
        """Return the verdict on seed i for site i.

        Parameters
        ----------
        sites, seeds
            Two lists of equal length.

        Returns
        -------
        list of SeedVerdict
            One per pair. By default they give no reasons.
        """
        admitted = self.admits(sites, seeds, np.arange(len(sites))[:, None])
        return [SeedVerdict(bool(row[0]), "this seed filter gives no reasons.") for row in admitted]


class SeedFilter(Plugin):
    """A method that says which samples may inform which sites.

    Examples
    --------
    >>> class Everything(SeedRules):
    ...     def admits(self, sites, seeds, candidates):
    ...         return candidates >= 0
    >>> class Blind(SeedFilter):
    ...     def rules(self, network):
    ...         return Everything()
    >>> site = Sites.plain([[0, 0]])
    >>> Blind().rules(FaultNetwork()).explain(site, site)[0].admitted
    True
    """

    kind = "seed-filter"

    @abstractmethod
    def rules(self, network: FaultNetwork) -> SeedRules:
        """Prepare for the faults of one horizon.

        Parameters
        ----------
        network
            It may be empty.

        Returns
        -------
        SeedRules
            They are asked many times, so build any index here.
        """
