"""Whether a fault ends in a tip, on another fault, or outside the area."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from graben.structure.fault_surfaces.blocks import BlockModel
from graben.structure.fault_surfaces.cuts import Cut, End
from graben.structure.fault_surfaces.inference import Evidence
from graben.structure.faults.settings import FaultSettings

# An end that touches another fault or the area's edge seldom does so by chance: a tip must fit this much better.
_COINCIDENCE = 2.0
_COMPASS = {"north": (0, 1), "east": (1, 0), "south": (0, -1), "west": (-1, 0)}


def decide_ends(
    cuts: Sequence[Cut], evidence: Evidence, area: shapely.Polygon, spacing: float, stated: Mapping[str, FaultSettings]
) -> list[Cut]:
    """Short faults go first, so that of two that end on each other the shorter one stops."""
    decided = list(cuts)
    for index in sorted(range(len(cuts)), key=lambda i: cuts[i].length):
        own = stated[cuts[index].name]
        reach = max(spacing, 0.03 * cuts[index].length) if own.tolerance is None else own.tolerance
        for which in (0, 1):
            end = _stop(decided, index, which, reach, own)
            certain = end is not None and own.stops_on is not None
            if end is None and _stated_infinite(cuts[index], which, own):
                end, certain = End(open=True), True
            elif end is None and own.infinite is None:
                inside = shapely.contains_xy(area.buffer(-reach), *cuts[index].trace[-which, :2])
                end = None if inside else End(open=True)
            if end is not None:
                trial = list(decided)
                ends = decided[index].ends
                trial[index] = replace(decided[index], ends=(ends[0], end) if which else (end, ends[1]))
                if certain or _fits_as_well(trial, decided, index, evidence):
                    decided = trial
    return decided


def _stated_infinite(cut: Cut, which: int, own: FaultSettings) -> bool:
    if isinstance(own.infinite, str):
        return bool((cut.surface.axes[0, :2] @ _COMPASS[own.infinite] > 0) == which)
    return bool(own.infinite)


def _fits_as_well(trial: Sequence[Cut], cuts: Sequence[Cut], index: int, evidence: Evidence) -> bool:
    model = evidence.model(cuts, index)
    other = BlockModel(model.picks.xyz, trial, model.style, model.walls)
    return other.loss < model.loss + _COINCIDENCE


def _stop(cuts: Sequence[Cut], index: int, which: int, reach: float, own: FaultSettings) -> End | None:
    """The end on the nearest fault that this end touches, or that the project names for it."""
    cut, found = cuts[index], []
    inward = cut.trace[:: -1 if which else 1]
    points = inward[[0, len(inward) // 4, -1]]
    for host, other in enumerate(cuts):
        named = own.stops_on is not None and other.name in own.stops_on
        if host == index or (own.stops_on is not None and not named) or _leads_to(cuts, host, index):
            continue
        end, behind, far_end = other.surface.clearance(points)
        beside = np.abs(other.position(points)[0]) < 1 + 2 * reach / other.length
        touches = beside[0] and abs(end) < reach and abs(behind) > 4 * abs(end)
        if touches or (named and abs(end) < abs(far_end)):
            found.append((abs(end), End(True, host, 1 if behind > 0 else -1)))
    return min(found, key=lambda entry: entry[0])[1] if found else None


def _leads_to(cuts: Sequence[Cut], start: int, goal: int) -> bool:
    return start == goal or any(_leads_to(cuts, end.host, goal) for end in cuts[start].ends if end.host >= 0)
