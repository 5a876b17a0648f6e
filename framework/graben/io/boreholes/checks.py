"""What is doubtful in a set of logs that could be read, reported by hole and row."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.holes import DEPTH_TOLERANCE, Boreholes, Hole, listed, plain_name
from graben.io.boreholes.ground import Ground
from graben.io.boreholes.intervals import IntervalTable
from graben.io.inputs.fields import METRES_PER
from graben_interfaces import Floats, Monitor, format_number

# An intercept is an outlier if it exceeds both: the first spares even units, the second those that vary widely.
_TIMES_THE_MEDIAN, _TIMES_THE_UPPER_DECILE = 5.0, 3.0
_FEWEST_TO_COMPARE = 4
_LEVELLING_ERROR = 1.0  # metres by which a collar and a terrain model commonly differ


def check_logs(boreholes: Boreholes, monitor: Monitor) -> None:
    """Warn of overlaps, gaps, empty logs, logs that do not fit their hole's depth, and holes that coincide."""

    def report(names: list[str], problem: str, advice: str) -> None:
        if names:
            monitor.warn(f"{boreholes.source}: {problem} {listed(names)}. {advice}")

    overlaps = _stretches(boreholes, Hole.overlaps, end=0)
    report(overlaps, "rows overlap in", "Of two modelled units the first holds. Correct the depths.")
    if not boreholes.selective:
        gaps = _stretches(boreholes, Hole.gaps, end=1)
        report(gaps, "the log has a gap in", "Nothing is taken from a gap. Add the missing rows.")
    report(
        [hole.name for hole in boreholes if not hole.labels],
        "there is no log for",
        "Such a hole is not used. Add its rows, or check the spelling of its name.",
    )
    report(
        [
            f"{hole.name} ({hole.depth:g} against {hole.total_depth:g} m{_row(hole, int(hole.bases.argmax()))})"
            for hole in boreholes
            if hole.total_depth and hole.depth > hole.total_depth + DEPTH_TOLERANCE
        ],
        "the log goes deeper than the collar table's total depth in",
        "The log is used as it is. Correct one of the two.",
    )
    report(_twins(boreholes), "these holes have the same collar and path:", "Check their coordinates and surveys.")
    _question_feet(boreholes, monitor)


def _stretches(boreholes: Boreholes, find: Callable[[Hole], Floats], end: int) -> list[str]:
    """Each stretch, with the row that starts at one of its ends."""
    return [
        f"{hole.name} ({ends[0]:g} to {ends[1]:g} m{_row(hole, int(np.flatnonzero(hole.tops == ends[end])[-1]))})"
        for hole in boreholes
        for ends in find(hole)
    ]


def _row(hole: Hole, index: int) -> str:
    return "" if hole.rows is None else f", row {hole.rows[index]}"


def _twins(boreholes: Boreholes) -> list[str]:
    """Holes of a fan share a collar, but no two holes also share their path."""
    further_down = np.array([hole.path.at(max(hole.depth, 1000.0))[0] for hole in boreholes])
    places = np.column_stack([boreholes.collars[:, :2], further_down[:, :2]])
    pairs = sorted(KDTree(places).query_pairs(0.01))
    return [f"{boreholes.holes[one].name} and {boreholes.holes[other].name}" for one, other in pairs]


def _question_feet(boreholes: Boreholes, monitor: Monitor) -> None:
    ratios = np.array([hole.bases.max() / hole.total_depth for hole in boreholes if hole.total_depth and hole.labels])
    for ratio, culprit in ((METRES_PER["ft"], "the collar table"), (1 / METRES_PER["ft"], "this table")):
        if np.isclose(ratios, ratio, rtol=0.002).sum() > len(ratios) / 2:
            monitor.warn(
                f"{boreholes.source}: the logs and the total depths differ as feet do from metres, so {culprit} "
                'seems to be in feet. Write length_unit = "ft" beside its name.',
                "serious",
            )


def check_thicknesses(intervals: IntervalTable, boreholes: Boreholes, unit_of: Mapping[str, str]) -> None:
    """Warn of each intercept that is many times as thick as its unit is elsewhere, as after a dropped digit."""
    plain_units = {plain_name(name): unit for name, unit in unit_of.items()}
    thicknesses: defaultdict[str, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
    for index, hole in enumerate(boreholes):
        # Measured vertically, since a hole may run along a seam for any length.
        heights = abs(hole.path.at(hole.tops)[:, 2] - hole.path.at(hole.bases)[:, 2])
        for label, height in zip(hole.labels, heights.tolist(), strict=True):
            if height and (unit := plain_units.get(plain_name(label))):
                thicknesses[unit][index] += height
    for unit, by_hole in thicknesses.items():
        if len(by_hole) < _FEWEST_TO_COMPARE:
            continue
        usual, upper = np.quantile(sorted(by_hole.values())[:-1], [0.5, 0.9], method="lower")
        limit = max(_TIMES_THE_MEDIAN * usual, _TIMES_THE_UPPER_DECILE * upper)
        thick = [index for index, thickness in by_hole.items() if thickness > limit]
        if not thick:
            continue
        own_rows = ([r for r in intervals.logs[hole] if plain_units.get(plain_name(r.label)) == unit] for hole in thick)
        intervals.table.warn_of_rows(
            [max(rows, key=lambda row: row.base - row.top).index for rows in own_rows],
            f"{unit} is {format_number(by_hole[thick[0]])} m thick in {boreholes.holes[thick[0]].name}, "
            f"{by_hole[thick[0]] / usual:.0f} times the usual {format_number(usual)} m. It is used; check the depths.",
            "serious",
        )


def off_the_ground(boreholes: Boreholes, ground: Ground) -> tuple[list[int], str]:
    """Return the holes whose collars lie off the topography, the furthest first, and a message about the first."""
    above = boreholes.collars[:, 2] - ground.elevations
    drilled_down = np.array([hole.path.directions[0, 2] < 0 for hole in boreholes])
    # A rising hole below the ground starts in a working.
    off = np.flatnonzero((abs(above) > _LEVELLING_ERROR + 2 * ground.doubts) & (drilled_down | (above > 0)))
    holes = sorted(off.tolist(), key=lambda hole: -abs(above[hole]))
    if not holes:
        return [], ""
    worst = above[holes[0]]
    return holes, (
        f"the collar of {boreholes.holes[holes[0]].name} lies {format_number(abs(worst))} m "
        f"{'above' if worst > 0 else 'below'} the ground of {ground.source}; {len(holes)} of {len(boreholes)} collars "
        f"are off it, by a median of {format_number(np.median(abs(above[off])))} m. The ground cuts off whatever is "
        "logged above it. Check both elevations and their datum."
    )
