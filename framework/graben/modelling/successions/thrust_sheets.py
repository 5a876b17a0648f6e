"""Thrusts that carry their rock so far that it has a structure of its own.

A fault's throw is added to one smooth surface, which suits a fault that dies out or moves the beds a little. Over a
thrust with kilometres of slip, the beds above say nothing of those below, and each side is fitted by itself.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations

import networkx
import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.corrections import spacing
from graben.structure.fault_surfaces.from_points import PointSurface
from graben_interfaces import HANGING, Bools, Floats, Ints, Sites

BASE = -1
"""The rock that no such thrust carries."""

_STEEPEST_RUN = 0.5  # a dip of 63 degrees
_FEWEST_POSITIONS = 5  # at which the picks show the beds both above and below a thrust
_FEWEST_STACKED = 10  # positions between two thrusts; fewer may lie where the ends of one fault's pieces overlap
_LINK = 4.0  # distances to the nearest pick, within which two picks are neighbours
_STEEPEST_BED = 0.7  # the slope beyond which two picks are not on one stretch of a bed
_LINKED_SHARE = 0.25  # of the neighbours from two sheets: with no thrust between more of them, the sheets are one


@dataclass(frozen=True)
class ThrustSheets:
    """By thrust, from the lowest up, the sheet that it carries. Thrusts that continue one another carry the same."""

    carried: Mapping[int, int] = field(default_factory=dict)

    def of(self, sites: Sites) -> Ints:
        """The sheet of each site: that of the highest thrust beneath it."""
        sheet = np.full(len(sites), BASE)
        for thrust, carried in self.carried.items():
            sheet[sites.wall_of(thrust) == HANGING] = carried
        return sheet


def find_thrust_sheets(surfaces: Mapping[int, PointSurface], contacts: Contacts) -> ThrustSheets:
    """Those of the faults that part the picks above them from all others."""
    xyz = contacts.xyz
    covers: dict[int, Bools] = {}
    above: dict[int, Bools] = {}
    for index, surface in surfaces.items():
        if surface.run > _STEEPEST_RUN:
            inside = shapely.intersects_xy(surface.outline, *xyz[:, :2].T)
            over = xyz[:, 2] > surface.height(xyz[:, :2])
            if _repeats(xyz[inside & over, :2], xyz[inside & ~over, :2]) >= _FEWEST_POSITIONS:
                reach = float(np.hypot(*np.ptp(xyz[:, :2], axis=0)))
                surface.root(_sunk_under_back_thrusts(xyz, surface, surfaces), reach)
                covers[index], above[index] = shapely.intersects_xy(surface.outline, *xyz[:, :2].T), over
    while order := _lowest_first({index: surfaces[index] for index in covers}):
        carrier = np.zeros(len(xyz), np.int64)  # per pick the highest thrust under it, counted from 1; 0 for none
        for place, thrust in enumerate(order, 1):
            carrier[covers[thrust] & above[thrust]] = place
        sheet = _sheets(contacts, carrier, covers, above)
        rooted = [
            thrust
            for place, thrust in enumerate(order, 1)
            if sheet[place] == 0 or _is_stacked(xyz[covers[thrust] & ~above[thrust] & (sheet[carrier] == sheet[place])])
        ]
        if not rooted:
            return ThrustSheets({thrust: order[sheet[place] - 1] for place, thrust in enumerate(order, 1)})
        for thrust in rooted:
            del covers[thrust], above[thrust]
    return ThrustSheets()


def _sunk_under_back_thrusts(xyz: Floats, thrust: PointSurface, surfaces: Mapping[int, PointSurface]) -> Floats:
    """The picks, with those under a thrust that dips the other way put under this one too, so its root stops there."""
    sunk = xyz.copy()
    for other in surfaces.values():
        if other.run > _STEEPEST_RUN and other.spline.axes[1, :2] @ thrust.spline.axes[1, :2] < 0:
            under = shapely.intersects_xy(other.outline, *xyz[:, :2].T) & (xyz[:, 2] < other.height(xyz[:, :2]))
            sunk[under, 2] = -np.inf
    return sunk


def _repeats(above: Floats, below: Floats) -> int:
    """How many positions above a thrust have one below it nearer than their usual distance from each other."""
    above = np.unique(above, axis=0)
    if len(above) < 2 or not len(below):
        return 0
    return int((KDTree(below).query(above)[0] < np.median(spacing(above)) / 2).sum())


def _is_stacked(beneath: Floats) -> bool:
    """Whether a thrust has so many picks of its own sheet beneath it that it cuts that sheet, and does not carry it."""
    return len(np.unique(beneath[:, :2], axis=0)) >= _FEWEST_STACKED


def _lowest_first(surfaces: Mapping[int, PointSurface]) -> list[int]:
    """The thrusts, each after those that lie under it."""
    graph = networkx.DiGraph()
    graph.add_nodes_from(surfaces)
    for one, other in combinations(surfaces, 2):
        common = surfaces[one].outline & surfaces[other].outline
        if common.area > 0:
            xy = shapely.get_coordinates(common.segmentize(common.length / 100))
            other_is_higher = np.mean(surfaces[other].height(xy) - surfaces[one].height(xy)) > 0
            lower, upper = (one, other) if other_is_higher else (other, one)
            if not networkx.has_path(graph, upper, lower):
                graph.add_edge(lower, upper)
    return list(networkx.lexicographical_topological_sort(graph))


def _sheets(contacts: Contacts, carrier: Ints, covers: Mapping[int, Bools], above: Mapping[int, Bools]) -> Ints:
    """Per carrier, the first of those to whose picks a surface runs on from its own without meeting a thrust."""
    carriers = len(covers) + 1
    neighbours, links = np.zeros((2, carriers * carriers), np.int64)
    for surface in np.unique(contacts.surface):
        rows = np.flatnonzero(contacts.surface == surface)
        xy = contacts.xyz[rows, :2]
        one, other = rows[KDTree(xy).query_pairs(_LINK * np.median(spacing(xy)), output_type="ndarray").T]
        one, other = (side[carrier[one] != carrier[other]] for side in (one, other))
        step = contacts.xyz[one] - contacts.xyz[other]
        linked = np.abs(step[:, 2]) < _STEEPEST_BED * np.hypot(step[:, 0], step[:, 1])
        for thrust, inside in covers.items():
            linked &= ~(inside[one] | inside[other]) | (above[thrust][one] == above[thrust][other])
        pair = np.sort([carrier[one], carrier[other]], axis=0).T @ (carriers, 1)
        neighbours += np.bincount(pair, minlength=len(links))
        links += np.bincount(pair[linked], minlength=len(links))
    return _joined(links.reshape(carriers, -1), neighbours.reshape(carriers, -1))


def _joined(links: Ints, neighbours: Ints) -> Ints:
    """Per carrier the first of its group. The best linked join first, and are then judged together."""
    links, neighbours = links + links.T, neighbours + neighbours.T
    group = np.arange(len(links))
    best_first = np.argsort(-links, axis=None, kind="stable")
    for one, other in zip(*np.unravel_index(best_first, links.shape), strict=True):
        between = np.ix_(group == group[one], group == group[other])
        if links[one, other] and links[between].sum() > _LINKED_SHARE * neighbours[between].sum():
            group[np.isin(group, group[[one, other]])] = min(group[one], group[other])
    return group
