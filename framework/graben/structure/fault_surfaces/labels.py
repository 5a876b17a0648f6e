"""Giving sites their walls, one fault at a time."""

from __future__ import annotations

import numpy as np

from graben_interfaces import Floats, Ints, Sites


class WallLabels:
    """Collects which sites are on which wall of which fault, and makes `Sites` of that."""

    def __init__(self, xy: Floats) -> None:
        self._xy = xy
        self._rows: list[Ints] = [np.empty(0, np.int64)]
        self._faults: list[Ints] = [np.empty(0, np.int64)]
        self._walls: list[Ints] = [np.empty(0, np.int64)]

    def add(self, rows: Ints, *, fault: Ints | int, wall: Ints | int) -> None:
        """Put some of the sites on a wall. `fault` and `wall` are one for all the rows, or one for each."""
        self._rows.append(rows)
        self._faults.append(np.broadcast_to(fault, len(rows)))
        self._walls.append(np.broadcast_to(wall, len(rows)))

    def sites(self) -> Sites:
        rows, faults, walls = np.concatenate(self._rows), np.concatenate(self._faults), np.concatenate(self._walls)
        return Sites.labelled(self._xy, rows, faults, walls)
