"""The fault network of a surface, read from its mesh."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben.core.geometry import polylines
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.walls import Walls, network_of
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.solids.sheets import Sheets
from graben_interfaces import FOOT, HANGING, Fault, FaultKind, Floats

_FEWEST_ROWS, _MOST_ROWS = 3, 2000  # vertices of a cut-off line
_SHORTEST = 0.01  # of the spacing along lines: a fault that cuts a surface over less is left out of its network
_AT_TIP = 0.05  # of a fault's length: a line that ends this near a tip ends on it


def network_on(model: StructuralModel, surface: int, sheets: Sheets | None) -> Walls:
    """The lines that the user gave for it, and for every other fault that cuts it, where its walls meet the fault."""
    faults, found = model.faults, {}
    given = faults.drawn.on(surface)
    for index in sorted(faults.cutting[surface]):
        if index in given:
            found[index] = given[index]
        elif sheets and all((index, wall) in sheets.cutoffs for wall in (HANGING, FOOT)):
            placed = faults.placed[index]
            hanging, foot = _paired(
                placed, sheets.cutoffs[index, HANGING], sheets.cutoffs[index, FOOT], model.fitter.area.spacing
            )
            described = faults.described(index, surface) or Fault(placed.name, "reverse", hanging, foot, placed.ends)
            if len(hanging) > 1:
                found[index] = _with_lines(described, placed, hanging, foot)
    return Walls(network_of(found), tuple(found))


def _paired(fault: PlacedFault, hanging: Floats, foot: Floats, spacing: float) -> tuple[Floats, Floats]:
    """The two lines at the same stations along strike."""
    along = [fault.surface.along(line[:, :2]) for line in (hanging, foot)]
    start_is_tip, end_is_tip = (end.kind == "tip" for end in fault.ends)
    low, high = 0.0 if start_is_tip else -np.inf, 1.0 if end_is_tip else np.inf
    spans = [shares[[0, -1]].clip(low, high) for shares in along]
    length = max(np.ptp(span) for span in spans) * polylines.length(fault.surface.trace)
    count = 0
    if length > _SHORTEST * spacing:
        count = int(np.clip(np.ceil(length / spacing) + 1, _FEWEST_ROWS, _MOST_ROWS))
    lines = [
        np.column_stack([np.interp(np.linspace(span[0], span[1], count), shares, column) for column in line.T])
        for line, shares, span in zip((hanging, foot), along, spans, strict=True)
    ]
    return lines[0], lines[1]


def _with_lines(described: Fault, placed: PlacedFault, hanging: Floats, foot: Floats) -> Fault:
    """A fault with these cut-off lines, and with the ends and the kind that they show."""
    ends = list(described.ends)
    if described.closed:
        hanging[-1], foot[-1] = hanging[0], foot[0]
    for row in (0, -1):
        if ends[row].kind == "tip":
            along = placed.surface.along(hanging[[row], :2])[0]
            if min(along, 1 - along) < _AT_TIP:
                hanging[row] = foot[row] = (hanging[row] + foot[row]) / 2
            else:  # the fault leaves the area before it dies out
                ends[row] = replace(ends[row], kind="infinite")
    rise = np.mean(hanging[:, 2] - foot[:, 2]) * placed.surface.upper_wall
    kind: FaultKind = "reverse" if rise > 0 else "normal"
    if placed.surface.upright:
        kind = described.kind if isinstance(placed.surface, LineSurface) else "vertical"
    return replace(
        described,
        name=placed.name,
        kind=kind,
        hanging=hanging,
        foot=foot,
        ends=(ends[0], ends[1]),
        sense_known=True,
        stated_throw=None,
    )
