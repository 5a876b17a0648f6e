"""The logs sorted by unit: which holes pass through what, in which order, and which units touch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, compress, pairwise
from typing import Literal, TypeAlias

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, Boreholes, plain_name
from graben.core.boreholes.intercepts import Intercept, find_intercepts
from graben.core.boreholes.order import infer_order, keep_ordered
from graben.core.observations import Picks
from graben.io.project.seams import BoreholeSettings, StackSettings, UnitSettings
from graben_interfaces import Bools, Floats, InputError, Monitor, suggest

Status: TypeAlias = Literal["present", "partial", "absent", "not reached", "faulted", "eroded", "not logged", "ignored"]


@dataclass(eq=False)
class UnitLog:
    """passes: by hole name. status: what is known of holes beyond their passes; modelling adds to it.

    touches_next: whether its floor is the next unit's roof in every hole that has both.
    bottomless: whether the ends of the holes stand in for its floor.
    """

    settings: UnitSettings
    passes: dict[str, list[Intercept]]
    status: dict[str, Status] = field(default_factory=dict)
    touches_next: bool = False
    bottomless: bool = False

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def intercepts(self) -> list[Intercept]:
        return [intercept for found in self.passes.values() for intercept in found]

    def seen(self, hole: str, roof: bool) -> list[Intercept]:
        return [intercept for intercept in self.passes.get(hole, ()) if intercept.sees(roof)]


@dataclass(frozen=True, eq=False)
class Succession:
    """Units from top to bottom with no unconformity between them."""

    units: Sequence[UnitLog]
    boreholes: Boreholes

    def contacts(self, index: int, roof: bool) -> Picks:
        """Where holes cross a unit's roof or floor, also as the contact of a neighbour that touches it."""
        found = [
            (intercept.contact(side), intercept.row, hole.name)
            for hole in self.boreholes
            for intercept, side in self._witnesses(hole.name, index, roof)
        ]
        return picks_of(found, self.boreholes.source)

    def _witnesses(self, hole: str, index: int, roof: bool) -> list[tuple[Intercept, bool]]:
        for unit, side in chain([(self.units[index], roof)], self._same_contact(hole, index, roof)):
            if seen := unit.seen(hole, side):
                return [(intercept, side) for intercept in seen]
        return []

    def _same_contact(self, hole: str, index: int, roof: bool) -> Iterator[tuple[UnitLog, bool]]:
        """The roofs and floors that coincide with one in this hole, where units touch or are missing."""
        start = 2 * index + (not roof)
        for step in (-1, 1):
            for slot in range(start + step, -1 if step < 0 else 2 * len(self.units), step):
                upper = min(slot, slot - step)
                unit = self.units[upper // 2]
                missing = hole not in unit.passes and unit.status.get(hole, "absent") == "absent"
                if not (unit.touches_next if upper % 2 else missing):
                    break
                yield self.units[slot // 2], slot % 2 == 0


def picks_of(found: Sequence[tuple[Floats, int, str]], source: str) -> Picks:
    """From position, row and hole."""
    xyz = np.array([entry[0] for entry in found]).reshape(-1, 3)
    return Picks(xyz, source, np.array([entry[1] for entry in found], np.int64), tuple(entry[2] for entry in found))


def subset(picks: Picks, rows: Bools) -> Picks:
    holes = None if picks.holes is None else tuple(compress(picks.holes, rows))
    return Picks(picks.xyz[rows], picks.source, None if picks.rows is None else picks.rows[rows], holes)


def joined(first: Picks, second: Picks) -> Picks:
    parts = (first, second)
    rows = [np.arange(1, len(part) + 1) if part.rows is None else part.rows for part in parts]
    holes = tuple(hole for part in parts for hole in part.holes or [""] * len(part))
    source = " and ".join(dict.fromkeys(part.source for part in parts if part.source))
    return Picks(np.vstack([first.xyz, second.xyz]), source, np.concatenate(rows), holes)


def sort_logs(
    boreholes: Boreholes,
    units: Sequence[UnitSettings],
    settings: BoreholeSettings,
    stack: StackSettings,
    monitor: Monitor,
) -> list[Succession]:
    """The successions from top to bottom."""
    unit_of, faults = _names(units), set(map(plain_name, settings.fault_labels))
    logs = [find_intercepts(hole, unit_of, faults, settings.max_parting) for hole in boreholes]
    stated = {unit.name: _stated(unit, boreholes) for unit in units}
    logs = [[i for i in log if i.hole.name not in stated[i.unit]] for log in logs]
    _refuse_unlogged(units, logs, boreholes)
    order = infer_order(logs) if stack.order is None else _stated_order(stack.order, units)
    ordered = keep_ordered(logs, order, monitor)
    _refuse_unlogged(units, ordered, boreholes)
    rank = {name: index for index, name in enumerate(order)}

    by_name = {unit.name: UnitLog(unit, {}, stated[unit.name]) for unit in units}
    contacts: defaultdict[tuple[str, str], list[bool]] = defaultdict(list)
    for log, kept in zip(logs, ordered, strict=True):
        for intercept in set(log) - set(kept):
            by_name[intercept.unit].status[intercept.hole.name] = "ignored"
        passes = _with_thrust_contacts(kept, rank)
        for intercept in passes:
            by_name[intercept.unit].passes.setdefault(intercept.hole.name, []).append(intercept)
        for first, second in pairwise(passes):
            if first.exit_seen and second.entry_seen:
                pair = (second.unit, first.unit) if first.upward else (first.unit, second.unit)
                contacts[pair].append(second.top - first.base <= DEPTH_TOLERANCE)

    successions: list[list[UnitLog]] = [[]]
    for name, below in zip(order, [*order[1:], None], strict=True):
        unit = by_name[name]
        successions[-1].append(unit)
        if below and unit.settings.unconformity:
            successions.append([])
        elif below:
            unit.touches_next = all(contacts.get((name, below), [False]))
    return [Succession(members, boreholes) for members in successions]


def _with_thrust_contacts(log: Sequence[Intercept], rank: Mapping[str, int]) -> list[Intercept]:
    """Where a unit rests directly on a younger one, the contact is a fault."""
    passes = list(log)
    for index, (first, second) in enumerate(pairwise(log)):
        if second.top - first.base <= DEPTH_TOLERANCE and (rank[first.unit] > rank[second.unit]) != first.upward:
            passes[index], passes[index + 1] = (
                replace(passes[index], exit_seen=False),
                replace(second, entry_seen=False),
            )
    return passes


def _names(units: Sequence[UnitSettings]) -> dict[str, str]:
    unit_of: dict[str, str] = {}
    for unit in units:
        for name in (unit.name, *unit.aliases):
            if unit_of.setdefault(plain_name(name), unit.name) != unit.name:
                raise InputError(
                    f'units: "{name}" names both {unit_of[plain_name(name)]} and {unit.name}; case and spaces do not '
                    "count. Remove it from one of them."
                )
    return unit_of


def _stated(unit: UnitSettings, boreholes: Boreholes) -> dict[str, Status]:
    names = {plain_name(hole.name): hole.name for hole in boreholes}
    for name in unit.holes:
        if plain_name(name) not in names:
            raise InputError(f'unit {unit.name}, holes: there is no hole "{name}". {suggest(name, names.values())}')
    return {names[plain_name(name)]: status for name, status in unit.holes.items()}


def _refuse_unlogged(units: Sequence[UnitSettings], logs: Sequence[Sequence[Intercept]], boreholes: Boreholes) -> None:
    logged = {intercept.unit for log in logs for intercept in log}
    for unit in units:
        if unit.name in logged:
            continue
        if plain_name(unit.name) in map(plain_name, boreholes.labels):
            raise InputError(
                f"{boreholes.source}: no usable intercept of {unit.name} is left. Check its thicknesses, its holes "
                "in [[units]], and order in [stack]."
            )
        raise InputError(
            f'{boreholes.source}: no log has the unit "{unit.name}". Correct its name, give its aliases, or choose '
            f'the column with columns = {{ unit = "..." }}. {suggest(unit.name, boreholes.labels)}'
        )


def _stated_order(order: Sequence[str], units: Sequence[UnitSettings]) -> list[str]:
    names = [unit.name for unit in units]
    if sorted(order) != sorted(names):
        raise InputError(f"stack.order: list each logged unit once, from top to bottom. They are {', '.join(names)}.")
    return list(order)
