"""Size limits, far above real use. They turn a slip of the pen into a message instead of an exhausted machine."""

from __future__ import annotations

import math
from collections.abc import Sequence

from graben_interfaces import InputError

MAX_GRID_NODES = 50_000_000


def check_grid(extent: Sequence[float], cell: float, key: str = "grid.cell") -> None:
    """Refuse a plan grid over west, south, east, north that has too many nodes."""
    width, height = float(extent[2] - extent[0]), float(extent[3] - extent[1])
    nodes = (width / cell + 1) * (height / cell + 1)
    if nodes > MAX_GRID_NODES:
        usual = max(math.sqrt(width * height) / 500, (width + height) / 100_000)
        raise InputError(
            f"{key}: cells of {cell:g} m over {width:,.0f} x {height:,.0f} m mean {nodes:.2g} nodes, over the limit "
            f"of {MAX_GRID_NODES:,}. Use a larger cell, such as {float(f'{usual:.1g}'):g}, or a smaller extent."
        )
