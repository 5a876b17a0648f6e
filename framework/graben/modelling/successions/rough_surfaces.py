"""A first picture of each surface, without faults, which is enough to tell where a fault meets it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.thrust_sheets import BASE, ThrustSheets
from graben.structure.fault_surfaces.from_points import PointSurface
from graben_interfaces import FaultNetwork, Floats, Ints, Monitor, Samples, Sites, Surface

_ROUGH_CELLS = 18  # along the longer side of the picks: coarse enough to average over the throws of faults
_LEAST_CELL = 1.0  # metres
_MOST_PICKS = 500  # of a surface: enough for its median distance from the best known one


class RoughSurfaces:
    """Each surface roughly: a smooth fit of its succession's best known one, moved up or down.

    `counts` holds the number of contacts on each surface.
    """

    def __init__(
        self,
        column: Column,
        contacts: Contacts,
        thrust_sheets: ThrustSheets,
        faults: Mapping[int, PointSurface],
        fitter: Fitter,
    ) -> None:
        self._column, self._contacts, self._fitter = column, contacts, fitter
        self._thrust_sheets, self._faults = thrust_sheets, faults
        self._sheet = self.sheet_at(contacts.xyz)
        self._fits: dict[tuple[tuple[int, ...], int], Surface] = {}
        self.counts = np.bincount(contacts.surface, minlength=len(column.boundaries))

    def sheet_at(self, xyz: Floats) -> Ints:
        """The thrust sheet that each point lies in."""
        sheet = np.full(len(xyz), BASE)
        for index, carried in self._thrust_sheets.carried.items():
            thrust = self._faults[index]
            covered = shapely.intersects_xy(thrust.outline, *xyz[:, :2].T)
            sheet[covered & (xyz[:, 2] > thrust.height(xyz[:, :2]))] = carried
        return sheet

    def height(self, surface: int, sheet: int, xyz: Floats) -> Floats:
        """A surface's elevation in one thrust sheet, over or under each point; NaN if it has no picks there."""
        contacts = self._contacts[self._sheet == sheet]
        own = contacts.xyz[contacts.surface == surface]
        if not len(own):
            return np.full(len(xyz), np.nan)
        kin = self._column.succession_of(surface).surfaces
        if (kin, sheet) not in self._fits:
            best = max(kin, key=lambda other: (contacts.surface == other).sum())
            samples = _averaged(contacts.xyz[contacts.surface == best])
            self._fits[kin, sheet] = self._fitter.fit(self._fitter.method, samples, FaultNetwork(), Monitor())
        fit, own = self._fits[kin, sheet], own[:: 1 + len(own) // _MOST_PICKS]
        rise = np.median(own[:, 2] - fit.predict(Sites.plain(own[:, :2])))
        return fit.predict(Sites.plain(xyz[:, :2])) + rise


def _averaged(xyz: Floats) -> Samples:
    """The mean of the picks in each square of a coarse grid, which runs midway between the walls of a fault."""
    xy = xyz[:, :2]
    cell = max(np.ptp(xy, axis=0).max() / _ROUGH_CELLS, _LEAST_CELL)
    east, north = ((xy - xy.min(0)) // cell).T
    _, square = np.unique(east * (_ROUGH_CELLS + 1) + north, return_inverse=True)
    means = np.column_stack([np.bincount(square, column) / np.bincount(square) for column in xyz.T])
    crowded = KDTree(means[:, :2]).query_pairs(cell / 3, output_type="ndarray")
    means = np.delete(means, crowded[:, 1], axis=0)
    return Samples(Sites.plain(means[:, :2]), means[:, 2])
