"""A surface from its modelled neighbour and the thickness of the layer between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from graben.boreholes.holes import listed
from graben.faults import Stacking
from graben.faults.outlines import outlines
from graben.horizons.assignment import assign_walls
from graben.observations import Picks
from graben.seams.levels import Level, lowest_of
from graben.seams.logs import picks_of, subset
from graben.seams.reconnecting import network_of
from graben.seams.thickness import THIN, Thickness, ThicknessSamples, opposed
from graben.seams.tools import Tools
from graben_interfaces import Bools, Fault, FaultNetwork, Floats, Sites

_NO_PICKS = picks_of([], "")
_BOUND_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the holes show of a surface that lies above (`sign` 1) or below (-1) its neighbour.

    contacts: points on it. short_of, beyond: points that it lies beyond, and points that it does not pass.
    barren: by hole, where the layer is absent.
    """

    name: str
    sign: int
    is_roof: bool
    contacts: Picks
    short_of: Picks = _NO_PICKS
    beyond: Picks = _NO_PICKS
    barren: Mapping[str, Floats] = field(default_factory=dict)


def rough_thickness(tools: Tools, parent: Level, evidence: Evidence) -> Thickness:
    """From the holes in which no fault can lie between the two surfaces."""
    xyz = evidence.contacts.xyz
    values = evidence.sign * (xyz[:, 2] - lowest_of([parent], xyz[:, :2]))
    known = np.isfinite(values)
    clear = known & parent.clear_of_faults(xyz[:, :2], np.where(known, values, 0))
    if not clear.any():
        clear, values = (
            np.ones(len(xyz), bool),
            evidence.sign * (xyz[:, 2] - parent.elevations(Sites.plain(xyz[:, :2]))),
        )
    samples = _samples(parent, evidence, subset(evidence.contacts, clear), Sites.plain(xyz[clear, :2]), values[clear])
    return tools.fit_thickness(evidence.name, samples)


def carried_faults(parent: Level, sign: int, thickness: Thickness) -> list[Fault]:
    beyond = replace(parent, layers=(*parent.layers, (sign, thickness)))
    return parent.anchor.carried(beyond.rise)


def drape(tools: Tools, parent: Level, evidence: Evidence, thickness: Thickness) -> tuple[Level, Bools]:
    """The neighbour's own fit moved by a thickness, which keeps the two parallel. Also, which contacts it meets."""
    samples, sign, contacts = thickness.samples, evidence.sign, evidence.contacts
    network, used = parent.network, np.ones(len(contacts), bool)
    if len(network):
        network = network_of([(f, parent.anchor.network) for f in carried_faults(parent, sign, thickness)], tools.area)
        under = replace(parent, network=network)
        sites, used = on_sheets(network, contacts, evidence.is_roof)
        if used.any():
            values = sign * (contacts.xyz[used, 2] - under.elevations(sites[used]))
            samples = _samples(under, evidence, subset(contacts, used), sites[used], values)
            thickness = tools.fit_thickness(evidence.name, samples)
    if len(crossed := np.flatnonzero(samples.most < -0.01)):
        tools.monitor.warn(
            f"{evidence.name}: in {listed([samples.holes[row] for row in crossed])} it would cross {parent.name}, "
            "and stops there instead. Check these logs, and the faults near them."
        )
    nodes = np.vstack([samples.sites.xy, contacts.xyz[used, :2]])
    return Level(evidence.name, parent.anchor, network, nodes, (*parent.layers, (sign, thickness))), used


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


def _samples(parent: Level, evidence: Evidence, contacts: Picks, sites: Sites, values: Floats) -> ThicknessSamples:
    room = np.full(len(values), np.inf)
    if (labelled := sites.faults[:, 0] >= 0).any():
        lines = shapely.MultiLineString(outlines(parent.network))
        room[labelled] = np.maximum(shapely.distance(lines, shapely.points(sites.xy[labelled])), 0.01)
    parts = [(sites, values, values, contacts.holes or ())]
    for picks in (evidence.short_of, evidence.beyond):
        distance = evidence.sign * (picks.xyz[:, 2] - lowest_of([parent], picks.xyz[:, :2]))
        clear = np.isfinite(distance) & parent.clear_of_faults(
            picks.xyz[:, :2], np.nan_to_num(distance, posinf=0, neginf=0)
        )
        distance, picks, lower = distance[clear], subset(picks, clear), picks is evidence.short_of
        bounds = (
            (distance, np.full(len(picks), np.inf))
            if lower
            else (0 * distance, _BOUND_SHARE * np.maximum(distance, THIN))
        )
        parts.append((Sites.plain(picks.xyz[:, :2]), *bounds, picks.holes or ()))
    barren = {hole: xy for hole, xy in evidence.barren.items() if hole not in (contacts.holes or ())}
    parts.append((Sites.plain(list(barren.values())), np.zeros(len(barren)), np.zeros(len(barren)), tuple(barren)))
    every, least, most, holes = zip(*parts, strict=True)
    sites = Sites.join(every)
    room = np.r_[room, np.full(len(sites) - len(room), np.inf)]
    return ThicknessSamples(sites, np.concatenate(least), np.concatenate(most), sum(map(tuple, holes), ()), room)
