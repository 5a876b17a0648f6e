"""The classes as a list of either-or choices, each of which one Gaussian field decides."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from graben_builtins.voxels.cells import count_values
from graben_builtins.voxels.hierarchy import classes_of
from graben_interfaces import ClassGroup, Codes

_MAJOR_SHARE = 0.1
"""Of a body. The logs hold too little of a rarer class to show which others it never touches."""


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


def make_splits(whole: ClassGroup, logs: Codes) -> list[Split]:
    """Takes one member after another out of each group: the commonest that does not keep two others apart.

    Those two would meet wherever the member thins out, which the `logs` never show.
    """
    cells = count_values(logs)
    touching = np.zeros((256, 256), bool)
    touching[logs[:, 1:], logs[:, :-1]] = touching[logs[:, :-1], logs[:, 1:]] = True

    def logged(member: int | ClassGroup) -> int:
        return int(cells[list(classes_of(member))].sum())

    def separates(member: int | ClassGroup, members: list[int | ClassGroup]) -> bool:
        least = _MAJOR_SHARE * sum(map(logged, members))
        others = [classes_of(other) for other in members if other != member and logged(other) >= least]
        links = [[touching[np.ix_(one, other)].any() for one in others] for other in others]
        return len(others) > 1 and connected_components(np.array(links))[0] > 1

    def ordered(group: ClassGroup) -> ClassGroup:
        waiting = [ordered(member) if isinstance(member, ClassGroup) else member for member in group.members]
        waiting.sort(key=lambda member: -logged(member))
        members = []
        while waiting:
            members.append(next((member for member in waiting if not separates(member, waiting)), waiting[0]))
            waiting.remove(members[-1])
        return ClassGroup(group.name, tuple(members))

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
