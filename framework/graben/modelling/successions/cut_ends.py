"""Ends of intercepts that are no contacts of their unit, and intercepts that a fault repeats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, listed
from graben.core.boreholes.intercepts import Intercept
from graben.modelling.successions.levels import Level, clear_of, lowest_of
from graben.modelling.successions.logs import Succession, UnitLog
from graben.structure.faults.heights import nearest_on_wall
from graben_interfaces import FOOT, HANGING, FaultNetwork, Monitor, Sites

_ERODED_WITHIN = 0.25


def mark_cut_ends(succession: Succession, erosion: Sequence[Level], monitor: Monitor) -> None:
    """A hole that starts or stops in a unit, or enters it through an erosion surface, sees only part of it."""
    selective = succession.boreholes.selective
    for unit in succession.units:
        intercepts = unit.intercepts
        stops = {
            i for i in intercepts if i.base >= i.hole.depth - DEPTH_TOLERANCE and (i.hole.total_depth or not selective)
        }
        starts = {i for i in intercepts if i.top <= DEPTH_TOLERANCE}
        if 2 * len(stops) > len(intercepts):
            monitor.warn(
                f"unit {unit.name}: {len(stops)} of its {len(intercepts)} holes end in it or on its floor, so their "
                "ends are taken as its floor. If it goes deeper, its volume is only what was drilled."
            )
            stops, unit.bottomless = set(), True
        if not erosion and 2 * len(starts) > len(intercepts):
            starts = set()
        elif not erosion and starts:
            monitor.warn(
                f"unit {unit.name} reaches the collar in {listed([i.hole.name for i in intercepts if i in starts])}, "
                'and nothing cuts it off there. Write topography = "collars" in [stack], or name a horizon.'
            )
        roofs = np.array([intercept.contact(roof=True) for intercept in intercepts])
        eroded = roofs[:, 2] > lowest_of(erosion, roofs[:, :2]) - _ERODED_WITHIN
        unit.passes = {}
        for old, is_eroded in zip(intercepts, eroded, strict=True):
            new = replace(
                old, entry_seen=old.entry_seen and old not in starts, exit_seen=old.exit_seen and old not in stops
            )
            unit.passes.setdefault(old.hole.name, []).append(new.without(roof=True) if is_eroded else new)


def settle_repeats(unit: UnitLog, faults: FaultNetwork | Level, monitor: Monitor) -> None:
    """Split a pass whose parting is a thrust's throw, and keep one pass where no fault can repeat the unit.

    faults: those on the unit's floor, or a neighbouring surface that has them.
    """
    network = faults if isinstance(faults, FaultNetwork) else faults.network
    doubtful = {hole: passes for hole, passes in unit.passes.items() if len(passes) > 1 or len(passes[0].beds) > 1}
    if not doubtful:
        return
    ends = [np.vstack([intercept.ends for intercept in passes]) for passes in doubtful.values()]
    middles, spans = np.array([part.mean(0) for part in ends]), np.array([np.ptp(part, axis=0) for part in ends])
    wander = np.hypot(spans[:, 0], spans[:, 1])
    if isinstance(faults, FaultNetwork):
        clear = clear_of(network, middles[:, :2], spans[:, 2] + wander, np.ones(len(network)))
    else:
        apart = np.abs(middles[:, 2] - faults.elevations(Sites.plain(middles[:, :2])))
        clear = faults.clear_of_faults(middles[:, :2], apart + spans[:, 2] + wander)
    unexplained = []
    for (hole, passes), far_from_faults, steep in zip(doubtful.items(), clear, wander < spans[:, 2], strict=True):
        if len(passes) == 1 and not far_from_faults and _is_throw(passes[0], network):
            unit.passes[hole] = list(passes[0].split())
        elif len(passes) > 1 and far_from_faults and steep:
            unit.passes[hole] = [max(passes, key=lambda intercept: intercept.net)]
            unexplained.append(hole)
    if unexplained:
        monitor.warn(
            f"unit {unit.name} occurs more than once in {listed(unexplained)}, where no mapped fault repeats it. The "
            "thickest intercept is used. Add the reverse fault, correct the names, or raise max_parting."
        )


def _is_throw(intercept: Intercept, network: FaultNetwork) -> bool:
    """Whether the thickest parting offsets the unit about as much as the nearest reverse fault does."""
    upper, lower = intercept.split()
    reverse = [fault for fault in network if fault.kind == "reverse"]
    if not reverse:
        return False
    middle = intercept.ends.mean(0, keepdims=True)
    fault = min(reverse, key=lambda fault: np.hypot(*(fault.trace - middle[:, :2]).T).min())
    throw = abs(nearest_on_wall(fault, HANGING, middle)[1] - nearest_on_wall(fault, FOOT, middle)[1])[0]
    parting = lower.top - upper.base
    return parting > 1 if np.isnan(throw) else bool(abs(lower.base - upper.base - throw) < throw / 2)
