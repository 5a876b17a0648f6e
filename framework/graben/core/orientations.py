"""Dip readings on a bed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben_interfaces import Bools, Floats, Ints

STEEPEST_DIP = 85.0
"""Degrees. A horizon is a height over the plan, which cannot follow a bed that is steeper or overturned."""


@dataclass(frozen=True, eq=False)
class Orientations:
    """Readings of the dip of one horizon, or of beds parallel to it.

    Parameters
    ----------
    xyz : (n, 3) array
        Where each was taken. The elevation may be NaN: it only tells the wall where a fault repeats the horizon.
    dip : (n,) array
        Degrees below the horizontal, at most `STEEPEST_DIP`.
    dip_direction : (n,) array
        Degrees clockwise from grid north.
    error : (n,) array
        The standard error in degrees, or NaN to estimate it from the readings' scatter.
    source : str
        The file, for messages.
    """

    xyz: Floats
    dip: Floats
    dip_direction: Floats
    error: Floats
    source: str = "orientations"

    @classmethod
    def join(cls, parts: Sequence[Orientations]) -> Orientations:
        """All the readings of `parts`, which may be none."""
        return cls(
            xyz=np.vstack([np.empty((0, 3)), *(part.xyz for part in parts)]),
            dip=np.concatenate([np.empty(0), *(part.dip for part in parts)]),
            dip_direction=np.concatenate([np.empty(0), *(part.dip_direction for part in parts)]),
            error=np.concatenate([np.empty(0), *(part.error for part in parts)]),
            source=", ".join(dict.fromkeys(part.source for part in parts)),
        )

    def __len__(self) -> int:
        return len(self.xyz)

    def __getitem__(self, rows: slice | Ints | Bools) -> Orientations:
        return Orientations(self.xyz[rows], self.dip[rows], self.dip_direction[rows], self.error[rows], self.source)

    @property
    def gradients(self) -> Floats:
        """The rise per metre towards the east and the north, (n, 2).

        >>> east = Orientations(np.zeros((1, 3)), np.array([45.0]), np.array([90.0]), np.array([1.0]))
        >>> (east.gradients.round(6) + 0).tolist()
        [[-1.0, 0.0]]
        """
        direction = np.radians(self.dip_direction)
        return -np.tan(np.radians(self.dip))[:, None] * np.c_[np.sin(direction), np.cos(direction)]
