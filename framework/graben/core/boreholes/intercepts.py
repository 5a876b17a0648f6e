"""Where a hole passes through a unit, put together from the rows of its log."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, Hole, plain_name
from graben_interfaces import Floats

_STEEP = 0.97  # the sine of 76 degrees


@dataclass(frozen=True, eq=False)
class Intercept:
    """One pass of a hole through a unit.

    Attributes
    ----------
    beds
        From and to of each stretch logged as the unit; between them lie partings.
    entry_seen, exit_seen
        False where that end is a fault or an end of the log, rather than the unit's own contact.
    climbs
        Whether the hole rises through the beds where it enters and where it leaves; by default, whether it rises.
    """

    hole: Hole
    unit: str
    beds: tuple[tuple[float, float], ...]
    entry_seen: bool = True
    exit_seen: bool = True
    climbs: tuple[bool, bool] | None = None

    @property
    def top(self) -> float:
        return self.beds[0][0]

    @property
    def base(self) -> float:
        return self.beds[-1][1]

    @property
    def net(self) -> float:
        """The length without partings."""
        return sum(base - top for top, base in self.beds)

    @cached_property
    def row(self) -> int:
        """The number of its last row in the file."""
        index = int(np.abs(self.hole.bases - self.base).argmin())
        return index + 1 if self.hole.rows is None else int(self.hole.rows[index])

    @cached_property
    def ends(self) -> Floats:
        """The entry and the exit, (2, 3)."""
        return self.hole.path.at([self.top, self.base])

    @cached_property
    def steep(self) -> bool:
        """Whether the hole is so near the vertical that no bed's dip can exchange roof and floor."""
        return bool(abs(self.ends[1, 2] - self.ends[0, 2]) >= _STEEP * (self.base - self.top))

    @cached_property
    def upward(self) -> bool:
        """Whether the hole enters through the floor, as one drilled from underground may."""
        return self.climbs[0] if self.climbs else bool(self.ends[1, 2] > self.ends[0, 2])

    @property
    def leaves_by_floor(self) -> bool:
        return not (self.climbs[1] if self.climbs else self.upward)

    @property
    def on_roof(self) -> tuple[bool, bool]:
        """Whether the entry and the exit are on the roof's side. A hole that steers along a seam may have both."""
        return not self.upward, not self.leaves_by_floor

    @property
    def seen(self) -> tuple[bool, bool]:
        return self.entry_seen, self.exit_seen

    def contact(self, roof: bool) -> Floats:
        """The position of the end on the roof's or the floor's side."""
        return self.ends[int(roof == self.upward)]

    def sees(self, roof: bool) -> bool:
        return any(seen and on_roof == roof for seen, on_roof in zip(self.seen, self.on_roof, strict=True))

    def without(self, end: int) -> Intercept:
        """The same pass, with the entry (0) or the exit (1) no longer counting as a contact."""
        return replace(self, exit_seen=False) if end else replace(self, entry_seen=False)

    def split(self) -> tuple[Intercept, Intercept]:
        """Two passes, divided at the thickest parting."""
        at = 1 + int(np.diff(np.ravel(self.beds))[1::2].argmax())
        return replace(self, beds=self.beds[:at], exit_seen=True), replace(self, beds=self.beds[at:], entry_seen=True)


def find_intercepts(
    hole: Hole, unit_of: Mapping[str, str], fault_labels: Collection[str] = (), max_parting: float = 10.0
) -> list[Intercept]:
    """The passes along a hole. Keys of `unit_of` and the `fault_labels` are plain names.

    Rows of one unit are one pass unless another unit, a fault or too thick a parting lies between them.
    """
    found: list[Intercept] = []
    last_fault = -np.inf
    for top, base, label in zip(hole.tops.tolist(), hole.bases.tolist(), map(plain_name, hole.labels), strict=True):
        last = found[-1] if found else None
        if label in fault_labels:
            last_fault = base
            if last and top <= last.base + DEPTH_TOLERANCE:
                found[-1] = replace(last, exit_seen=False)
        if label not in unit_of:
            continue
        touches = last is not None and top <= last.base + DEPTH_TOLERANCE
        top = last.base if last and touches else top
        if base <= top:
            continue
        unit = unit_of[label]
        if last and last.unit == unit and last_fault < last.base:
            if touches:
                found[-1] = replace(last, beds=(*last.beds[:-1], (last.beds[-1][0], base)))
                continue
            if top - last.base <= max(max_parting, last.net + base - top):
                found[-1] = replace(last, beds=(*last.beds, (top, base)))
                continue
        found.append(Intercept(hole, unit, ((top, base),), entry_seen=top > last_fault + DEPTH_TOLERANCE))
    return found
