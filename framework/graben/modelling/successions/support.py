"""Where the picks support a horizon in a thrust sheet.

The front of a sheet is often eroded, and no file says so. But a hole that meets a horizon in the rock beneath, and
not in the sheet where the model has it, shows that it is gone there.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from graben.modelling.successions.contacts import PICKED
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.thrust_sheets import BASE
from graben.structure.fault_surfaces.sides import find_sides
from graben.structure.solids.sheets import Sheets
from graben_interfaces import Bools, Floats, Sites

_SAME_HOLE = 1.0  # metres in plan
_IN_HOLES = 0.8  # of a sheet's picks must have one beneath them, or a missing pick says nothing


def supported(model: StructuralModel, surface: int, sheets: Sheets) -> Sheets:
    """The sheets without the triangles whose nearest hole lacks them."""
    thrust_sheets, contacts = model.surfaces.sheets, model.evidence.contacts
    if not thrust_sheets.carried:
        return sheets
    picks = contacts[
        (contacts.origin == PICKED) & np.isin(contacts.surface, model.column.succession_of(surface).surfaces)
    ]
    sheet_of_pick, holes = thrust_sheets.of(picks.sites), np.unique(picks.xyz[:, :2], axis=0)
    mesh, kept = sheets.mesh, np.ones(len(sheets.mesh.triangles), bool)
    centres = mesh.vertices[mesh.triangles].mean(1)
    sheet_of_triangle = thrust_sheets.of(find_sides(model.faults.placed, centres).sites())
    for sheet in set(sheet_of_pick.tolist()) - {BASE}:
        own = picks[sheet_of_pick == sheet]
        if _has_pick(own.xyz[:, :2], picks.xyz[sheet_of_pick != sheet, :2]).mean() >= _IN_HOLES:
            lacking = ~_has_pick(holes, own.xyz[own.surface == surface, :2]) & _modelled(model, surface, sheet, holes)
            rows = np.flatnonzero(sheet_of_triangle == sheet)
            kept[rows] = ~lacking[KDTree(holes).query(centres[rows, :2])[1]]
    return replace(sheets, mesh=mesh.select(kept), sites=sheets.sites[np.unique(mesh.triangles[kept])])


def _has_pick(xy: Floats, picks: Floats) -> Bools:
    return KDTree(picks).query(xy)[0] < _SAME_HOLE if len(picks) else np.zeros(len(xy), bool)


def _modelled(model: StructuralModel, surface: int, sheet: int, xy: Floats) -> Bools:
    """Whether the surface, as it is fitted in a sheet, lies inside that sheet."""
    z = model.surfaces.levels[sheet][surface].at(Sites.plain(xy))
    return model.surfaces.sheets.of(find_sides(model.faults.placed, np.c_[xy, z]).sites()) == sheet
