"""The classes as a list of either-or choices, each of which one Gaussian field decides."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben_builtins.voxels.hierarchy import classes_of
from graben_interfaces import ClassGroup, Codes, Ints


@dataclass(frozen=True)
class Split:
    """Divides a body into the classes `taken`, where the field is above its threshold, and the classes `left`.

    Until it is divided, a body's cells hold the number of its first class. So the cells that are taken stay as they
    are, and those that are left get `left[0]`.
    """

    taken: tuple[int, ...]
    left: tuple[int, ...]

    @property
    def body(self) -> int:
        return self.taken[0]


def make_splits(whole: ClassGroup, cells: Ints) -> list[Split]:
    """Takes one member after another out of each group, those with the most logged `cells` first."""

    def ordered(group: ClassGroup) -> ClassGroup:
        members = [ordered(member) if isinstance(member, ClassGroup) else member for member in group.members]
        return ClassGroup(group.name, tuple(sorted(members, key=lambda m: -cells[list(classes_of(m))].sum())))

    def divided(group: ClassGroup) -> list[Split]:
        splits = [
            Split(classes_of(member), ClassGroup("", group.members[place + 1 :]).classes)
            for place, member in enumerate(group.members[:-1])
        ]
        return splits + [split for m in group.members if isinstance(m, ClassGroup) for split in divided(m)]

    return divided(ordered(whole))


def bodies_before(splits: list[Split], place: int) -> Codes:
    """A table from each class to the body that holds it, just before the split at `place` is made."""
    table = np.arange(256, dtype=np.uint8)
    for split in reversed(splits[place:]):
        table[[*split.taken, *split.left]] = split.body
    return table
