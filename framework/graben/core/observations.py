"""What users bring, after reading: always easting, northing and elevation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from graben_interfaces import Floats, Ints


@dataclass(frozen=True, eq=False)
class Picks:
    """Finite points on one horizon, (n, 3), and where each came from.

    rows: the row of each in `source`. holes: the hole of each, where known.
    """

    xyz: Floats
    source: str = "points"
    rows: Ints | None = None
    holes: Sequence[str] | None = None

    def __len__(self) -> int:
        return len(self.xyz)

    def label(self, index: int) -> str:
        """How a message names one pick, after naming the source."""
        row = f"row {index + 1 if self.rows is None else self.rows[index]}"
        return row if self.holes is None or not self.holes[index] else f"{row} (hole {self.holes[index]})"


@dataclass(frozen=True, eq=False)
class FaultLine:
    """One line of a fault on a horizon: a cut-off line, a closed ring or a single trace.

    points: (n, 2) or (n, 3); z may be NaN.
    wall: which cut-off line this is. Without it, a line that ends where it began is a ring, any other a trace.
    throw: the largest throw in metres. dip: degrees. dip_direction: degrees clockwise from north.
    age: larger is older. source: the file, for messages.
    """

    name: str
    points: Floats
    kind: str | None = None
    wall: Literal["hanging", "foot"] | None = None
    throw: float | None = None
    dip: float | None = None
    dip_direction: float | None = None
    age: float | None = None
    source: str = "faults"
    trend: str | None = None


def vertices_with_elevation(lines: Sequence[FaultLine]) -> Floats:
    """(n, 3), from all the lines."""
    given = [np.asarray(line.points, float) for line in lines]
    vertices = np.vstack([np.empty((0, 3)), *(points for points in given if points.shape[1:] == (3,))])
    return vertices[np.isfinite(vertices).all(axis=1)]


@dataclass(frozen=True, eq=False)
class FaultPoints:
    """Points on one fault's surface, (n, 3): scattered, from sticks or from a mesh."""

    name: str
    points: Floats
    kind: str | None = None
    source: str = "fault_surfaces"
    trend: str | None = None
