"""Warnings that are alike, told once."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import SequenceMatcher

from graben.core.boreholes.holes import listed

_FEWEST_IN_GROUP = 3  # two lines are quicker to read than one line and a list
_LEAST_LIKENESS = 0.8  # the share of their words that alike warnings have in common
_OTHERS_NAMED = 5
_PARTICULAR = re.compile(r'"[^"]*"|\S*(?:\d|_|\w\.\w)\S*')  # a quotation, a number, a file's or a hole's name


@dataclass(frozen=True)
class WarningGroup:
    """Warnings that say the same of different files, holes or faults; or a single one."""

    warnings: tuple[str, ...]

    @property
    def text(self) -> str:
        """The first warning, and what the others are about."""
        first, *others = self.warnings
        if not others:
            return first
        subjects = list(dict.fromkeys(_first_difference(first, other) for other in others))
        return f"{first} There are {len(others):,} more like this: {listed(subjects, _OTHERS_NAMED)}."


def group_warnings(warnings: Iterable[str]) -> list[WarningGroup]:
    """Return the warnings in groups, each at the rank of its first.

    >>> [group.text for group in group_warnings(f"well{number}.csv: z is zero." for number in range(4))]
    ['well0.csv: z is zero. There are 3 more like this: well1.csv, well2.csv, well3.csv.']
    """
    warnings = list(warnings)
    members: dict[tuple[str, ...], list[int]] = {}
    for index, warning in enumerate(warnings):
        wording = tuple(_PARTICULAR.sub("#", warning).split())
        if wording not in members:
            wording = next((known for known in members if _alike(known, wording)), wording)
        members.setdefault(wording, []).append(index)
    groups = [group for group in members.values() if len(group) >= _FEWEST_IN_GROUP]
    groups += [[index] for group in members.values() if len(group) < _FEWEST_IN_GROUP for index in group]
    return [WarningGroup(tuple(warnings[index] for index in group)) for group in sorted(groups)]


def _alike(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    matcher = SequenceMatcher(None, first, second, autojunk=False)
    return matcher.quick_ratio() >= _LEAST_LIKENESS and matcher.ratio() >= _LEAST_LIKENESS


def _first_difference(model: str, warning: str) -> str:
    """Return the first words of a warning that are not those of the model; a number comes with the word before it."""
    words = warning.split()
    for change, _, _, start, end in SequenceMatcher(None, model.split(), words, autojunk=False).get_opcodes():
        if change in ("replace", "insert"):
            if start and words[start].rstrip(":,.").isdigit():
                start -= 1
            return " ".join(words[start:end][:4]).partition(": ")[0].rstrip(":,.")
    return " ".join(words[:4])
