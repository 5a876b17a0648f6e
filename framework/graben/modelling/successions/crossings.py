"""Where a fault may cross a hole, and how well each place suits the hole's log."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben.modelling.successions.contacts import NEAR_FAULT
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints

_SCOUTS = 33  # stations along a whole hole, at which the faults near it are looked for
_FINE_STATIONS = 2001  # along a whole hole, between which the scouts' distances from a fault are interpolated
_STEPS, _STEPS_PER_PASS = 100, 24  # along the stretch of a hole in which a fault may lie, and in each unit
_LEAST_MARGIN = 50.0  # metres beyond a hole's first and last pass, within which a fault may still matter to it
_MISSING_UNIT = 3.0  # how much worse a logged metre of a unit is to lose than an unlogged one is to gain
_STIFFNESS = 0.01  # metres of contradicted log that a bend of one standard deviation is worth
_NO_UNIT = -1  # in place of a unit's index, as in `Surfaces.units_at`


@dataclass(frozen=True, eq=False)
class Crossing:
    """The stretch of a hole in which a fault may lie, in steps.

    Attributes
    ----------
    xyz, clearance
        The ends of the steps, and their distances from the fault.
    wrong_if_hanging, wrong_if_foot
        Per step, the metres of log that the model contradicts if the step is in that wall.
    in_unit
        Per step, whether a unit is logged there.
    """

    xyz: Floats
    clearance: Floats
    wrong_if_hanging: Floats
    wrong_if_foot: Floats
    in_unit: Bools
    doubt: float

    def best_shift(self, least: float, most: float) -> float:
        """The move of the fault, between the limits, that contradicts the log least for its size."""
        options = np.clip(np.r_[0.0, self.clearance], least, most)
        low, high = np.sort([self.clearance[:-1], self.clearance[1:]], axis=0)
        in_hanging_wall = np.clip((high - options[:, None]) / np.maximum(high - low, 1e-12), 0, 1)
        wrong = in_hanging_wall @ self.wrong_if_hanging + (1 - in_hanging_wall) @ self.wrong_if_foot
        between = (high > least) & (low < most)
        if np.isfinite(most - least) and self.in_unit[between].all():
            # Within one pass, the middle is furthest from opening a sliver that the steps are too coarse to show.
            strain = (2 * options - least - most) / (most - least)
        else:
            strain = options / self.doubt
        return float(options[np.argmin(wrong + _STIFFNESS * strain**2)])

    def place(self, shift: float) -> Floats:
        """The point of the hole, (1, 3), that the fault passes through after that move."""
        return self.xyz[[np.abs(self.clearance - shift).argmin()]]


@dataclass(frozen=True, eq=False)
class _Steps:
    """The depths that divide the part of one hole in which one fault may lie."""

    fault: int
    hole: int
    depths: Floats

    @property
    def middles(self) -> Floats:
        return (self.depths[:-1] + self.depths[1:]) / 2


def find_crossings(faults: Sequence[PlacedFault], logs: Logs, surfaces: Surfaces) -> dict[int, dict[int, Crossing]]:
    """By fault and hole, each crossing that a bend of the fault could move."""
    all_steps = list(_find_steps(faults, logs))
    if not all_steps:
        return {}
    holes, counts = logs.boreholes.holes, [len(steps.middles) for steps in all_steps]
    xyz = np.vstack([holes[steps.hole].path.at(steps.middles) for steps in all_steps])
    sites, fault = find_sides(faults, xyz).sites(), np.repeat([steps.fault for steps in all_steps], counts)
    modelled = np.array([surfaces.units_at(with_wall(sites, fault, wall), xyz[:, 2]) for wall in (HANGING, FOOT)])
    bed_index = {bed.name: index for index, bed in enumerate(surfaces.column.beds)}
    found: dict[int, dict[int, Crossing]] = {}
    for steps, units in zip(all_steps, np.split(modelled, np.cumsum(counts)[:-1], axis=1), strict=True):
        found.setdefault(steps.fault, {})[steps.hole] = _crossing(steps, faults[steps.fault], units, logs, bed_index)
    return found


def _find_steps(faults: Sequence[PlacedFault], logs: Logs) -> Iterator[_Steps]:
    """The steps for each fault that can be bent, in each hole that it may pass through where that matters."""
    holes, shares = logs.boreholes.holes, np.linspace(0, 1, _SCOUTS)
    scouts = find_sides(faults, np.vstack([hole.path.at(shares * hole.depth) for hole in holes]))
    if not len(scouts.point):
        return
    hole_of, station = np.divmod(scouts.point, _SCOUTS)
    starts = np.flatnonzero(np.diff(scouts.fault * len(holes) + hole_of)) + 1
    for pairs in np.split(np.arange(len(hole_of)), starts):
        index, number = int(scouts.fault[pairs[0]]), int(hole_of[pairs[0]])
        fault, hole = faults[index], holes[number]
        if fault.surface.upright or fault.outline is not None:
            continue
        depths, scouted = np.linspace(0, hole.depth, _FINE_STATIONS), shares[station[pairs]] * hole.depth
        clearance = np.interp(depths, scouted, scouts.clearance[pairs])
        doubt = np.interp(depths, scouted, scouts.doubt[pairs])
        near = depths[(np.abs(clearance) < NEAR_FAULT * doubt) & _among_units(logs, number, depths)]
        if len(near) > 1:
            top, base = near[0], near[-1]
            in_passes = (np.linspace(one.top, one.base, _STEPS_PER_PASS) for one in logs.passes[number])
            marks = np.concatenate([hole.tops, hole.bases, *in_passes])
            marks = marks[(marks > top) & (marks < base)]
            yield _Steps(index, number, np.union1d(np.linspace(top, base, _STEPS), marks))


def _among_units(logs: Logs, number: int, depths: Floats) -> Bools:
    """Where a fault could matter to a log: anywhere if it lacks a unit, and else from its first pass to its last."""
    passes = logs.passes[number]
    if len({one.unit for one in passes}) < len(logs.order):
        return np.ones(len(depths), bool)
    margin = max(passes[-1].base - passes[0].top, _LEAST_MARGIN)
    return (depths > passes[0].top - margin) & (depths < passes[-1].base + margin)


def _crossing(steps: _Steps, fault: PlacedFault, modelled: Ints, logs: Logs, bed_index: Mapping[str, int]) -> Crossing:
    """The log compared with the units, (2, steps), that are modelled in the hanging wall and in the footwall."""
    hole, middles = logs.boreholes.holes[steps.hole], steps.middles
    logged, weight = np.full(len(middles), _NO_UNIT), logs.says_what_is_at(hole, middles).astype(float)
    for one in logs.passes[steps.hole]:
        inside = (middles > one.top) & (middles < one.base)
        logged[inside], weight[inside] = bed_index[one.unit], _MISSING_UNIT
    wrong_if_hanging, wrong_if_foot = (modelled != logged) * weight * np.diff(steps.depths)
    ends = hole.path.at(steps.depths)
    clearance = fault.clearance(ends)
    doubt = float(fault.surface.doubt(ends[[np.abs(clearance).argmin()]])[0])
    return Crossing(ends, clearance, wrong_if_hanging, wrong_if_foot, in_unit=logged != _NO_UNIT, doubt=doubt)
