"""Boreholes after reading: each a path in space with a log along it."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben_interfaces import Floats, Ints

DEPTH_TOLERANCE = 0.015
"""Logs are written to the centimetre, so depths that differ by a rounding step are the same contact."""


@dataclass(frozen=True, eq=False)
class Hole:
    """A borehole: its path in space, and its log.

    Attributes
    ----------
    tops, bases, labels
        The log from the collar on, by depth along the hole. A row with the label "" says nothing of its stretch.
    total_depth
        From the collar table, if given.
    rows
        The number of each row of the log in its file.
    """

    name: str
    path: Trajectory
    tops: Floats
    bases: Floats
    labels: tuple[str, ...]
    total_depth: float | None = None
    rows: Ints | None = None

    @property
    def collar(self) -> Floats:
        return self.path.positions[0]

    @cached_property
    def depth(self) -> float:
        """As deep as the hole is known to go."""
        return max(self.total_depth or 0.0, float(self.bases.max(initial=0)))

    def gaps(self) -> Floats:
        """From and to of each unlogged stretch between two rows, (n, 2)."""
        reached = np.maximum.accumulate(self.bases)[:-1]
        return np.c_[reached, self.tops[1:]][self.tops[1:] > reached + DEPTH_TOLERANCE]

    def overlaps(self) -> Floats:
        """From and to of each stretch that is logged twice, (n, 2)."""
        ends = np.minimum(np.maximum.accumulate(self.bases)[:-1], self.bases[1:])
        return np.c_[self.tops[1:], ends][ends > self.tops[1:] + DEPTH_TOLERANCE]


@dataclass(frozen=True, eq=False)
class Boreholes:
    """The holes of a project.

    Attributes
    ----------
    source
        The file of the logs, for messages.
    every_bed
        Whether the logs are known to list every bed, as a table of formation tops does, however deep they start.
    given_in
        The unit of length of the collar table. The holes themselves are always in metres.
    """

    holes: tuple[Hole, ...] = ()
    source: str = "intervals"
    every_bed: bool = False
    given_in: str = "m"

    def __len__(self) -> int:
        return len(self.holes)

    def __iter__(self) -> Iterator[Hole]:
        return iter(self.holes)

    @property
    def collars(self) -> Floats:
        return np.array([hole.collar for hole in self]).reshape(-1, 3)

    @property
    def labels(self) -> list[str]:
        """Every name that the logs use, in order of appearance."""
        return list(dict.fromkeys(label for hole in self for label in hole.labels if label))

    @cached_property
    def selective(self) -> bool:
        """Whether the table lists only beds of interest, so that an unlogged stretch is barren rock."""
        logged = [hole for hole in self if hole.labels]
        covered = sum((hole.bases - hole.tops).sum() < 0.5 * hole.depth for hole in logged)
        return not self.every_bed and 2 * covered > len(logged)


@lru_cache(maxsize=4096)
def plain_name(name: str) -> str:
    """A hole's or unit's name without the differences that typing brings: case, spaces, full-width characters."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def listed(names: Sequence[str], most: int = 20) -> str:
    """Names for a message."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")
