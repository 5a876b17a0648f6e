"""Fitting a package of surfaces together: one structure, and a thickness from each surface to the next."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.core.orientations import Orientations
from graben.modelling.successions.contacts import BOUND, Contacts, hole_names, label_of
from graben.modelling.successions.corrections import Corrections, spacing
from graben.modelling.successions.evidence import Evidence
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.layering import Layering, correction_reach
from graben.modelling.successions.lending import Lending, joined
from graben.modelling.successions.levels import Level, Memo, Structure
from graben.modelling.successions.packages import Package
from graben.modelling.successions.throw_pairs import surplus_pairs
from graben.modelling.successions.walls import Walls
from graben.structure.fault_surfaces.sides import opposed
from graben_interfaces import Bools, Monitor, Samples


@dataclass(eq=False)
class PackageFit:
    """Fits one package in one thrust sheet.

    Attributes
    ----------
    levels
        The surfaces that are fitted already, to which this package's are added.
    usual
        The same surfaces under the thrust sheets, whose thicknesses stand in where a sheet has no picks.
    """

    package: Package
    evidence: Evidence
    walls: Walls
    fitter: Fitter
    monitor: Monitor
    levels: dict[int, Level]
    usual: Mapping[int, Level]

    def fit(self) -> None:
        """Add the package's surfaces to `levels`: first the anchor, and then each other from its neighbour."""
        package, boundary = self.package, self.evidence.column.boundaries[self.package.anchor]
        layering = Layering(self.evidence, self.fitter, self.usual)
        if boundary.level is not None:
            self.levels[package.anchor] = Level(boundary.name, constant=boundary.level)
        elif package.anchor in package.surfaces:
            self.levels[package.anchor] = self._anchor(Lending(package, self.walls, layering))
        memo: Memo = {}
        contacts = self.evidence.contacts_on(*package.surfaces)
        for step in package.steps:
            own, parent = contacts.surface == step.surface, self.levels[step.parent]
            thicknesses = step.sign * (contacts.z - parent.at(contacts.sites, memo))[own]
            self.levels[step.surface] = layering.level(step, parent, contacts[own], thicknesses, self.monitor)

    def _anchor(self, lending: Lending) -> Level:
        """The structure fitted to the anchor's picks, and again if other surfaces show it where those do not."""
        own, lent = self.evidence.contacts_on(self.package.anchor), lending.from_neighbour(self.levels)
        if not (len(own) or len(lent) or len(self.walls.cutoffs)):
            lent = lending.by_usual_thickness()
        quiet = Monitor()
        first = self._structure(own, lent, quiet)
        more = lending.within_package(first)
        if len(more):
            return self._structure(own, joined(lent, more), self.monitor)
        self.monitor.absorb(quiet)
        return first

    def _structure(self, own: Contacts, lent: Samples, monitor: Monitor) -> Level:
        """The anchor fitted to its own contacts, the lent samples and the cut-off lines, in that order."""
        column, logs, walls = self.evidence.column, self.evidence.logs, self.walls
        boundary = column.boundaries[self.package.anchor]
        method, cutoffs = boundary.method or self.fitter.method, walls.cutoffs
        samples = joined(Samples(own.sites, own.z), lent, cutoffs)
        first_cutoff = len(samples) - len(cutoffs)
        samples = replace(samples, on_cutoff=np.arange(len(samples)) >= first_cutoff)
        given = replace(samples, sites=walls.for_network(samples.sites, all_walls=True))
        unrepeated = _unrepeated(given)
        surplus = unrepeated & surplus_pairs(given, walls.network, len(own))
        kept = np.flatnonzero(unrepeated & ~surplus)
        own, unfitted = own[kept[kept < len(own)]], own[surplus[: len(own)]]

        def label(index: int) -> str:
            if index < len(own):
                return label_of(own, index, column, logs)
            return "a cut-off line" if index >= len(kept) - len(cutoffs) else "a pick of a neighbouring surface"

        if boundary.fitted:
            surface = boundary.fitted.surface
        else:
            readings = [column.boundaries[member].orientations for member in self.package.surfaces]
            orientations = Orientations.join([part for part in readings if part])
            monitor = monitor.about(boundary.title)
            surface = self.fitter.fit(
                method, given[kept], walls.network, monitor, orientations=orientations, label=label
            )
        holes = hole_names(own[own.origin != BOUND], column, logs)
        structure = Structure(surface, method, walls, samples[kept], holes)
        if len(unfitted):
            # The surplus contacts are met by local corrections, which reach no other sample.
            rows = np.flatnonzero(surplus)[: len(unfitted)]
            room = np.minimum(spacing(samples.sites.xy)[rows], correction_reach(self.fitter))
            corrections = Corrections.of(unfitted.sites, unfitted.z - structure.at(unfitted.sites), room)
            structure = replace(structure, corrections=corrections)
        return Level(boundary.name, structure)


def _unrepeated(samples: Samples) -> Bools:
    """False for each sample at the site of a cut-off vertex or of an earlier sample."""
    assert samples.on_cutoff is not None
    first, second = KDTree(samples.sites.xy).query_pairs(TOLERANCE, output_type="ndarray").T
    same = ~opposed(samples.sites[first], samples.sites[second]) & ~samples.on_cutoff[first]
    kept = np.ones(len(samples), bool)
    kept[np.where(samples.on_cutoff[second], first, second)[same]] = False
    return kept
