"""The faults of the model: a surface for each, and which of the model's surfaces it cuts."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import polylines
from graben.modelling.horizons.cutoffs import cutoff_samples
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.drawn_faults import DrawnFaults
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.picked_faults import PickedFaults, pick_faults
from graben.modelling.successions.thrust_sheets import BASE
from graben.modelling.successions.walls import Walls, network_of
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.faults import Stacking, given_name
from graben.structure.faults.settings import settings_of
from graben_interfaces import Fault, FaultEnd, FaultKind, Monitor, Samples
from graben_interfaces.faults import USUAL_THROW_PER_LENGTH

_SAFETY = 1.5  # on how far a fault moves in plan, for beds that dip with it and faults that flatten
_MARGIN = 2.0  # cells that are added to every reach, so that a fault's zone holds whole triangles
_LONGEST_RUN = 5  # metres in plan per metre of height, a dip of 11 degrees; a flatter fault reaches no further
_WITHIN_WIDTH = 0.75  # of the width that a fault's points span in plan: it is not looked for further from its trace
_SPAN_QUANTILES = (0.02, 0.98)  # of the heights over the best known surface, so that stray contacts do not count


@dataclass(frozen=True, eq=False)
class ModelFaults:
    """All the model's faults, the drawn ones first. `cutting` holds, by surface, the indices of those that cut it."""

    placed: Sequence[PlacedFault]
    cutting: Mapping[int, frozenset[int]]
    drawn: DrawnFaults
    picked: PickedFaults

    def sense(self, index: int) -> FaultKind | None:
        """A fault's kind, if that is given."""
        if index < len(self.drawn.given):
            return next(iter(self.drawn.given[index].values())).kind
        return self.picked.settings[index].kind

    def described(self, index: int, surface: int) -> Fault | None:
        """A fault as the fit of a surface sees it; None for a thrust that carries a sheet of its own."""
        if index >= len(self.drawn.given):
            return self.picked.traces.get(index)
        if surface in self.drawn.given[index]:
            return self.drawn.given[index][surface]
        nearest = min(self.drawn.filled[index], key=lambda other: abs(other - surface))
        fault = self.drawn.filled[index][nearest]
        hanging, foot = (line * (1, 1, np.nan) for line in (fault.hanging, fault.foot))
        return replace(fault, hanging=hanging, foot=foot, stated_throw=np.abs(fault.offset))

    def walls(self, surface: int, sheet: int, monitor: Monitor) -> Walls:
        """The faults that cut a surface in one thrust sheet, as a network with its cut-off samples."""
        own = sorted(index for index in self.cutting[surface] if sheet in self.picked.sheets.get(index, {BASE}))
        faults = {index: fault for index in own if (fault := self.described(index, surface))}
        walls = Walls(network_of(faults), tuple(faults))
        if not faults:
            return walls
        cutoffs = cutoff_samples(Stacking(walls.network), monitor)
        return replace(walls, cutoffs=Samples(walls.for_model(cutoffs.sites), cutoffs.values, cutoffs.on_cutoff))


def find_faults(
    column: Column, contacts: Contacts, drawn: DrawnFaults, fitter: Fitter, monitor: Monitor
) -> ModelFaults:
    """The drawn faults and those given as points, each with its surface and its reach."""
    first = [next(iter(lines.values())) for lines in drawn.given]
    picked = pick_faults(column, contacts, first, fitter, monitor)
    names = [*_distinct_names(first), *picked.names.values()]
    kinds = [*(fault.kind for fault in first), *(settings.kind for settings in picked.settings.values())]
    given_names = [*map(given_name, first), *picked.names.values()]
    named = [
        settings_of(name, fitter.fault_settings, kind).units for name, kind in zip(given_names, kinds, strict=True)
    ]
    cutting = {s: _cutting(column, column.fault_owner(s), drawn, picked, named) for s in range(len(column.boundaries))}
    spans, placed = _Spans(contacts), []
    for index, name in enumerate(names):
        cut = {surface for surface, faults in cutting.items() if index in faults}
        if index < len(first):
            placed.append(_from_lines(name, drawn, index, spans.of(cut | set(drawn.given[index])), fitter))
        else:
            placed.append(_from_points(name, picked, index, spans.of(cut), fitter))
        if not cut and named[index] is not None:
            monitor.warn(f'fault {given_names[index]}: it cuts no unit. Name some in its "units", or remove it.')
    return ModelFaults(placed, cutting, drawn, picked)


def _distinct_names(faults: Sequence[Fault]) -> list[str]:
    """The faults' names, with a prime added for each earlier use, since two files may use one name."""
    names: list[str] = []
    for fault in faults:
        names.append(fault.name + "'" * sum(name.rstrip("'") == fault.name for name in names))
    return names


def _cutting(
    column: Column, surface: int, drawn: DrawnFaults, picked: PickedFaults, named: Sequence[Collection[str] | None]
) -> frozenset[int]:
    """The faults that cut a surface: of its own file or the nearest in its succession, or naming it in `units`."""
    boundary = column.boundaries[surface]
    if boundary.level is not None:
        return frozenset()
    givers = [s for s in column.succession_of(surface).surfaces if drawn.on(s)]
    has_own_points = boundary.is_horizon and boundary.fault_points
    inherits = givers and not boundary.erodes and not has_own_points
    giver = min(givers, key=lambda other: abs(other - surface)) if inherits else surface
    usual = {*drawn.on(giver), *(index for index, cut in picked.cuts.items() if surface in cut)}
    possible = {*range(len(drawn.given)), *picked.traces, *picked.thrust_sheets.carried}
    bounds_a_unit = boundary.erodes or any(surface in (bed.roof, bed.floor) for bed in column.beds)
    if boundary.fitted or not bounds_a_unit:
        return frozenset(usual)
    stated = {index for index in possible if boundary.names & set(named[index] or ())}
    return frozenset({index for index in usual if named[index] is None} | stated)


class _Spans:
    """How much height a set of surfaces takes up, wherever they are."""

    def __init__(self, contacts: Contacts) -> None:
        self._contacts, self._known = contacts, dict[frozenset[int], float]()

    def of(self, surfaces: Collection[int]) -> float:
        key = frozenset(surfaces)
        if key not in self._known:
            self._known[key] = self._measure(key)
        return self._known[key]

    def _measure(self, surfaces: Collection[int]) -> float:
        """The range of the contacts' heights over the nearest contact of the best known surface."""
        parts = [self._contacts.xyz[self._contacts.surface == surface] for surface in surfaces]
        parts = [xyz for xyz in parts if len(xyz)]
        if not parts:
            return 0.0
        best = max(parts, key=len)
        tree, rises = KDTree(best[:, :2]), []
        for xyz in parts:
            _, nearest = tree.query(xyz[:, :2])
            rises.append(np.quantile(xyz[:, 2] - best[nearest, 2], _SPAN_QUANTILES))
        return float(np.ptp(rises))


def _from_lines(name: str, drawn: DrawnFaults, index: int, span: float, fitter: Fitter) -> PlacedFault:
    """A drawn fault, which reaches as far as it moves in plan over the height `span`."""
    given, filled = list(drawn.given[index].values()), list(drawn.filled[index].values())
    surface = LineSurface(given, filled, upright=fitter.rules.upright_faults)
    longest = max(filled, key=lambda fault: polylines.length(fault.trace))
    heave = max(fault.heave.max() for fault in filled)
    reach = _SAFETY * ((surface.run or 1) * span + heave / 2) + _MARGIN * fitter.area.cell
    return PlacedFault(name, surface, reach, longest.ends)


def _from_points(name: str, picked: PickedFaults, index: int, span: float, fitter: Fitter) -> PlacedFault:
    """A fault given as points, which reaches as far as it moves in plan over the height `span` and its throw."""
    surface = picked.surfaces[index]
    if index in picked.thrust_sheets.carried:
        return PlacedFault(
            name, surface, reach=0.0, ends=(FaultEnd("infinite"), FaultEnd("infinite")), outline=surface.outline
        )
    throw = picked.settings[index].throw or 2 * USUAL_THROW_PER_LENGTH * polylines.length(surface.trace)
    reach = _SAFETY * min(surface.run, _LONGEST_RUN) * (span + throw) + _MARGIN * fitter.area.cell
    reach = min(reach, _WITHIN_WIDTH * surface.width + _MARGIN * fitter.area.cell)
    ends = picked.traces[index].ends if index in picked.traces else (FaultEnd(), FaultEnd())
    return PlacedFault(name, surface, reach if picked.cuts[index] else 0.0, ends)
