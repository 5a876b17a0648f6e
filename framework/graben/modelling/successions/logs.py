"""The logs as passes through units, in the order of the stack."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, Boreholes, Hole, listed, plain_name
from graben.core.boreholes.intercepts import Intercept, find_intercepts
from graben.core.boreholes.order import infer_order, out_of_order
from graben.modelling.successions.bedding import with_known_sides
from graben.modelling.successions.rules import LoggedUnit, LogRules, StackRules, Status
from graben.modelling.successions.splits import divided, warn_of_unstated_splits
from graben_interfaces import Bools, Floats, InputError, Monitor, suggest

_AS_THICK = 0.8  # of the complete intercepts: holes that end after this much of a unit have stopped on its floor


@dataclass(frozen=True, eq=False)
class Logs:
    """The passes of every hole.

    Attributes
    ----------
    order
        The units that divide no further, from the top down. Only these have passes.
    passes
        Per hole, in the order of `boreholes`, its passes from the collar on.
    statuses
        By unit and hole, what is known of holes that have no pass.
    bottomless
        The units for whose floor the ends of the holes stand in.
    """

    boreholes: Boreholes
    units: Sequence[LoggedUnit]
    rules: LogRules
    order: tuple[str, ...]
    passes: tuple[tuple[Intercept, ...], ...]
    statuses: Mapping[tuple[str, str], Status]
    bottomless: frozenset[str] = frozenset()

    def __iter__(self) -> Iterator[Intercept]:
        return (intercept for log in self.passes for intercept in log)

    @cached_property
    def rank(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.order)}

    def of_unit(self, name: str) -> list[Intercept]:
        return [intercept for intercept in self if intercept.unit == name]

    def lineage(self, name: str) -> list[LoggedUnit]:
        """The seams that a unit is a split of, outermost first, and then the unit."""
        return [unit for seam in self.units for unit in seam.family() if name in (one.name for one in unit.family())]

    def replacing(self, changes: Mapping[Intercept, Sequence[Intercept]]) -> Logs:
        """With other passes, or none, in the place of some."""
        passes = tuple(tuple(new for old in log for new in changes.get(old, (old,))) for log in self.passes)
        return replace(self, passes=passes)

    def says_what_is_at(self, hole: Hole, depths: Floats) -> Bools:
        """Whether the log says what lies at each depth. In a table of seams alone, no row means other rock."""
        inside = (depths[:, None] >= hole.tops) & (depths[:, None] <= hole.bases)
        named = np.array([bool(label) for label in hole.labels], bool)
        if self.boreholes.selective:
            return ~(inside & ~named).any(1) & (depths >= 0) & (depths <= hole.depth)
        return np.asarray((inside & named).any(1))

    def touching(self, upper: str, lower: str) -> bool:
        """Whether one unit lies directly on the other in every hole that passes from one to the other."""
        contacts = [
            touches(first, second)
            for log in self.passes
            for first, second in pairwise(log)
            if (first.unit, second.unit) == ((upper, lower) if first.leaves_by_floor else (lower, upper))
            and first.exit_seen
            and second.entry_seen
        ]
        return bool(contacts) and all(contacts)


def touches(first: Intercept, second: Intercept) -> bool:
    """Whether one pass begins where the one before it ends."""
    return second.top - first.base <= DEPTH_TOLERANCE


def sort_logs(
    boreholes: Boreholes, units: Sequence[LoggedUnit], rules: LogRules, stack: StackRules, monitor: Monitor
) -> Logs:
    """All that the logs tell without a model. Passes that are out of order stay, since a thrust may explain them."""
    unit_of, fault_labels = _names(units), set(map(plain_name, rules.fault_labels))
    statuses = _stated(units, boreholes)
    found = [find_intercepts(hole, unit_of, fault_labels, rules.max_parting) for hole in boreholes]
    found = with_known_sides(found)
    _refuse_unlogged(units, found, boreholes)
    passes = divided([[_to_end(one, boreholes) for one in log] for log in found], units)
    passes = [[one for one in log if (one.unit, one.hole.name) not in statuses] for log in passes]
    order = _order(passes, units, rules.order)
    logs = Logs(boreholes, units, rules, order, tuple(map(tuple, passes)), statuses)
    _refuse_unusable(logs)
    warn_of_unstated_splits(logs.passes, order, monitor)
    logs = _with_ends_as_floors(_with_thrust_contacts(logs), stack, monitor)
    return _with_collars(logs, monitor, has_ground=stack.topography is not None)


def _names(units: Sequence[LoggedUnit]) -> dict[str, str]:
    """By each name and alias, as `plain_name` writes it, the unit that it means."""
    unit_of: dict[str, str] = {}
    for unit in (unit for seam in units for unit in seam.family()):
        for name in (unit.name, *unit.aliases):
            if unit_of.setdefault(plain_name(name), unit.name) != unit.name:
                raise InputError(
                    f'units: "{name}" names both {unit_of[plain_name(name)]} and {unit.name}; case and spaces do not '
                    f'count. Remove it from one of them or, if it is both together, add a unit "{name}" with "splits".'
                )
    return unit_of


def _stated(units: Sequence[LoggedUnit], boreholes: Boreholes) -> dict[tuple[str, str], Status]:
    """By unit and hole, the statuses that the project gives."""
    names = {plain_name(hole.name): hole.name for hole in boreholes}
    statuses: dict[tuple[str, str], Status] = {}
    for unit in (unit for seam in units for unit in seam.family()):
        for hole, status in unit.holes.items():
            if plain_name(hole) not in names:
                raise InputError(f'unit {unit.name}, holes: there is no hole "{hole}". {suggest(hole, names.values())}')
            statuses.update({(leaf, names[plain_name(hole)]): status for leaf in unit.leaves})
    return statuses


def _refuse_unlogged(units: Sequence[LoggedUnit], logs: Sequence[Sequence[Intercept]], boreholes: Boreholes) -> None:
    logged = {intercept.unit for log in logs for intercept in log}
    for unit in (unit for seam in units for unit in seam.family() if not unit.splits):
        if unit.name not in logged and plain_name(unit.name) not in map(plain_name, boreholes.labels):
            raise InputError(
                f'{boreholes.source}: no log has the unit "{unit.name}". Correct its name, give its aliases, or choose '
                f'the column with columns = {{ unit = "..." }}. {suggest(unit.name, boreholes.labels)}'
            )


def _refuse_unusable(logs: Logs) -> None:
    usable = {one.unit for log in logs.passes for one in set(log) - out_of_order(log, logs.rank)}
    for name in (name for name in logs.order if name not in usable):
        raise InputError(
            f"{logs.boreholes.source}: no usable intercept of {name} is left. Check its thicknesses, its holes "
            "in [[units]], and order in [stack]."
        )


def _order(
    passes: Sequence[Sequence[Intercept]], units: Sequence[LoggedUnit], stated: Sequence[str] | None
) -> tuple[str, ...]:
    """The undivided units from the top down. The splits of a seam stay together, as they are listed."""
    seam_of = {unit.name: seam for seam in units for unit in seam.family()}
    names = stated or [*infer_order(passes), *seam_of]
    seams = list(dict.fromkeys(seam_of.get(name) for name in names))
    if None in seams or len(seams) < len(units) or (stated and len(set(stated)) < len(stated)):
        every = ", ".join(unit.name for unit in units)
        raise InputError(f"stack.order: list each logged unit once, from top to bottom. They are {every}.")
    return tuple(leaf for seam in seams if seam for leaf in seam.leaves)


def _to_end(intercept: Intercept, boreholes: Boreholes) -> Intercept:
    """The pass with its exit unseen if the hole, or its log, stops in the unit."""
    hole = intercept.hole
    blank = np.array([not label for label in hole.labels])
    stops = intercept.base >= hole.depth - DEPTH_TOLERANCE and bool(hole.total_depth or not boreholes.selective)
    breaks_off = (np.abs(hole.tops[blank] - intercept.base) <= DEPTH_TOLERANCE).any() and not boreholes.selective
    return replace(intercept, exit_seen=False) if stops or breaks_off else intercept


def _with_thrust_contacts(logs: Logs) -> Logs:
    """The logs without the contacts at which a unit rests on a younger one, since those are faults."""
    changes: dict[Intercept, list[Intercept]] = {}
    for first, second in (pair for log in logs.passes for pair in pairwise(log)):
        if touches(first, second) and (logs.rank[first.unit] > logs.rank[second.unit]) == first.leaves_by_floor:
            changes[first] = [replace(changes.get(first, [first])[0], exit_seen=False)]
            changes[second] = [replace(second, entry_seen=False)]
    return logs.replacing(changes)


def _with_ends_as_floors(logs: Logs, stack: StackRules, monitor: Monitor) -> Logs:
    """The logs with the holes' ends as the floor of a unit that most holes end in.

    Holes are often stopped on the floor of the lowest seam, and a unit that none passes needs some floor.
    """
    changes: dict[Intercept, list[Intercept]] = {}
    bottomless = set()
    for name in logs.order:
        passes, lowest = logs.of_unit(name), name == logs.order[-1]
        stops = [one for one in passes if one.base >= one.hole.depth - DEPTH_TOLERANCE and not one.exit_seen]
        stops = [one for one in stops if one.leaves_by_floor]
        through = [one.net for one in passes if one.sees(roof=False)]
        if 2 * len(stops) <= len(passes) or (lowest and stack.bottom is not None):
            continue
        if not through or (lowest and np.median([one.net for one in stops]) > _AS_THICK * np.median(through)):
            monitor.warn(
                f"unit {name}: {len(stops)} of its {len(passes)} holes end in it or on its floor, so their ends are "
                "taken as its floor. If it goes deeper, its volume is only what was drilled"
                + (": give the model's bottom in [stack]." if lowest else ".")
            )
            changes.update({one: [replace(one, exit_seen=True)] for one in stops})
            bottomless.add(name)
    return replace(logs.replacing(changes), bottomless=frozenset(bottomless))


def _with_collars(logs: Logs, monitor: Monitor, *, has_ground: bool) -> Logs:
    """The logs without contacts at collars, except of a unit that most holes start in where there is no ground."""
    changes: dict[Intercept, list[Intercept]] = {}
    for name in logs.order:
        passes = logs.of_unit(name)
        starts = [one for one in passes if one.top <= DEPTH_TOLERANCE]
        if not has_ground and 2 * len(starts) > len(passes):
            continue
        if not has_ground and (from_above := [one.hole.name for one in starts if one.steep and not one.upward]):
            monitor.warn(
                f"unit {name} reaches the collar in {listed(from_above)}, and nothing cuts it off there. "
                'Write topography = "collars" in [stack], or name a horizon.'
            )
        changes.update({one: [replace(one, entry_seen=False)] for one in starts})
    return logs.replacing(changes)
