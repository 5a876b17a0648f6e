"""What users bring, after reading: always easting, northing and elevation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from graben_interfaces import Floats, Ints


@dataclass(frozen=True, eq=False)
class Picks:
    """Finite points on one horizon, and where each came from.

    Attributes
    ----------
    xyz : (n, 3) array
    source : str
        The file, for messages.
    rows : (n,) array or None
        The row of each in that file.
    holes : sequence of str or None
        The hole of each, where known.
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

    Parameters
    ----------
    name : str
        Lines that share it are the walls or pieces of one fault.
    points : (n, 2) or (n, 3) array
        Easting, northing and elevation. An elevation may be NaN.
    kind : str, optional
        "normal", "reverse", "vertical", or the name of another installed fault type.
    wall : "hanging" or "foot", optional
        Which cut-off line this is. Without it, a line that ends where it began is a ring, and any other a trace.
    throw : float, optional
        The largest throw, in metres.
    dip, dip_direction : float, optional
        In degrees. The direction is clockwise from north, and points to the hanging wall.
    age : float, optional
        Larger is older.
    source : str
        The file, for messages.
    trend : str, optional
        The name of a trend function.

    Examples
    --------
    >>> FaultLine("F1", np.array([[480, 150], [490, 850]]), kind="normal", throw=20, dip=65).place
    'faults, fault F1'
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

    @property
    def place(self) -> str:
        """How a message names the fault."""
        return f"{self.source}, fault {self.name}"


def vertices_with_elevation(lines: Sequence[FaultLine]) -> Floats:
    """The vertices of all the lines that have an elevation, (n, 3)."""
    given = [np.asarray(line.points, float) for line in lines]
    vertices = np.vstack([np.empty((0, 3)), *(points for points in given if points.shape[1:] == (3,))])
    return vertices[np.isfinite(vertices).all(axis=1)]


@dataclass(frozen=True, eq=False)
class FaultPoints:
    """Points on one fault's surface: scattered, from sticks or from a mesh.

    Parameters
    ----------
    name : str
        The fault's name.
    points : (n, 3) array
        Easting, northing and elevation.
    kind : str, optional
        "normal", "reverse", "vertical", or the name of another installed fault type.
    source : str
        The file, for messages.
    trend : str, optional
        The name of a trend function.

    Examples
    --------
    >>> sticks = np.array([[400, 0, 100], [500, 0, -100], [400, 800, 100], [500, 800, -100]])
    >>> FaultPoints("F1", sticks, kind="normal").place
    'fault_surfaces, fault F1'
    """

    name: str
    points: Floats
    kind: str | None = None
    source: str = "fault_surfaces"
    trend: str | None = None

    @property
    def place(self) -> str:
        """How a message names the fault."""
        return f"{self.source}, fault {self.name}"
