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

from graben.core.geometry.runs import leaders
from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.thickness import spacing
from graben.structure.fault_surfaces.from_points import PointSurface
from graben_interfaces import HANGING, Bools, Ints, Sites

BASE = -1
"""The rock that no such thrust carries."""

_STEEPEST_RUN = 1.0  # a dip of 45 degrees
_FEWEST_POSITIONS = 5  # above a thrust, to fit a surface to
_LINK = 2.0  # spacings of the picks, within which two with no thrust between them lie on one sheet
_FEWEST_LINKS = 3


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
            inside, over = shapely.intersects_xy(surface.outline, *xyz[:, :2].T), xyz[:, 2] > surface.height(xyz[:, :2])
            if len(np.unique(xyz[inside & over, :2], axis=0)) >= _FEWEST_POSITIONS and (inside & ~over).any():
                covers[index], above[index] = inside, over
    while order := _lowest_first({index: surfaces[index] for index in covers}):
        carrier = np.zeros(len(xyz), np.int64)
        for place, thrust in enumerate(order, 1):
            carrier[covers[thrust] & above[thrust]] = place
        sheet = leaders(len(order) + 1, *_links(contacts, carrier, covers, above).T)
        rooted = [thrust for place, thrust in enumerate(order, 1) if sheet[place] == 0]
        if not rooted:
            return ThrustSheets({thrust: order[sheet[place] - 1] for place, thrust in enumerate(order, 1)})
        for thrust in rooted:
            del covers[thrust], above[thrust]
    return ThrustSheets()


def _lowest_first(surfaces: Mapping[int, PointSurface]) -> list[int]:
    graph = networkx.DiGraph()
    graph.add_nodes_from(surfaces)
    for one, other in combinations(surfaces, 2):
        common = surfaces[one].outline & surfaces[other].outline
        if common.area > 0:
            xy = shapely.get_coordinates(common.segmentize(common.length / 100))
            lower, upper = (one, other)[
                :: 1 if np.mean(surfaces[other].height(xy) - surfaces[one].height(xy)) > 0 else -1
            ]
            if not networkx.has_path(graph, upper, lower):
                graph.add_edge(lower, upper)
    return list(networkx.lexicographical_topological_sort(graph))


def _links(contacts: Contacts, carrier: Ints, covers: Mapping[int, Bools], above: Mapping[int, Bools]) -> Ints:
    """The pairs of carriers, (n, 2), between whose picks a surface runs on without meeting a thrust."""
    found = [np.empty((0, 2), np.int64)]
    for surface in np.unique(contacts.surface):
        rows = np.flatnonzero(contacts.surface == surface)
        xy = contacts.xyz[rows, :2]
        one, other = rows[KDTree(xy).query_pairs(_LINK * 2 * np.median(spacing(xy)), output_type="ndarray").T]
        linked = carrier[one] != carrier[other]
        for thrust, inside in covers.items():
            linked &= ~(inside[one] | inside[other]) | (above[thrust][one] == above[thrust][other])
        found.append(np.sort(np.c_[carrier[one], carrier[other]][linked], axis=1))
    pairs, counts = np.unique(np.vstack(found), axis=0, return_counts=True)
    return pairs[counts >= _FEWEST_LINKS]
