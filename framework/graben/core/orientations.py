"""Dip readings on a bed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graben_interfaces import Bools, Floats, InputError, Ints, Monitor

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


def orientations_from_array(
    table: ArrayLike | Mapping[str, ArrayLike], error: ArrayLike | None, monitor: Monitor
) -> Orientations:
    """Checked readings from a caller's numbers. Those that are too steep are left out with a warning.

    Parameters
    ----------
    table : array or mapping
        Rows of x, y, dip and dip_direction, with or without z after y. Or columns by those names, as in a data
        frame, which may include `error`.
    error : float or (n,) array, optional
        The standard error in degrees of the readings that state none.
    monitor : Monitor
        Takes the warning.
    """
    try:
        columns = np.broadcast_arrays(*_columns(table), np.asarray(error, float).ravel())
    except (TypeError, ValueError, KeyError):
        raise InputError(
            "orientations: give rows of x, y, dip and dip_direction, with or without z after y, or columns of those "
            "names; and one orientation_error for all rows, or one each."
        ) from None
    x, y, z, dip, direction, own_error, common_error = columns
    error = np.where(np.isnan(own_error), common_error, own_error)
    valid = np.isfinite(x + y) & ~np.isinf(z) & (dip >= 0) & (dip <= 180) & (direction >= 0) & (direction <= 360)
    valid &= ~((error < 0) | (error > 90))
    if not valid.all():
        raise InputError(
            f"orientations, row {valid.argmin() + 1}: give a position, and in degrees a dip from 0 to 180, a dip "
            "direction from 0 to 360 and an error from 0 to 90."
        )
    if (steep := dip > STEEPEST_DIP).any():
        monitor.warn(too_steep(f"orientations, row {steep.argmax() + 1}", int(steep.sum())))
    return Orientations(np.c_[x, y, z], dip, direction, error)[~steep]


def too_steep(first: str, count: int) -> str:
    """The warning about `count` readings that no horizon can follow, given the place of the first."""
    more = f" So are {count - 1} more rows." if count > 1 else ""
    return f"{first} is left out: no horizon follows a bed that is overturned or dips over {STEEPEST_DIP:g}°.{more}"


def _columns(table: Any) -> list[Floats]:
    """x, y, z, dip, dip_direction and error, with NaN for the optional ones that are not given."""
    if not hasattr(table, "keys"):
        rows = np.asarray(table, float)
        names = ["x", "y", *(["z"] if rows.shape[1:] == (5,) else []), "dip", "dip_direction"]
        table = dict(zip(names, rows.T if rows.ndim == 2 else (), strict=True))
    given = {"z": np.nan, "error": np.nan, **table}
    return [np.asarray(given[name], float).ravel() for name in ("x", "y", "z", "dip", "dip_direction", "error")]
