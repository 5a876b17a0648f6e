"""What is doubtful in a set of logs, reported by hole."""

from __future__ import annotations

from collections.abc import Callable

from scipy.spatial import KDTree

from graben.core.boreholes.holes import DEPTH_TOLERANCE, Boreholes, Hole, listed
from graben_interfaces import Floats, Monitor


def check_logs(boreholes: Boreholes, monitor: Monitor) -> None:
    """Warn of overlaps, gaps, empty logs, logs deeper than their hole, and holes that coincide."""

    def report(names: list[str], problem: str, advice: str) -> None:
        if names:
            monitor.warn(f"{boreholes.source}: {problem} {listed(names)}. {advice}")

    def stretches(find: Callable[[Hole], Floats]) -> list[str]:
        return [f"{hole.name} ({top:g} to {base:g} m)" for hole in boreholes for top, base in find(hole)]

    report(stretches(Hole.overlaps), "rows overlap in", "Of two modelled units the first holds. Correct the depths.")
    if not boreholes.selective:
        report(stretches(Hole.gaps), "the log has a gap in", "Nothing is taken from a gap. Add the missing rows.")
    report(
        [hole.name for hole in boreholes if not hole.labels],
        "there is no log for",
        "Such a hole is not used. Add its rows, or check the spelling of its name.",
    )
    report(
        [hole.name for hole in boreholes if hole.total_depth and hole.depth > hole.total_depth + DEPTH_TOLERANCE],
        "the log goes deeper than the collar table's total depth in",
        "The log is used as it is. Correct one of the two.",
    )
    twins = [
        (boreholes.holes[one], boreholes.holes[other])
        for one, other in sorted(KDTree(boreholes.collars[:, :2]).query_pairs(0.01))
    ]
    report(
        [f"{one.name} and {other.name}" for one, other in twins if len(one.path.depths) + len(other.path.depths) == 2],
        "unsurveyed holes share a collar:",
        "Check their coordinates, or add their surveys.",
    )
