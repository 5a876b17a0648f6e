"""What the logs demand of each unit's solid: where it must be, and where it must not."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.analysis.audit.drilling import Drilling, Stretches, runs
from graben.analysis.audit.result import LoggedBeds
from graben.analysis.audit.subjects import LOG_PRECISION, AuditedStack, AuditedUnit
from graben.core.boreholes.holes import plain_name
from graben_interfaces import Bools, Mesh

_OTHER_ROCK, _SAYS_NOTHING = -1, -2  # a row's unit, where it is none of the project's


@dataclass(frozen=True, eq=False)
class Demands:
    """What the logs say of one unit. Of the rest of the axis they say nothing."""

    intercepts: Stretches
    """Its passes, with their partings."""
    present: Stretches
    absent: Stretches


class Logs:
    """The rows of all logs on the axis of a drilling, each with the unit that it names."""

    def __init__(self, stack: AuditedStack, drilling: Drilling) -> None:
        self._stack, self._drilling = stack, drilling
        holes = stack.boreholes.holes
        self._hole = np.repeat(np.arange(len(holes)), [len(hole.labels) for hole in holes])
        tops = np.concatenate([hole.tops for hole in holes]).clip(0)
        bases = np.concatenate([hole.bases for hole in holes]).clip(tops)
        self._rows = Stretches(drilling.offsets[self._hole] + tops, drilling.offsets[self._hole] + bases)

        faults = set(map(plain_name, stack.fault_labels))
        unit_of = dict.fromkeys(("", *faults), _SAYS_NOTHING)
        for number, unit in enumerate(stack.units):
            if unit.between is None:
                unit_of |= dict.fromkeys(map(plain_name, (unit.name, *unit.aliases)), number)
        labels = [plain_name(label) for hole in holes for label in hole.labels]
        self._unit = np.array([unit_of.get(label, _OTHER_ROCK) for label in labels], np.int64)
        self._is_fault = np.array([label in faults for label in labels], bool)
        for unit in stack.units:
            self._unit[self._rows_of({unit.name}) & self._stated(unit)[self._hole]] = _SAYS_NOTHING

        # In a table of seams only, all the rest of a logged hole is barren.
        self._barren = drilling.drilled[np.unique(self._hole) if stack.boreholes.selective else self._hole[:0]]
        self._silent = self._rows[self._unit == _SAYS_NOTHING] | drilling.outside_area | self._above_ground()

    def demands(self, unit: AuditedUnit) -> Demands:
        """Return what the logs say of a unit. A seam holds its splits, and a split may lie wherever its seam does."""
        stack = self._stack
        own = self._rows_of({unit.name, *stack.descendants(unit.name)})
        merged = self._rows_of(stack.ancestors(unit.name))
        partings = self._partings(own | merged, splits=self._rows_of(stack.descendants(unit.name)))
        silent = self._silent | partings | self._rows[merged] | self._drilling.drilled[self._stated(unit)]
        if stack.bottom is not None and unit.solid.vertices[:, 2].min(initial=np.inf) > stack.bottom - LOG_PRECISION:
            silent |= self._below(stack.bottom)

        edges = np.unique((self._rows | self._barren | silent).edges)
        middles = (edges[:-1] + edges[1:]) / 2
        logged, other = self._rows[own].holds(middles), self._rows[~own].holds(middles)
        counts = ~silent.holds(middles) & ~(logged & other)
        own_partings = partings[self._rows[own].holds(partings.starts - 1e-6)]
        return Demands(
            intercepts=runs(edges, logged | own_partings.holds(middles)),
            present=runs(edges, counts & logged),
            absent=runs(edges, counts & ~logged & (other | self._barren.holds(middles))),
        )

    def beds(self) -> LoggedBeds:
        """Return the rows that name a unit, as straight pieces in space."""
        named = np.flatnonzero(self._unit >= 0)
        named = named[np.argsort(self._rows.starts[named], kind="stable")]
        rows = self._rows[named]
        edges = np.unique(np.r_[rows.edges, self._drilling.stations])
        middles = (edges[:-1] + edges[1:]) / 2
        pieces = np.flatnonzero(rows.holds(middles))
        row = named[np.searchsorted(rows.starts, middles[pieces]) - 1]
        ends = np.stack([self._drilling.position_at(edges[pieces + end]) for end in (0, 1)], axis=1)
        units = tuple(unit.name for unit in self._stack.units)
        return LoggedBeds(tuple(self._drilling.names.tolist()), units, self._hole[row], self._unit[row], ends)

    def _rows_of(self, names: set[str]) -> Bools:
        return np.isin(self._unit, [number for number, unit in enumerate(self._stack.units) if unit.name in names])

    def _stated(self, unit: AuditedUnit) -> Bools:
        """Return per hole whether the project overrules its log, for this unit or for a seam or split of it."""
        family = [one for one in self._stack.units if one is unit or self._stack.related(one.name, unit.name)]
        stated = {plain_name(name) for one in family for name in one.stated_holes}
        if not stated:
            return np.zeros(len(self._drilling.names), bool)
        return np.array([plain_name(name) in stated for name in self._drilling.names.tolist()], bool)

    def _partings(self, seam: Bools, splits: Bools) -> Stretches:
        """Return the rock between two rows of a seam that may count as part of it.

        Another unit or a fault between them makes two passes, and so does too great a distance. The rock between two
        different splits is never part of their seam.
        """
        marks = np.flatnonzero((self._unit >= 0) | self._is_fault)
        upper, lower = marks[:-1], marks[1:]
        joined = seam[upper] & seam[lower] & (self._hole[upper] == self._hole[lower])
        joined &= ~(splits[upper] & splits[lower] & (self._unit[upper] != self._unit[lower]))
        gaps = Stretches(self._rows.ends[upper], self._rows.starts[lower])
        widths = gaps.ends - gaps.starts
        # A thick unit may have partings as thick as itself.
        lengths = np.bincount(self._hole, (self._rows.ends - self._rows.starts) * seam)
        widest = np.maximum(self._stack.max_parting, lengths[self._hole[upper]])
        return gaps[joined & (widths > 0) & (widths <= widest + 1e-6)]

    def _below(self, level: float) -> Stretches:
        """Return the stretches of the holes under an elevation."""
        west, south, east, north = self._stack.area.bounds
        corners = np.array([(west, south, level), (east, south, level), (east, north, level), (west, north, level)])
        return self._drilling.inside(self._drilling.crossings(Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))))

    def _above_ground(self) -> Stretches:
        """Return the stretches over the topography, which cuts off every unit whatever a log says."""
        drilling = self._drilling
        if self._stack.ground is None:
            return drilling.drilled[self._hole[:0]]
        below = drilling.inside(drilling.crossings(self._stack.ground))
        edges = np.unique((below | drilling.drilled).edges)
        return runs(edges, ~below.holds((edges[:-1] + edges[1:]) / 2))
