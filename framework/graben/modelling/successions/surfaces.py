"""All the surfaces of a column, fitted to one body of evidence."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.modelling.successions.column import Column
from graben.modelling.successions.evidence import Evidence
from graben.modelling.successions.faulting import ModelFaults
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.fitting import PackageFit
from graben.modelling.successions.levels import Level, Memo
from graben.modelling.successions.packages import Package
from graben.modelling.successions.thrust_sheets import BASE, ThrustSheets
from graben.structure.fault_surfaces.sides import distinct
from graben_interfaces import Floats, Ints, Monitor, Sites


@dataclass(frozen=True, eq=False)
class Surfaces:
    """The fitted surfaces of a column. `levels` holds each by its thrust sheet and its index."""

    column: Column
    levels: Mapping[int, Mapping[int, Level]]
    sheets: ThrustSheets

    def elevations(self, surfaces: Collection[int], sites: Sites, signed: bool = False) -> dict[int, Floats]:
        """Each of the surfaces at all the sites."""
        sites, which = distinct(sites)
        sheet, found = self.sheets.of(sites), {surface: np.empty(len(sites)) for surface in surfaces}
        for number in np.unique(sheet).tolist():
            memo: Memo = {}
            own = sites[sheet == number]
            for surface in surfaces:
                found[surface][sheet == number] = self.levels[number][surface].at(own, memo, signed=signed)
        return {surface: z[which] for surface, z in found.items()}

    def each_at(self, surface: Ints, sites: Sites) -> Floats:
        """The elevation at each site of the surface that is given for that site."""
        found = np.empty(len(sites))
        for index, z in self.elevations(np.unique(surface).tolist(), sites).items():
            found[surface == index] = z[surface == index]
        return found

    def units_at(self, sites: Sites, z: Floats) -> Ints:
        """The index among the column's beds of the logged unit that holds each point, or -1."""
        column = self.column
        heights, found = self.elevations(range(len(column.boundaries)), sites), np.full(len(z), -1)
        for index, bed in enumerate(column.beds):
            if not bed.logged:
                continue
            inside = z >= heights[bed.floor]
            for surface in (*column.successions[bed.succession].ceilings, bed.roof):
                if surface is not None:
                    inside &= z < heights[surface]
            found[inside] = index
        return found


def fit_surfaces(
    evidence: Evidence, packages: Sequence[Package], faults: ModelFaults, fitter: Fitter, monitor: Monitor
) -> Surfaces:
    """Every package fitted in every thrust sheet.

    The base is fitted first, since its thicknesses stand in for those that a thrust sheet does not show.
    """
    column, sheets = evidence.column, faults.picked.thrust_sheets
    carried = [s for s, cutting in faults.cutting.items() if cutting & sheets.carried.keys()]
    sheet_of_contact, sheet_of_barren = (
        np.where(np.isin(rows.surface, carried), sheets.of(rows.sites), BASE)
        for rows in (evidence.contacts, evidence.barren)
    )
    # A surface that only the thrust sheets show needs something beneath them too.
    only_above = ~np.isin(evidence.contacts.surface, evidence.contacts.surface[sheet_of_contact == BASE])
    levels: dict[int, dict[int, Level]] = {}
    for sheet in dict.fromkeys([BASE, *sheets.carried.values()]):
        contacts = evidence.contacts[(sheet_of_contact == sheet) | (only_above & (sheet == BASE))]
        own = replace(evidence, contacts=contacts, barren=evidence.barren[sheet_of_barren == sheet])
        usual = levels.get(BASE, {})
        levels[sheet] = dict(usual)
        for package in packages:
            if sheet == BASE or np.isin(contacts.surface, column.succession_of(package.surfaces[0]).surfaces).any():
                walls = faults.walls(package.anchor, sheet, monitor.about(column.boundaries[package.anchor].title))
                PackageFit(package, own, walls, fitter, monitor, levels[sheet], usual).fit()
    return Surfaces(column, levels, sheets)
