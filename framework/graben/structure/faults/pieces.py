"""Joining the pieces of one fault that meet end to end."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, product

import numpy as np

from graben.core.geometry import polylines
from graben.structure.faults import caps
from graben.structure.faults.drafts import Draft
from graben.structure.faults.ring_faults import facing_rings
from graben_interfaces import Floats

_IN_LINE = np.cos(np.radians(60))


def join_pieces(drafts: list[Draft]) -> list[Draft]:
    """Pieces that share a name and continue one another become one fault, so its throw does not die at the joint."""
    drafts = list(drafts)
    for first, second in combinations(range(len(drafts)), 2):
        if drafts[first].name == drafts[second].name and (joined := _joined(drafts[first], drafts[second])):
            drafts[first] = _closed_if_ring(joined)
            del drafts[second]
            return join_pieces(drafts)
    return drafts


def _closed_if_ring(draft: Draft) -> Draft:
    """Arcs that together go all the way round a block are a ring fault."""
    meets_itself = polylines.norm(caps.end_point(draft) - caps.end_point(draft.reversed())) <= draft.tolerance
    if not meets_itself or draft.style == "ring" or draft.settings.ring_fault is False or caps.dies_out(draft):
        return draft
    hanging, foot = facing_rings(draft.hanging, draft.foot)
    return replace(draft, hanging=hanging, foot=foot, closed=True)


def _joined(first: Draft, second: Draft) -> Draft | None:
    if first.closed or second.closed:
        return None
    if (first.kind, first.style, first.settings) != (second.kind, second.style, second.settings):
        return None
    for turn_first, turn_second in product((False, True), repeat=2):
        one = caps.without_cap(first.reversed() if turn_first else first)
        other = caps.without_cap(second.reversed() if turn_second else second)
        apart = polylines.norm(caps.end_point(one) - caps.end_point(other))
        if apart > max(first.tolerance, second.tolerance) or caps.heading(one) @ caps.heading(other) > -_IN_LINE:
            continue
        if caps.dies_out(one) and caps.dies_out(other) and first.style == "walls":
            continue
        if turn_first == turn_second:  # their hanging walls lie on opposite sides
            if first.sense_known or second.sense_known or first.style == "walls":
                continue
            other = replace(other, hanging=other.foot, foot=other.hanging)
        direction = caps.heading(one)
        whole = replace(
            one,
            hanging=_continued(one.hanging, other.hanging[::-1], direction),
            foot=_continued(one.foot, other.foot[::-1], direction),
        )
        return whole.reversed() if turn_first else whole
    return None


def _continued(wall: Floats, sequel: Floats, direction: Floats) -> Floats:
    ahead = np.argmax((sequel[:, :2] - wall[-1, :2]) @ direction > 0)
    return polylines.without_repeats(np.vstack([wall, sequel[ahead:]]))
