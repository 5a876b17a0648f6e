"""Inferred points that keep a surface with a fit of its own in step with the rest of the stack."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.area import Area
from graben.core.observations import Picks
from graben.modelling.successions.levels import Level, clear_of, lowest_of
from graben.modelling.successions.logs import Succession, UnitLog
from graben.modelling.successions.thickness import Thickness, ThicknessSamples
from graben.modelling.successions.tools import Tools
from graben.structure.faults import given_name
from graben_interfaces import FaultNetwork, Floats, Sites

GUIDE = "(inferred)"
"""Stands for the hole's name on a point that no hole logged."""

_LATTICE = 14
_COLLAR_ERROR = 5.0


def as_guides(xyz: Floats) -> Picks:
    return Picks(xyz, "", np.zeros(len(xyz), np.int64), (GUIDE,) * len(xyz))


def lattice(area: Area, count: int) -> Floats:
    west, south, east, north = area.polygon.bounds
    return np.stack(np.meshgrid(np.linspace(west, east, count), np.linspace(south, north, count)), -1).reshape(-1, 2)


def parallel_guides(
    parent: Level, sign: int, thickness: Thickness, picks: Picks, network: FaultNetwork, area: Area
) -> Floats:
    """The neighbour moved by the thickness: at holes that lack a pick, and wherever data are sparse."""
    coarse = lattice(area, _LATTICE)
    known = np.unique(np.vstack([thickness.samples.sites.xy, parent.anchor.fitted.data.picks.xyz[:, :2]]), axis=0)
    spacing = np.sqrt(area.polygon.envelope.area / max(len(picks), _LATTICE**2))
    known = known[KDTree(picks.xyz[:, :2]).query(known)[0] > spacing / 4]
    known = known[np.unique((known / (spacing / 4)).round(), axis=0, return_index=True)[1]]
    taken = np.vstack([picks.xyz[:, :2], known])
    xy = np.vstack([known, coarse[KDTree(taken).query(coarse)[0] > area.polygon.envelope.length / 8 / _LATTICE]])
    rise = thickness.at(Sites.plain(xy))
    clear = parent.clear_of_faults(xy, rise) & clear_of(network, xy, area.cell, np.ones(len(network)))
    # A fault that only one of the two has bends that one far around it.
    shared = {given_name(fault) for fault in network} & {given_name(fault) for fault in parent.network}
    for fault in (fault for fault in (*network, *parent.network) if given_name(fault) not in shared):
        trace = shapely.LineString(fault.trace)
        fades = all(end.kind != "infinite" for end in fault.ends)
        clear &= ~shapely.dwithin(trace, shapely.points(xy), trace.length / 2) & fades
    return np.c_[xy[clear], parent.elevations(Sites.plain(xy[clear])) + sign * rise[clear]]


def unseen_contacts(tools: Tools, unit: UnitLog, roof: bool) -> Picks:
    """Where a roof or floor is likely to lie in the holes that see only the unit's other side."""
    intercepts = unit.intercepts
    lengths = np.array([np.ptp(intercept.ends[:, 2]) for intercept in intercepts])
    whole = np.array([intercept.entry_seen and intercept.exit_seen for intercept in intercepts])
    wanted = np.array(
        [not i.sees(roof) and i.sees(not roof) and len(unit.passes[i.hole.name]) == 1 for i in intercepts]
    )
    if not wanted.any():
        return as_guides(np.zeros((0, 3)))
    xyz = np.array([intercept.contact(not roof) for intercept in intercepts])
    sites, holes = Sites.plain(xyz[:, :2]), [intercept.hole.name for intercept in intercepts]
    samples = ThicknessSamples.away_from_faults(sites, lengths, np.where(whole, lengths, np.inf), holes)
    field = tools.fit_thickness(unit.name, samples)
    xyz[:, 2] += (1 if roof else -1) * np.maximum(field.at(sites), lengths)
    return as_guides(xyz[wanted])


def corrections(succession: Succession, index: int, floor: Level) -> Floats:
    """Points for the reference floor in holes that lack it, where its fit would crowd the units that they do have."""
    own = succession.contacts(index, roof=False)
    level_in = dict(zip(own.holes or (), own.xyz[:, 2], strict=True))
    nearest: dict[str, dict[int, tuple[float, Floats]]] = {}
    for other, roof in ((other, roof) for other in range(len(succession.units)) for roof in (True, False)):
        contacts = succession.contacts(other, roof)
        pairs = list(zip(contacts.holes or (), contacts.xyz, strict=True))
        heights = [xyz[2] - level_in[hole] for hole, xyz in pairs if hole in level_in]
        for hole, xyz in pairs if heights else ():
            if hole not in level_in and (other <= index or 1 not in nearest.get(hole, {})):
                # Going down, the last contact above and the first below are the nearest.
                nearest.setdefault(hole, {})[int(other > index)] = (float(np.median(heights)), xyz)
    if not nearest:
        return np.zeros((0, 3))
    expected, slack = np.zeros((len(nearest), 3)), np.zeros(len(nearest))
    for row, sides in enumerate(nearest.values()):
        usual, points = (np.array(part) for part in zip(*sides.values(), strict=True))
        weights = 1 / (np.abs(usual) + 1e-6)
        expected[row] = weights @ (points - np.outer(usual, (0, 0, 1))) / weights.sum()
        slack[row] = np.abs(points[:, 2] - expected[row, 2]).min() / 2
    xy = expected[:, :2]
    crowded = np.abs(lowest_of([floor], xy) - expected[:, 2]) > slack
    return expected[crowded & floor.clear_of_faults(xy, 2 * slack)]


def bare_ground(succession: Succession, erosion: Sequence[Level]) -> Floats:
    """The erosion surface at the holes that lack the top unit, which has no roof of its own."""
    top = succession.units[0]
    lacking = [hole for hole in succession.boreholes if hole.labels and hole.name not in {*top.passes, *top.status}]
    xy = np.array([hole.collar[:2] for hole in lacking]).reshape(-1, 2)
    xyz = np.c_[xy, lowest_of(erosion, xy)]
    # A hole that starts underground, or stops in the cover, has not seen that surface.
    spans = np.array([hole.path.at([0, hole.depth])[:, 2] for hole in lacking]).reshape(-1, 2)
    return xyz[(spans[:, 0] > xyz[:, 2] - _COLLAR_ERROR) & (spans[:, 1] < xyz[:, 2])]


def outcrops(succession: Succession, floor: Level, erosion: Sequence[Level]) -> Floats:
    """Points that lift the top unit's floor as far above bare ground as its fit lies below it."""
    xyz = bare_ground(succession, erosion)
    depth = xyz[:, 2] - floor.elevations(Sites.plain(xyz[:, :2]))
    return np.c_[xyz[:, :2], xyz[:, 2] + depth][(depth > 0) & floor.clear_of_faults(xyz[:, :2], depth)]
