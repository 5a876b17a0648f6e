"""Solids and sheets of a fitted model, all on one triangulation in plan."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graben.core.area import Area
from graben.core.cache import Cache
from graben.core.fingerprints import fingerprint
from graben.core.geometry.runs import leaders
from graben.modelling.successions.packages import layer_of
from graben.modelling.successions.structural import StructuralModel
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.meshing import triangulate_plan
from graben.structure.solids.cells import Cells, find_cells
from graben.structure.solids.layers import Layer, find_bounds, find_contours, find_pieces
from graben.structure.solids.refining import Contours, refine
from graben.structure.solids.sheets import Contact, Sheets, find_sheets
from graben.structure.solids.shells import Solid, joined, prisms_of, rim_of, solid_of
from graben_interfaces import Floats, Ints, Triangulator

_PROBES = 200  # per fault


@dataclass(frozen=True, eq=False)
class Group:
    """One piece of work: units that touch, and so share their vertices.

    Attributes
    ----------
    heights
        By surface, its elevations at the cells' sites.
    seams
        By the name of each unit that has splits, the layers that make it up.
    contacts
        The surfaces whose sheets, fault faces and cut-offs are wanted.
    horizons
        Those among them whose sheets are wanted whole, and not only beside the faults.
    strikes
        A fingerprint of how the faults' surfaces order their cut-offs.
    """

    xy: Floats
    triangles: Ints
    cells: Cells
    faults: Sequence[PlacedFault]
    heights: Mapping[int, Floats]
    layers: Mapping[str, Layer]
    seams: Mapping[str, Sequence[str]]
    contacts: Sequence[Contact]
    horizons: Sequence[int]
    strikes: str

    @cached_property
    def fingerprint(self) -> str:
        """Equal for groups that give the same solids."""
        names = [fault.name for fault in self.faults]
        return fingerprint([self.xy, self.triangles, self.cells, names, self.heights, self.layers, self.seams])

    @property
    def inputs(self) -> list[object]:
        """All that its solids and sheets depend on."""
        return [self.fingerprint, self.contacts, self.horizons, self.strikes]


@dataclass(frozen=True, eq=False)
class Meshes:
    solids: dict[str, Solid]
    sheets: dict[int, Sheets]


def find_groups(model: StructuralModel, horizons: Collection[int], triangulator: Triangulator) -> list[Group]:
    """The work for all units, and for the surfaces `horizons`, which are wanted as sheets too."""
    column, faults, area = model.column, model.faults, model.fitter.area
    used = frozenset().union(*faults.cutting.values())
    lines = [line for index in sorted(used) for line in _breaklines(faults.placed[index])]
    cache = model.fitter.cache
    xy, triangles = cache.remember(
        ["plan", area, model.nodes, lines, type(triangulator).__qualname__, triangulator.options],
        lambda: _plan(area, model.nodes, lines, triangulator),
    )
    layers = {bed.name: layer_of(column, bed.name, model.order) for bed in column.beds}
    logs = model.evidence.logs
    seams = {unit.name: unit.leaves for seam in (logs.units if logs else ()) for unit in seam.family() if unit.splits}
    members = _members(model, seams, horizons)
    needs = [
        sorted({s for one in own for s in (one, *model.order[one].rests_on, *model.order[one].held_by)}
        | {s for name in names for s in (*layers[name].lower, *layers[name].upper)})
        for names, own in members
    ]  # fmt: skip
    cutting = [frozenset().union(*(faults.cutting[surface] for surface in need)) for need in needs]
    cells = {key: _cells(xy, triangles, faults.placed, key, cache) for key in dict.fromkeys(cutting)}
    heights = {
        key: model.surfaces.elevations(
            {s for need, own in zip(needs, cutting, strict=True) if own == key for s in need}, found.sites, signed=True
        )
        for key, (found, _) in cells.items()
    }
    groups = []
    for (names, own), key in zip(members, cutting, strict=True):
        bounded = {name: _without_idle_bounds(layers[name], heights[key]) for name in names}
        contacts = [
            _without_idle_neighbours(model.order[s], heights[key]) for s in own if s in horizons or faults.cutting[s]
        ]
        every = [*bounded.values(), *(layer for contact in contacts for layer in contact.layers)]
        needed = {s: heights[key][s] for s in sorted({s for layer in every for s in (*layer.lower, *layer.upper)})}
        parts = {name: leaves for name, leaves in seams.items() if leaves[0] in names}
        found, strikes = cells[key]
        whole = [surface for surface in own if surface in horizons]
        groups.append(Group(xy, triangles, found, faults.placed, needed, bounded, parts, contacts, whole, strikes))
    return groups


def _plan(area: Area, nodes: Floats, lines: Sequence[Floats], triangulator: Triangulator) -> tuple[Floats, Ints]:
    plan = triangulate_plan(area.polygon, area.cell, nodes, [], triangulator, lines)
    return plan.xy, plan.triangles


def _cells(
    xy: Floats, triangles: Ints, faults: Sequence[PlacedFault], cutting: Collection[int], cache: Cache
) -> tuple[Cells, str]:
    """The cells, and the `strikes` of a group on them."""

    def work() -> tuple[Cells, str]:
        cells = find_cells(xy, triangles, faults, cutting)
        strikes = []
        for index in sorted(cutting):
            beside = xy[triangles[cells.triangle[(cells.fault == index).any(1)], 0]]
            surface = faults[index].surface
            strikes.append([surface.upright, surface.trace, surface.along(beside[:: len(beside) // _PROBES + 1])])
        return cells, fingerprint(strikes)

    # A surface through points holds a spline, which has no fingerprint; such cells are found anew.
    shapes = [replace(fault, surface=vars(fault.surface)) for fault in faults]  # type: ignore[arg-type]
    return cache.remember(["cells", xy, triangles, shapes, frozenset(cutting)], work)


def _breaklines(fault: PlacedFault) -> list[Floats]:
    """The lines of a fault that must be edges of the plan."""
    if fault.outline is not None:
        return fault.outline_rings()
    if fault.surface.upright:
        hanging, foot = fault.wall_lines()
        return [hanging] if np.array_equal(hanging, foot) else [hanging, foot]
    return fault.surface.drawn if isinstance(fault.surface, LineSurface) else [fault.surface.trace]


def _members(
    model: StructuralModel, seams: Mapping[str, Sequence[str]], horizons: Collection[int]
) -> list[tuple[list[str], list[int]]]:
    """Per group its units, and their floors and the horizons among their surfaces."""
    column = model.column
    links = [
        (bed.floor, bed.roof) for bed in column.beds if bed.roof is not None and not column.boundaries[bed.roof].erodes
    ]
    links += [(column.bed[leaves[0]].floor, column.bed[leaf].floor) for leaves in seams.values() for leaf in leaves]
    group = leaders(len(column.boundaries), *np.array(links, np.int64).reshape(-1, 2).T)
    wanted = [*(bed.floor for bed in column.beds), *horizons]
    return [
        (
            [bed.name for bed in column.beds if group[bed.floor] == number],
            [surface for surface in dict.fromkeys(wanted) if group[surface] == number],
        )
        for number in dict.fromkeys(group[wanted].tolist())
    ]


def _without_idle_bounds(layer: Layer, heights: Mapping[int, Floats]) -> Layer:
    floor, roof = layer.lower[0], layer.upper[0]
    return Layer(
        (floor, *(s for s in layer.lower[1:] if (heights[s] > heights[floor]).any())),
        (roof, *(s for s in layer.upper[1:] if (heights[s] < heights[roof]).any())),
    )


def _without_idle_neighbours(contact: Contact, heights: Mapping[int, Floats]) -> Contact:
    layer = _without_idle_bounds(Layer(contact.layers[1].lower, contact.layers[0].upper), heights)
    return Contact(contact.surface, layer.lower[1:], layer.upper[1:])


def mesh_group(group: Group) -> Meshes:
    cells, heights = group.cells, group.heights
    every = [*group.layers.values(), *(layer for contact in group.contacts for layer in contact.layers)]
    meeting = (find_bounds(layer, cells, heights, only_meeting=True) for layer in every)
    plan = refine(
        group.xy, group.triangles, Contours.join([part for one in meeting for part in find_contours(one, cells)])
    )
    at_faults = np.zeros(len(group.triangles), bool)
    at_faults[cells.triangle[cells.fault[:, 0] >= 0]] = True
    sheets = {}
    for contact in group.contacts:
        part = plan if contact.surface in group.horizons else plan[np.flatnonzero(at_faults[plan.parent])]
        sheets[contact.surface] = find_sheets(contact, cells, part, heights, group.faults)
    prisms = {
        name: prisms_of(
            find_pieces(find_bounds(layer, cells, heights), cells, plan),
            cells,
            group.triangles,
            heights[layer.lower[0]],
            heights[layer.upper[0]],
        )
        for name, layer in group.layers.items()
    }
    prisms |= {name: joined([prisms[leaf] for leaf in leaves]) for name, leaves in group.seams.items()}
    rim = rim_of(plan.triangles)
    return Meshes({name: solid_of(one, rim) for name, one in prisms.items()}, sheets)
