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
_LINES_AT_ONCE = 500_000


def intervals(prisms: Prisms, xy: Floats) -> tuple[Ints, Floats, Floats, Ints]:
    """Return the position, floor, roof and block of each pass of a vertical through a unit, from the bottom up."""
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
    """The blocks that hold some of a unit.

    Attributes
    ----------
    origin
        The grid's lower corner.
    indices
        (n, 3): each block's place east, north and up.
    shares
        (n, units): the part of each block's volume that each unit fills.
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
    """Return the blocks over west, south, east, north that hold some of a unit.

    Shares are exact in height, and averaged over `samples` by `samples` vertical lines in each block.
    """
    if min(cell) <= 0 or samples < 1:
        raise InputError("block_model: the cell's sizes and the samples must be positive.")
    origin, (east, north, up) = _grid(units, bounds, cell, samples)
    lines = east * north * samples**2
    filled = []
    for start in range(0, lines, _LINES_AT_ONCE):
        line = np.column_stack(np.divmod(np.arange(start, min(start + _LINES_AT_ONCE, lines)), north * samples))
        xy, column = origin[:2] + (line + 0.5) / samples * cell[:2], line // samples @ (north, 1)
        for number, prisms in enumerate(units.values()):
            position, floor, roof, _ = intervals(prisms, xy)
            row, layer, height = _by_layer((floor - origin[2]) / cell[2], (roof - origin[2]) / cell[2], up)
            blocks, block = np.unique(column[position[row]] * up + layer, return_inverse=True)
            filled.append((number, blocks, np.bincount(block, height) / samples**2))
    listed = np.unique(np.concatenate([np.zeros(0, np.int64), *(blocks for _, blocks, _ in filled)]))
    shares = np.zeros((len(listed), len(units)))
    for number, blocks, share in filled:
        shares[np.searchsorted(listed, blocks), number] += share
    indices = np.column_stack(np.unravel_index(listed, (east, north, up)))
    west, south, bottom = origin.tolist()
    return BlockModel((west, south, bottom), cell, (east, north, up), tuple(units), indices, shares)


def _grid(
    units: Mapping[str, Prisms], bounds: Sequence[float], cell: tuple[float, float, float], samples: int
) -> tuple[Floats, list[int]]:
    """Return the lower corner of a grid that holds all units, and its number of blocks east, north and up."""
    present = [prisms for prisms in units.values() if len(prisms.floor)]
    lowest = min((prisms.floor.min() for prisms in present), default=0.0)
    highest = max((prisms.roof.max() for prisms in present), default=0.0)
    origin = np.array([*bounds[:2], np.floor(lowest / cell[2]) * cell[2]])
    size = np.maximum(np.ceil((np.array([*bounds[2:], highest]) - origin) / cell - 1e-9), 1)
    if size[0] * size[1] * samples**2 > MAX_LINES or size.prod() > MAX_BLOCKS:
        raise InputError(
            f"block_model: this cell gives {size[0]:,.0f} by {size[1]:,.0f} by {size[2]:,.0f} blocks. The limits are "
            f"{MAX_BLOCKS:,} blocks and {MAX_LINES:,} sample lines. Choose a larger cell or fewer samples."
        )
    return origin, [int(count) for count in size]


def _by_layer(low: Floats, high: Floats, layers: int) -> tuple[Ints, Ints, Floats]:
    """Return the parts of intervals in each layer of blocks: the interval, the layer and the height, all in blocks."""
    first = np.clip(low.astype(np.int64), 0, layers - 1)
    row, step = expand(np.clip(np.ceil(high).astype(np.int64), 1, layers) - first)
    layer = first[row] + step
    return row, layer, np.minimum(high[row], layer + 1) - np.maximum(low[row], layer)
