"""The stretch of a hole that lies in one succession's rock, with the succession's surfaces beside it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben.core.boreholes.holes import Hole
from graben.core.boreholes.intercepts import Intercept
from graben.modelling.successions.column import Bed
from graben.modelling.successions.contacts import NEAR_FAULT
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import Sides, find_sides, with_wall
from graben_interfaces import FOOT, HANGING, Floats

_STATIONS = 25  # evenly spaced along each stretch; between them the hole and the surfaces count as straight


@dataclass(frozen=True, eq=False)
class Stretch:
    """The part of one hole that lies in a succession's rock, sampled at stations.

    Attributes
    ----------
    number
        The index of the hole among the boreholes.
    beds
        The succession's units, by name.
    depths, z
        Each station's depth along the hole, and its elevation.
    heights
        By surface, its elevation at each station.
    ceiling
        The elevation of the lowest erosion surface at each station; infinite if there is none.
    throws
        The throw of any fault that may pass through each station; 0 if none may.
    """

    logs: Logs
    number: int
    beds: dict[str, Bed]
    depths: Floats
    z: Floats
    heights: dict[int, Floats]
    ceiling: Floats
    throws: Floats

    @property
    def hole(self) -> Hole:
        return self.logs.boreholes.holes[self.number]

    @property
    def passes(self) -> Sequence[Intercept]:
        """All of the hole's passes, also those through other successions."""
        return self.logs.passes[self.number]

    def over_roof(self, bed: Bed) -> Floats:
        """How far each station lies above a unit's roof."""
        return self.z - (self.ceiling if bed.roof is None else self.heights[bed.roof])

    def over_floor(self, bed: Bed) -> Floats:
        """How far each station lies above a unit's floor."""
        return self.z - self.heights[bed.floor]

    def expected_depth(self, bed: Bed) -> float:
        """The depth at which the hole first crosses the middle of a unit, or else comes nearest to it."""
        if bed.roof is None:
            return float(self.depths[self.z.argmax()])
        over_middle = np.mean([self.over_roof(bed), self.over_floor(bed)], axis=0)
        crossings = np.flatnonzero(over_middle[:-1] * over_middle[1:] < 0)
        if not len(crossings):
            return float(self.depths[np.abs(over_middle).argmin()])
        step = crossings[0]
        share = over_middle[step] / (over_middle[step] - over_middle[step + 1])
        return float(np.interp(share, [0, 1], self.depths[step : step + 2]))

    def window(self, bed: Bed) -> tuple[float, float]:
        """The depths between which a unit should be logged: its thickness, and the clearance on either side."""
        depth = self.expected_depth(bed)
        thickness = np.interp(depth, self.depths, self.over_floor(bed) - self.over_roof(bed))
        reach = thickness / 2 + self.logs.rules.clearance
        return max(depth - reach, self.depths[0]), min(depth + reach, self.depths[-1])

    def rows_between(self, top: float, base: float) -> list[int]:
        """The rows of the hole's log that reach between two depths."""
        return np.flatnonzero((self.hole.bases >= top) & (self.hole.tops <= base)).tolist()


def find_stretches(
    logs: Logs, numbers: Sequence[int], beds: Sequence[Bed], surfaces: Surfaces, faults: Sequence[PlacedFault]
) -> list[Stretch]:
    """The stretch of each of the numbered holes in the succession that consists of `beds`."""
    if not numbers:
        return []
    holes, succession = logs.boreholes.holes, surfaces.column.successions[beds[0].succession]
    depths = np.array([np.linspace(*_depth_range(logs, number, beds), _STATIONS) for number in numbers])
    stations = np.vstack([holes[number].path.at(own) for number, own in zip(numbers, depths, strict=True)])
    sides = find_sides(faults, stations)
    heights = surfaces.elevations([*succession.surfaces, *succession.ceilings], sides.sites())
    open_sky = np.full(len(stations), np.inf)
    ceiling = np.min([open_sky, *(heights[surface] for surface in succession.ceilings)], axis=0)
    steps = np.repeat(depths[:, 1] - depths[:, 0], _STATIONS)
    throws = _throws(sides, steps, faults, surfaces, beds[-1].floor)
    rows_by_hole = np.arange(len(stations)).reshape(-1, _STATIONS)
    return [
        Stretch(
            logs,
            number,
            beds={bed.name: bed for bed in beds},
            depths=own_depths,
            z=stations[rows, 2],
            heights={surface: z[rows] for surface, z in heights.items()},
            ceiling=ceiling[rows],
            throws=throws[rows],
        )
        for number, own_depths, rows in zip(numbers, depths, rows_by_hole, strict=True)
    ]


def _throws(sides: Sides, steps: Floats, faults: Sequence[PlacedFault], surfaces: Surfaces, surface: int) -> Floats:
    """Per station, the largest throw on a surface of the faults that may pass within half a step of it."""
    cosines = np.array([fault.surface.cos_dip for fault in faults])[sides.fault]
    near = np.abs(sides.clearance) < NEAR_FAULT * sides.doubt + steps[sides.point] * cosines / 2
    sites, fault = sides.sites()[sides.point[near]], sides.fault[near]
    hanging = surfaces.elevations([surface], with_wall(sites, fault, HANGING))[surface]
    foot = surfaces.elevations([surface], with_wall(sites, fault, FOOT))[surface]
    throws = np.zeros(len(steps))
    np.maximum.at(throws, sides.point[near], np.abs(hanging - foot))
    return throws


def _depth_range(logs: Logs, number: int, beds: Sequence[Bed]) -> tuple[float, float]:
    """The depths from and to which a hole lies between its passes through younger and through older successions."""
    start, end = 0.0, logs.boreholes.holes[number].depth
    for one in logs.passes[number]:
        younger = logs.rank[one.unit] < logs.rank[beds[0].name]
        older = logs.rank[one.unit] > logs.rank[beds[-1].name]
        if not (younger or older):
            continue
        drilled_earlier = older if one.upward else younger
        if drilled_earlier:
            start = max(start, one.base)
        else:
            end = min(end, one.top)
    return start, max(start, end)
