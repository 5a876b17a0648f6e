"""Noticing a fault file that is named under the wrong unit, whose floor it would bend to another's height."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.core.observations import vertices_with_elevation
from graben.modelling.successions.logs import Logs
from graben_interfaces import Floats, Monitor

_FEWEST_HOLES = 5  # that have both floors; fewer could favour either by chance
_CLEARLY_CLOSER = 2.0  # how many times nearer the lines must be to the other floor


def warn_of_misplaced_faults(logs: Logs, monitor: Monitor) -> None:
    lines = {unit.leaves[-1]: unit.lines for seam in logs.units for unit in seam.family() if unit.lines}
    floors = {
        name: {intercept.hole.name: intercept.contact(roof=False) for intercept in logs.of_unit(name)}
        for name in logs.order
        if name not in logs.bottomless
    }
    for name in (name for name in floors if name in lines):
        points = vertices_with_elevation(lines[name])
        if not len(points):
            continue
        closer = []
        for other in floors:
            # The same holes for both, or the better drilled unit would win.
            holes = [hole for hole in floors[name] if hole in floors[other]]
            if len(holes) >= _FEWEST_HOLES:
                own, rival = (height_off(points, np.array([floors[u][hole] for hole in holes])) for u in (name, other))
                if own > _CLEARLY_CLOSER * rival:
                    closer.append((rival / own, own, rival, other))
        if closer:
            _, own, rival, other = min(closer)
            monitor.warn(
                f"{lines[name][0].source}: its lines lie about {own:.1f} m above or below the floor of {name} in the "
                f"nearest holes, but {rival:.1f} m from that of {other}. If they were drawn on {other}, name the file "
                "under that unit."
            )


def height_off(points: Floats, floor: Floats) -> float:
    """Return the median height by which points lie above or below the nearest picks of a floor."""
    nearest = KDTree(floor[:, :2]).query(points[:, :2])[1]
    return float(np.median(np.abs(points[:, 2] - floor[nearest, 2])))
