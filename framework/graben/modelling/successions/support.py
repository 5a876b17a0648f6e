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
_BENEFIT_OF_DOUBT = 2.75  # a sheet is kept unless a hole that lacks it is this much nearer than one that has it
_IN_HOLES = 0.8  # of a sheet's picks must have one beneath them, or a missing pick says nothing


def supported(model: StructuralModel, surface: int, sheets: Sheets) -> Sheets:
    """The sheets without the triangles around the holes that lack them."""
    thrust_sheets, contacts = model.surfaces.sheets, model.evidence.contacts
    if not thrust_sheets.carried:
        return sheets
    kin = model.column.succession_of(surface).surfaces
    picks = contacts[(contacts.origin == PICKED) & np.isin(contacts.surface, kin)]
    sheet_of_pick, upward = thrust_sheets.of(picks.sites), picks.xyz[np.argsort(picks.z)]
    holes, first = np.unique(upward[:, :2], axis=0, return_index=True)
    deepest = upward[first, 2]
    mesh, kept = sheets.mesh, np.ones(len(sheets.mesh.triangles), bool)
    centres = mesh.vertices[mesh.triangles].mean(1)
    sheet_of_triangle = thrust_sheets.of(find_sides(model.faults.placed, centres).sites())
    for sheet in set(sheet_of_pick.tolist()) - {BASE}:
        own = picks[sheet_of_pick == sheet]
        if _has_pick(own.xyz[:, :2], picks.xyz[sheet_of_pick != sheet, :2]).mean() >= _IN_HOLES:
            having = own.xyz[own.surface == surface, :2]
            lacking = holes[~_has_pick(holes, having) & _passed(model, surface, sheet, holes, deepest)]
            rows = np.flatnonzero(sheet_of_triangle == sheet)
            xy = centres[rows, :2]
            kept[rows] = _BENEFIT_OF_DOUBT * _distance(xy, lacking) >= _distance(xy, having)
    return replace(sheets, mesh=mesh.select(kept), sites=sheets.sites[np.unique(mesh.triangles[kept])])


def _has_pick(xy: Floats, picks: Floats) -> Bools:
    return _distance(xy, picks) < _SAME_HOLE


def _distance(xy: Floats, others: Floats) -> Floats:
    return KDTree(others).query(xy)[0] if len(others) else np.full(len(xy), np.inf)


def _passed(model: StructuralModel, surface: int, sheet: int, xy: Floats, deepest: Floats) -> Bools:
    """Whether the surface, as it is fitted in a sheet, lies inside that sheet and above a hole's deepest pick."""
    z = model.surfaces.levels[sheet][surface].at(Sites.plain(xy))
    sites = find_sides(model.faults.placed, np.c_[xy, z]).sites()
    return (model.surfaces.sheets.of(sites) == sheet) & (z > deepest)
