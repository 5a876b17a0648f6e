"""The steps from fault lines to a fault network."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from graphlib import TopologicalSorter

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben.core.observations import FaultLine, Picks
from graben.structure.faults import caps, junctions, ring_faults, traces
from graben.structure.faults.drafting import draft_faults
from graben.structure.faults.drafts import Draft
from graben.structure.faults.ends import decide_ends
from graben.structure.faults.pairing import pair_walls
from graben.structure.faults.pieces import join_pieces
from graben.structure.faults.sense import settle_sense
from graben.structure.faults.settings import ALL_FAULTS, OF_KIND, FaultSettings, ResolvedSettings
from graben_interfaces import HANGING, Bools, Fault, FaultEnd, FaultNetwork, Floats, Monitor

_Ends = tuple[FaultEnd, FaultEnd]

_NEARLY_CIRCULAR = 0.8  # the roundness of an ellipse twice as long as it is wide is 0.84


def build_network(
    lines: Sequence[FaultLine],
    settings: Mapping[str, FaultSettings],
    area: shapely.Geometry,
    spacing: float,
    picks: Picks | None,
    monitor: Monitor,
) -> FaultNetwork:
    """The faults of one horizon, with their ends settled and their walls paired.

    Parameters
    ----------
    lines : sequence of FaultLine
    settings : mapping
        The entries of `[faults]`. Both these have been through `resolve_fault_types`, or name only senses.
    area : shapely geometry
        A fault that reaches its edge is infinite there.
    spacing : float
        The largest distance between the vertices of a cut-off line, in metres.
    picks : Picks or None
        They tell the side of the hanging wall where the lines do not.
    monitor : Monitor

    Returns
    -------
    FaultNetwork
        Truncated faults meet their hosts exactly.
    """
    drafts = join_pieces(draft_faults(lines, settings, monitor))
    if not drafts:
        return FaultNetwork()
    xyz = np.empty((0, 3)) if picks is None else picks.xyz
    for draft in drafts:
        _warn_if_ring_fault(draft, xyz, monitor)
    ends = decide_ends(drafts, area, monitor)
    walls = _connected(drafts, ends, area, spacing, monitor)
    names = _distinct_names(drafts)
    faults = [_fault(names[index], draft, ends[index], *walls[index]) for index, draft in enumerate(drafts)]
    for draft, fault in zip(drafts, faults, strict=True):
        own = settings.get(draft.name)
        if own and own.throw and draft.style != "trace" and np.isfinite(fault.offset).any():
            monitor.warn(f"the throw of fault {draft.name} has no effect: the elevations of its lines give the throw.")
    return settle_sense(FaultNetwork(tuple(faults)), xyz, monitor)


def _warn_if_ring_fault(draft: Draft, picks: Floats, monitor: Monitor) -> None:
    """A round gap with picks in it is more likely a block inside a ring fault."""
    if draft.style != "ring" or draft.kind != "normal" or draft.settings.ring_fault is not None:
        return
    if ring_faults.roundness(draft.ring) > _NEARLY_CIRCULAR:
        inside = shapely.contains_xy(shapely.Polygon(draft.ring[:, :2]), picks[:, :2]).sum()
        if inside > 1:
            monitor.warn(
                f"{draft.place}: its round outline is taken for a gap, though {inside:,} picks lie inside. If it runs "
                'round a block, state "ring_fault = true".'
            )


def reconnect(network: FaultNetwork, area: shapely.Geometry, spacing: float) -> FaultNetwork:
    """The same faults and ends after their lines have been moved, again meeting their hosts and the area's edge."""
    drafts = [
        Draft(
            fault.name,
            fault.kind,
            polylines.without_repeats(fault.hanging),
            polylines.without_repeats(fault.foot),
            fault.sense_known,
            "walls",
            ResolvedSettings(stops_on=tuple(network[end.host].name for end in fault.ends if end.kind == "truncated")),
            "faults",
            fault.closed,
        )
        for fault in network
    ]
    walls = _connected(drafts, [fault.ends for fault in network], area, 1.5 * spacing, Monitor())
    moved = zip(network, walls, strict=True)
    return FaultNetwork(tuple(replace(f, hanging=up, foot=down, stated_throw=None) for f, (up, down) in moved))


def _connected(
    drafts: Sequence[Draft], ends: Sequence[_Ends], area: shapely.Geometry, spacing: float, monitor: Monitor
) -> list[tuple[Floats, Floats]]:
    """The paired hanging-wall and footwall lines of each fault. Hosts are finished before what stops on them."""
    drafts = list(drafts)
    hosts = {index: {end.host for end in pair if end.kind == "truncated"} for index, pair in enumerate(ends)}
    for index in TopologicalSorter(hosts).static_order():
        drafts[index] = _finished(drafts[index], ends[index], drafts, area, spacing, monitor)
    tree = shapely.STRtree([shapely.LineString(draft.ring[:, :2]) for draft in drafts])
    return [pair_walls(draft.hanging, draft.foot, spacing, partial(_met, tree, i)) for i, draft in enumerate(drafts)]


def given_name(fault: Fault) -> str:
    """The fault's name in the user's files, without the number that tells its pieces apart."""
    return re.sub(r" \(piece \d+\)$", "", fault.name)


def entry_keys(fault: Fault) -> tuple[str, str, str]:
    """The keys of the entries in `[faults]` that hold for a fault, the one that overrides first."""
    return given_name(fault), OF_KIND + (fault.type or fault.kind), ALL_FAULTS


def from_west_or_south(line: Floats, share: float) -> float:
    """A share of a line's length from its start, as the share from its western or southern end; and the reverse."""
    run = line[-1, :2] - line[0, :2]
    return share if run[np.argmax(np.abs(run))] > 0 else 1 - share


def _distinct_names(drafts: Sequence[Draft]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for draft in drafts:
        seen[draft.name] += 1
        names.append(draft.name if seen[draft.name] == 1 else f"{draft.name} (piece {seen[draft.name]})")
    return names


def _finished(
    draft: Draft, ends: _Ends, drafts: Sequence[Draft], area: shapely.Geometry, spacing: float, monitor: Monitor
) -> Draft:
    """The draft with a trace widened, and each end closed in a tip or carried to what it stops on."""
    if draft.style == "trace":
        draft = replace(traces.widened(draft, ends, spacing, monitor), style="walls")
    for end in () if draft.closed else ends:
        draft = draft.reversed()  # each end is the last in turn
        if end.kind == "truncated":
            host = drafts[end.host]
            target = host.hanging if end.wall == HANGING else host.foot
            draft = junctions.stopped_on(caps.without_cap(draft), target, host.width)
        elif end.kind == "infinite":
            draft = junctions.leaving(caps.without_cap(draft), area)
        else:
            if caps.end_throw(draft) > caps.NO_THROW and area.contains(shapely.Point(caps.end_point(draft))):
                monitor.warn(
                    f"{draft.place}: it ends in the open with {caps.end_throw(draft):.2f} m of "
                    'throw, which dies out abruptly there. Extend its lines, or state "stops_on" or "infinite".'
                )
            draft = caps.closed(draft, spacing)
    return replace(draft, hanging=polylines.without_repeats(draft.hanging), foot=polylines.without_repeats(draft.foot))


def _met(tree: shapely.STRtree, own: int, wall: Floats) -> Bools:
    """Per segment of a wall, whether another fault meets it."""
    segments = shapely.linestrings(np.stack([wall[:-1, :2], wall[1:, :2]], axis=1))
    near = tree.query(shapely.LineString(wall[:, :2]), "dwithin", 2 * TOLERANCE)
    met = shapely.STRtree(segments).query(tree.geometries[near[near != own]], "dwithin", 2 * TOLERANCE)[1]
    return np.isin(np.arange(len(segments)), met)


def _fault(name: str, draft: Draft, ends: _Ends, hanging: Floats, foot: Floats) -> Fault:
    stated = draft.settings
    return Fault(
        name,
        draft.kind,
        hanging,
        foot,
        ends,
        age=stated.age or 0.0,
        sense_known=draft.sense_known,
        dip=stated.dip,
        stated_throw=None if stated.throw is None else stated.throw * traces.throw_profile((hanging + foot) / 2, ends),
        epsilon=stated.epsilon,
        centre=None if stated.centre is None else from_west_or_south(foot, stated.centre),
        trend=stated.trend.name if stated.trend else None,
        type=stated.type,
        shape=stated.shape or stated.default_shape,
    )
