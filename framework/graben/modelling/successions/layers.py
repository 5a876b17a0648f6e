"""A surface from its modelled neighbour and the thickness of the layer between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from graben.core.boreholes.holes import listed
from graben.core.observations import Picks
from graben.modelling.horizons.assignment import assign_walls
from graben.modelling.successions.adjusting import adjusted
from graben.modelling.successions.carrying import without_retreat
from graben.modelling.successions.levels import Level
from graben.modelling.successions.logs import UnitLog, picks_of
from graben.modelling.successions.reconnecting import network_of
from graben.modelling.successions.thickness import Thickness, ThicknessSamples, opposed
from graben.modelling.successions.tools import Tools
from graben.structure.faults import Stacking
from graben.structure.faults.outlines import outlines
from graben_interfaces import Bools, Fault, FaultNetwork, Floats, Sites

_NO_PICKS = picks_of([], "")
_BOUND_SHARE = 0.9  # of the room up to the next contact, which leaves some for the layers between
_FAULT_MARGIN = 5.0  # metres of height by which a fault may be misplaced


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the holes show of a unit's roof or floor, which lies above (`sign` 1) or below (-1) its neighbour.

    contacts: points on it. short_of, beyond: points that it lies beyond, and points that it does not pass.
    barren: by hole, where the layer is absent.
    """

    unit: UnitLog
    is_roof: bool
    sign: int
    contacts: Picks
    short_of: Picks = _NO_PICKS
    beyond: Picks = _NO_PICKS
    barren: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.unit.name} {'roof' if self.is_roof else 'floor'}"


def rough_thickness(tools: Tools, parent: Level, evidence: Evidence) -> Thickness:
    """From the holes in which no fault can lie between the two surfaces, or from all if there are none."""
    xyz, sites = evidence.contacts.xyz, Sites.plain(evidence.contacts.xyz[:, :2])
    values = evidence.sign * (xyz[:, 2] - parent.elevations(sites))
    measured = ThicknessSamples.away_from_faults(sites, values, values, evidence.contacts.holes or ())
    clear = _far_from_faults(parent, xyz, values)
    return _fit(tools, parent, evidence, measured[clear] if clear.any() else measured)


def _far_from_faults(parent: Level, xyz: Floats, thickness: Floats) -> Bools:
    return parent.clear_of_faults(xyz[:, :2], np.abs(thickness) + parent.carried_over / 4 + _FAULT_MARGIN)


def carried_faults(parent: Level, evidence: Evidence, thickness: Thickness, draped: bool) -> tuple[Fault, ...]:
    """The neighbour's faults on the new surface, vertex for vertex as the anchor has them."""
    anchor, sign = parent.anchor, evidence.sign
    before = parent.carried or anchor.network.faults
    by_dip = anchor.carried(before, lambda xy: sign * np.maximum(thickness.at(Sites.plain(xy)), 0))
    after = adjusted(anchor, by_dip, evidence.unit.intercepts, evidence.is_roof, thickness.typical, not draped)
    return tuple(without_retreat(old, new, sign) for old, new in zip(before, after, strict=True))


def drape(tools: Tools, parent: Level, evidence: Evidence, rough: Thickness) -> tuple[Level, Bools]:
    """The neighbour's own fit moved by a thickness, which keeps the two parallel. Also, which contacts it meets."""
    network, thickness, used = parent.network, rough, np.ones(len(evidence.contacts), bool)
    faults = parent.carried
    if len(network):
        faults = carried_faults(parent, evidence, rough, draped=True)
        network = network_of([(fault, parent.anchor.network) for fault in faults], tools.area)
        measured, used = _measure(replace(parent, network=network), parent, evidence, rough)
        thickness = _fit(tools, parent, evidence, measured[used]) if used.any() else rough
    samples = thickness.samples
    if len(crossed := np.flatnonzero(samples.most < -0.01)):
        tools.monitor.warn(
            f"{evidence.name}: in {listed([samples.holes[row] for row in crossed])} it would cross {parent.name}, "
            "and stops there instead. Check these logs, and the faults near them."
        )
    nodes = samples.sites.xy[samples.barren | (samples.least > 0)]
    layers = (*parent.layers, (evidence.sign, thickness))
    return Level(evidence.name, parent.anchor, network, nodes, layers, faults), used


def _measure(under: Level, parent: Level, evidence: Evidence, rough: Thickness) -> tuple[ThicknessSamples, Bools]:
    """The thickness at each contact, from the neighbour continued `under` the new surface's sheets."""
    contacts = evidence.contacts
    sites, used = on_sheets(under.network, contacts, evidence.is_roof)
    values, expected = evidence.sign * (contacts.xyz[:, 2] - under.elevations(sites)), rough.at(sites)
    near = ~_far_from_faults(parent, contacts.xyz, np.maximum(values, expected))
    room = np.full(len(values), np.inf)
    room[near] = shapely.distance(shapely.MultiLineString(outlines(under.network)), shapely.points(sites.xy[near]))
    # Well inside an overlap a hole is as good as any, provided that it was put on the right sheet.
    settled = (sites.faults[:, 0] >= 0) & (room > 3 * _FAULT_MARGIN) & (values > 0) & (values <= rough.limits[1])
    local = near & ~settled & (np.abs(values - expected) > 0.15 * expected)
    used &= ~local | ((values > -0.01) & (values < 2 * rough.limits[1]))
    room = np.where(local | (sites.faults[:, 0] >= 0), np.maximum(room, 0.01), np.inf)
    return ThicknessSamples(sites, values, values, tuple(contacts.holes or ()), room, local), used


def on_sheets(network: FaultNetwork, contacts: Picks, is_roof: bool) -> tuple[Sites, Bools]:
    """The site of each contact, and whether it lies on a sheet rather than where a fault cuts the unit off."""
    assignment = assign_walls(Stacking(network), contacts.xyz)
    sites, used, xyz = assignment.sites, assignment.in_gap_of < 0, contacts.xyz
    holes = np.array(contacts.holes)
    one, other = np.nonzero((holes[:, None] == holes) & used & used[:, None] & (xyz[:, None, 2] > xyz[:, 2]))
    apart = xyz[one] - xyz[other]
    # A thrust that cuts through the unit leaves a false floor above the true one, or a false roof below.
    rivals = (np.hypot(*apart[:, :2].T) < apart[:, 2]) & ~opposed(sites[one], sites[other])
    if rivals.any():
        lines = shapely.MultiLineString([fault.trace for fault in network if fault.kind != "reverse"])
        rivals &= ~shapely.intersects(lines, shapely.linestrings(np.stack([xyz[one], xyz[other]], axis=1)))
    used[(other if is_roof else one)[rivals]] = False
    return sites, used


def _fit(tools: Tools, parent: Level, evidence: Evidence, measured: ThicknessSamples) -> Thickness:
    """To the measurements, and to what the other holes say of the least and the most that the layer can be."""
    parts = [measured]
    for picks, is_least in ((evidence.short_of, True), (evidence.beyond, False)):
        sites, zeros = Sites.plain(picks.xyz[:, :2]), np.zeros(len(picks))
        distance = evidence.sign * (picks.xyz[:, 2] - parent.elevations(sites))
        least, most = (distance, zeros + np.inf) if is_least else (zeros, _BOUND_SHARE * np.maximum(distance, 0))
        bounds = ThicknessSamples.away_from_faults(sites, least, most, picks.holes or ())
        parts.append(bounds[_far_from_faults(parent, picks.xyz, distance)])
    barren = {hole: xy for hole, xy in evidence.barren.items() if hole not in measured.holes}
    zeros = np.zeros(len(barren))
    parts.append(ThicknessSamples.away_from_faults(Sites.plain(list(barren.values())), zeros, zeros, list(barren)))
    return tools.fit_thickness(evidence.name, ThicknessSamples.join(parts))
