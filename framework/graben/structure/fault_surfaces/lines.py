"""The two cut-off lines of one fault, from the fitted block model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from graben.core.observations import FaultLine
from graben.structure.fault_surfaces.blocks import BlockModel
from graben.structure.fault_surfaces.cuts import STEEP, Cut, meet
from graben_interfaces import FOOT, HANGING, FaultKind, Floats, Monitor, format_number

_STATIONS = (12, 160)
_OVERSHOOT = 0.15  # of the length: how far a line is followed to leave the area, or to reach the fault it stops on
# Where the picks would close a fault or turn its sense round, it keeps this share of its slip, or these metres.
_LEAST_SHARE, _LEAST_SLIP = 0.02, 0.2


def cutoff_lines(
    cuts: Sequence[Cut], index: int, model: BlockModel, spacing: float, monitor: Monitor
) -> list[FaultLine]:
    cut = cuts[index]
    along = _stations(cut, spacing)
    hosts = {end.host: end.side for end in cut.ends if end.host >= 0}
    ups = [
        meet(cut.surface, along, cut.up_dip(along), partial(model.elevation, walls=hosts | {index: wall}))
        for wall in (HANGING, FOOT)
    ]
    met = np.isfinite(ups[0] + ups[1])
    if met.sum() < 3:
        monitor.warn("it runs along the horizon and gives no cut-off lines, so it is left out. Check its points.")
        return []
    hanging_up, foot_up = (np.interp(along, along[met], up[met]) for up in ups)
    middle, slip = (hanging_up + foot_up) / 2, hanging_up - foot_up
    sense = _sense(cut, *model.mean_offset(index), monitor)
    taper = cut.taper(np.clip(2 * (along - cut.along[0]) / cut.length - 1, -1, 1), 1.0)
    vertical = cut.kind == "vertical" or cut.surface.dip > STEEP
    if not vertical:
        slip = sense * np.maximum(sense * slip, max(_LEAST_SHARE * np.max(sense * slip), _LEAST_SLIP) * np.sqrt(taper))
    slip[taper < 1e-9] = 0
    hanging, foot = (cut.surface.point(along, middle + wall * slip / 2) for wall in (HANGING, FOOT))
    kind: FaultKind = "vertical" if vertical else "reverse" if sense > 0 else "normal"
    if vertical:
        if cut.kind not in (None, "vertical"):
            monitor.warn(f"its points dip at {cut.surface.dip:.0f}°, so it is taken as vertical and not as {cut.kind}.")
        both = _stopped(cuts, index, np.c_[(hanging + foot) / 2, hanging[:, 2], foot[:, 2]])
        hanging, foot = both[:, [0, 1, 3]], both[:, [0, 1, 4]]
        if sense > 0:  # the lower wall of a vertical fault is called hanging, and lies to the left
            hanging, foot = foot[::-1], hanging[::-1]
    else:
        hanging, foot = _stopped(cuts, index, hanging), _stopped(cuts, index, foot)
    return [
        FaultLine(cut.name, hanging, kind, "hanging", source=cut.source),
        FaultLine(cut.name, foot, kind, "foot", source=cut.source),
    ]


def _stations(cut: Cut, spacing: float) -> Floats:
    start, end = (end.open * max(_OVERSHOOT * cut.length, 2 * spacing) for end in cut.ends)
    count = int(np.clip((cut.length + start + end) / spacing + 1, *_STATIONS))
    return np.linspace(cut.along[0] - start, cut.along[-1] + end, count)


def _sense(cut: Cut, offset: float, doubt: float, monitor: Monitor) -> int:
    """1 if the hanging wall has moved up, else -1."""
    found, clear = 1 if offset > 0 else -1, abs(offset) > 2 * doubt
    if cut.sense == -found and clear:
        monitor.warn(
            f"it is given as {cut.kind}, but the picks put its hanging wall {format_number(abs(offset))} m "
            f"{'above' if found > 0 else 'below'} its footwall. It is kept with almost no throw. Check its kind."
        )
    elif not clear:
        fix = "Add picks on both sides, or state its throw" + ("." if cut.kind else " and kind.")
        if cut.throw is None or not cut.sense:
            monitor.warn(
                f"the picks hardly fix its throw, which averages {format_number(abs(offset))} "
                f"± {format_number(doubt, 2)} m. {fix}"
            )
    return cut.sense or found


def _stopped(cuts: Sequence[Cut], index: int, line: Floats) -> Floats:
    """The line, whose first columns are x, y and z, cut where it reaches a fault that it stops on."""
    cut = cuts[index]
    for which, end in enumerate(cut.ends):
        if end.host < 0:
            continue
        outward = line if which else line[::-1]
        room = end.side * cuts[end.host].surface.clearance(outward[:, :3])
        crossings = np.flatnonzero((room[:-1] > 0) & (room[1:] <= 0))
        crossings = crossings[crossings >= len(outward) // 3]
        if len(crossings):
            last = crossings[0]
            share = room[last] / (room[last] - room[last + 1])
            junction = outward[last] + share * (outward[last + 1] - outward[last])
            outward = np.vstack([outward[: last + (share > 0.2)], junction])
        else:  # it glances off its host, so it ends where its points do
            outward = outward[cut.position(outward[:, :3])[0] * (1 if which else -1) <= 1]
        line = outward if which else outward[::-1]
    return line
