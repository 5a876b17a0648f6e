"""What vertical lines meet in the units: predicted logs, and from many of them a block model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben.core.geometry import TOLERANCE
from graben.core.geometry.runs import expand
from graben.core.geometry.verticals import locate
from graben.structure.solids import Prisms
from graben_interfaces import Floats, InputError, Ints

MAX_LINES = 20_000_000
MAX_BLOCKS = 200_000_000
_CHUNK = 500_000


def intervals(prisms: Prisms, xy: Floats) -> tuple[Ints, Floats, Floats, Ints]:
    """Each pass of a vertical through a unit, by position and from the bottom up: position, floor, roof, block."""
    position, prism, weights = locate(prisms.xy[prisms.triangles], xy)
    floor, roof = ((weights * z[prism]).sum(1) for z in (prisms.floor, prisms.roof))
    order = np.lexsort((floor, position))
    order = order[roof[order] - floor[order] > TOLERANCE / 10]
    position, floor, roof, block = position[order], floor[order], roof[order], prisms.block[prism[order]]
    # A line on an edge meets the prisms of both sides, and one through a small thrust two that touch.
    starts = np.flatnonzero((np.diff(position, prepend=-1) > 0) | (floor > np.r_[-np.inf, roof[:-1]] + TOLERANCE))
    return position[starts], floor[starts], np.maximum.reduceat(roof, starts) if len(starts) else roof, block[starts]


@dataclass(frozen=True, eq=False)
class BlockModel:
    """The blocks that hold some of a unit. origin: the grid's lower corner.

    indices: (n, 3) east, north and up. shares: (n, units) the part of each block's volume that each unit fills.
    """

    origin: tuple[float, float, float]
    cell: tuple[float, float, float]
    shape: tuple[int, int, int]
    units: tuple[str, ...]
    indices: Ints
    shares: Floats

    @property
    def centres(self) -> Floats:
        return self.origin + (self.indices + 0.5) * self.cell

    def dense(self, values: np.ndarray, elsewhere: float = 0) -> np.ndarray:
        """Return one value per listed block as an array of the whole grid, with `elsewhere` in the other blocks."""
        grid = np.full(self.shape, elsewhere, values.dtype)
        grid[tuple(self.indices.T)] = values
        return grid


def block_model(
    units: Mapping[str, Prisms], bounds: Sequence[float], cell: tuple[float, float, float], samples: int = 3
) -> BlockModel:
    """Each block's shares are exact in height, and averaged over `samples` by `samples` vertical lines."""
    if min(cell) <= 0 or samples < 1:
        raise InputError("block_model: the cell's sizes and the samples must be positive.")
    levels = [z for prisms in units.values() if len(prisms.floor) for z in (prisms.floor.min(), prisms.roof.max())] or [
        0
    ]
    origin = np.array([*bounds[:2], np.floor(min(levels) / cell[2]) * cell[2]])
    size = np.maximum(np.ceil((np.array([*bounds[2:], max(levels)]) - origin) / cell - 1e-9), 1)
    if size[0] * size[1] * samples**2 > MAX_LINES or size.prod() > MAX_BLOCKS:
        raise InputError(
            f"block_model: this cell gives {size[0]:,.0f} by {size[1]:,.0f} by {size[2]:,.0f} blocks. The limits are "
            f"{MAX_BLOCKS:,} blocks and {MAX_LINES:,} sample lines. Choose a larger cell or fewer samples."
        )
    east, north, up = (int(count) for count in size)
    found: list[tuple[np.ndarray, np.ndarray]] = [(np.zeros(0, np.int64), np.zeros(0))]
    for start in range(0, east * north * samples**2, _CHUNK):
        line = np.column_stack(
            np.divmod(np.arange(start, min(start + _CHUNK, east * north * samples**2)), north * samples)
        )
        xy, column = origin[:2] + (line + 0.5) / samples * cell[:2], line // samples @ (north, 1)
        for number, prisms in enumerate(units.values()):
            position, floor, roof, _ = intervals(prisms, xy)
            low, high = (floor - origin[2]) / cell[2], (roof - origin[2]) / cell[2]
            first = np.clip(low.astype(np.int64), 0, up - 1)
            row, step = expand(np.clip(np.ceil(high).astype(np.int64), 1, up) - first)
            layer = first[row] + step
            keys, key = np.unique((column[position[row]] * up + layer) * len(units) + number, return_inverse=True)
            found.append((keys, np.bincount(key, np.minimum(high[row], layer + 1) - np.maximum(low[row], layer))))
    keys, heights = (np.concatenate(part) for part in zip(*found, strict=True))
    blocks, row = np.unique(keys // len(units), return_inverse=True)
    shares = np.zeros((len(blocks), len(units)))
    np.add.at(shares, (row, keys % len(units)), heights / samples**2)
    indices = np.column_stack(np.unravel_index(blocks, (east, north, up)))
    return BlockModel(
        (origin[0].item(), origin[1].item(), origin[2].item()), cell, (east, north, up), tuple(units), indices, shares
    )
