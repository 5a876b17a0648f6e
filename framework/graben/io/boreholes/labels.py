"""The name of the unit in each row of a log. The empty name says nothing of its stretch of the hole."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from graben.core.boreholes.holes import plain_name
from graben.io.boreholes.columns import FORMATION, LITHOLOGY, UNIT
from graben.io.boreholes.depths import LogRow
from graben.io.inputs import InputTable

OTHER_ROCK = "(other rock)"
"""The label of the rows between the seams, in a table that leaves their name blank."""

_BLANK = re.compile(r"[-–—/\\.]*|#?n/?a|null|nan")
_NOT_LOGGED = re.compile(
    r"\?+|unknown|unlogged|not(logged|recorded|recovered|sampled)|no(log|core|data|recovery|return|sample)s?|"
    r"coreloss|lostcore|无芯|未取芯|未编录|不详"
)
_SHORTEST_WORD = 4  # in a shorter word, one other letter makes another name, as in "Seam A" and "Seam B"
_LONGEST_CODE = 5  # capitals; codes such as GMLA and GMLB differ by one letter on purpose
_RARE = 0.25  # a slip of the keyboard occurs in at most this share of as many holes as the right name


def unit_heading(table: InputTable, wanted: Collection[str]) -> str:
    """Return the column of units: of several that could be it, the one that has most of the `wanted` names."""
    candidates = table.candidates(UNIT)
    if UNIT.key in table.source.columns or len(candidates) < 2:
        return table.require(UNIT)
    plain_wanted = set(map(plain_name, wanted))
    named = {heading: set(map(plain_name, table.cells(heading).tolist())) - {""} for heading in candidates}
    return min(candidates, key=lambda heading: (-len(plain_wanted & named[heading]), not named[heading]))


def read_labels(table: InputTable, heading: str, wanted: Collection[str]) -> list[str]:
    """Return a column's names, with "" for a dash, "N/A" and the like."""
    cells, plain_wanted = table.cells(heading).tolist(), set(map(plain_name, wanted))
    blank = {cell for cell in set(cells) if _BLANK.fullmatch(plain_name(cell)) and plain_name(cell) not in plain_wanted}
    return ["" if cell in blank else cell for cell in cells]


def settle_unnamed_rows(
    table: InputTable,
    heading: str,
    logs: Mapping[int, Sequence[LogRow]],
    unnamed: Collection[int],
    wanted: Collection[str],
) -> None:
    """Label the `unnamed` rows as other rock if the column names only the beds of interest; else report them."""
    rows = [row for log in logs.values() for row in log if row.index in unnamed]
    if not rows:
        return
    mostly_blank = [
        2 * sum(row.base - row.top for row in log if row.index in unnamed) > sum(row.base - row.top for row in log)
        for log in logs.values()
    ]
    if 2 * sum(mostly_blank) <= len(logs):
        table.warn_of_rows(
            [row.index for row in rows], f'"{heading}" is blank, so this stretch counts as not logged. Fill it in.'
        )
        return
    table.use.meanings[heading] = "unit, blank for other rock"
    if FORMATION.rank(heading) is not None or LITHOLOGY.rank(heading) is not None:
        table.job.monitor.warn(
            f'{table.label}: "{heading}" is blank along most holes, which is read as rock of no modelled unit. '
            "If a blank repeats the name above it, fill the names down."
        )
    rock_heading = next((other for other in table.candidates(LITHOLOGY) if other != heading), None)
    rocks = read_labels(table, rock_heading, ()) if rock_heading else [""] * len(table)
    if rock_heading:
        table.use.meanings[rock_heading] = "the name of that other rock"
    taken = {"", *map(plain_name, wanted)}
    for row in rows:
        row.label = OTHER_ROCK if plain_name(rocks[row.index]) in taken else rocks[row.index]


def means_not_logged(labels: Iterable[str], wanted: Collection[str]) -> set[str]:
    """Return the labels that themselves say that nothing is known, such as "core loss"."""
    plain_wanted = set(map(plain_name, wanted))
    return {
        one for one in set(labels) if _NOT_LOGGED.fullmatch(plain_name(one)) and plain_name(one) not in plain_wanted
    }


def question_near_misses(table: InputTable, logs: Mapping[int, Sequence[LogRow]], unit_of: Mapping[str, str]) -> None:
    """Report names that are nearly a unit's. In a hole that lacks the unit, such a row then says nothing.

    Parameters
    ----------
    unit_of
        The unit that each of the project's names and aliases stands for.
    """
    plain_units = {plain_name(name): unit for name, unit in unit_of.items()}
    holes_by_label: defaultdict[str, set[int]] = defaultdict(set)
    for hole, log in logs.items():
        for row in log:
            holes_by_label[row.label].add(hole)
    holes_with: defaultdict[str | None, set[int]] = defaultdict(set)
    for label, holes in holes_by_label.items():
        holes_with[plain_units.get(plain_name(label))] |= holes

    for label, holes in holes_by_label.items():
        if not label or plain_name(label) in plain_units:
            continue
        name = next(
            (name for name in unit_of if _is_near(label, name, len(holes), len(holes_with[unit_of[name]]))), None
        )
        if name is None:
            continue
        found = [(hole, row) for hole in sorted(holes) for row in logs[hole] if row.label == label]
        table.warn_of_rows(
            [row.index for _, row in found],
            f'"{label}" is nearly "{name}", but is not read as {unit_of[name]}, nor as a sign that it is absent. '
            f'Correct it, or add aliases = ["{label}"] to that unit.',
            "serious",
        )
        for hole, row in found:
            row.label = label if hole in holes_with[unit_of[name]] else ""


def _is_near(label: str, name: str, holes_with_label: int, holes_with_unit: int) -> bool:
    rare = holes_with_label <= max(_RARE * holes_with_unit, 1)
    return holes_with_unit > 0 and (spelling_key(label) == spelling_key(name) or (rare and _one_slip(label, name)))


@lru_cache(maxsize=4096)
def spelling_key(name: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return a name's words and its numbers, which stay the same when it is written another way.

    >>> spelling_key("煤2-2") == spelling_key("2.2煤"), spelling_key("Seam No 1O") == spelling_key("no_10 seam")
    (True, True)
    """
    text = re.sub(r"(?<=\d)o(?![a-z])", "0", " ".join(map(plain_name, re.sub("[号层]", "", name).split())))
    numbers = tuple(number.lstrip("0") for number in re.findall(r"\d+", text))
    return tuple(sorted(re.findall(r"[^\W\d_]+|[+'′]", text))), numbers


def _one_slip(label: str, name: str) -> bool:
    """Whether two names differ by one letter that is dropped, added, changed or swapped within a longer word."""
    first, second = label.casefold().split(), name.casefold().split()
    differing = [pair for pair in zip(first, second, strict=False) if pair[0] != pair[1]]
    if len(first) != len(second) or len(differing) != 1:
        return False
    typed, meant = differing[0]
    if len(meant) < _SHORTEST_WORD or not (meant.isalpha() and meant < "\u2e80") or re.fullmatch("[ivx]+", meant):
        return False
    if name.isupper() and len(name) <= _LONGEST_CODE:
        return False
    while typed and meant and typed[0] == meant[0]:
        typed, meant = typed[1:], meant[1:]
    while typed and meant and typed[-1] == meant[-1]:
        typed, meant = typed[:-1], meant[:-1]
    return not typed.isdigit() and (max(len(typed), len(meant)) == 1 or (len(typed) == 2 and typed == meant[::-1]))
