"""Size limits, far above real use. They turn a slip of the pen into a message instead of an exhausted machine."""

from __future__ import annotations

import ctypes
import math
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from graben_interfaces import InputError

MAX_GRID_NODES = 50_000_000

# Bytes per node of the plan grid. They are the growth of a build's peak memory with its nodes, without faults.
_BYTES_FOR_MESHING = 300
_BYTES_PER_HORIZON = 230
_BYTES_FOR_SOLIDS = 600
_BYTES_PER_UNIT = 1100
_USABLE_SHARE = 0.5
"""Of the machine's memory. Faults, the allocator and other programs need the rest, and swapping would take hours."""


def check_grid(extent: Sequence[float], cell: float, key: str = "grid.cell") -> None:
    """Refuse a plan grid over west, south, east, north that has too many nodes."""
    nodes = _nodes(extent, cell)
    if nodes > MAX_GRID_NODES:
        raise InputError(
            f"{key}: {_grid_in_words(extent, cell)}, over the limit of {MAX_GRID_NODES:,}. "
            f"Use a larger cell, such as {_usual_cell(extent):g}, or a smaller extent."
        )


def check_mesh_memory(extent: Sequence[float], cell: float, *, horizons: int, units: int) -> None:
    """Refuse a cell so small that the meshes of these many horizons and units would not fit in memory."""
    per_node = _BYTES_FOR_MESHING + horizons * _BYTES_PER_HORIZON
    if units:
        per_node += _BYTES_FOR_SOLIDS + units * _BYTES_PER_UNIT
    needed, usable = _nodes(extent, cell) * per_node, _USABLE_SHARE * machine_memory()
    if needed > usable:
        smallest = _rounded_up(cell * math.sqrt(needed / usable))
        raise InputError(
            f"grid.cell: {_grid_in_words(extent, cell)}, which need about {needed / 2**30:,.1f} GB of memory. "
            f"A build may take {usable / 2**30:,.1f} GB here. Use a cell of at least {smallest:g}, such as "
            f"{max(smallest, _usual_cell(extent)):g}, or a smaller extent."
        )


def machine_memory() -> int:
    """The bytes of physical memory, or the limit of this container or process if that is less."""
    if sys.platform == "win32":
        status = (ctypes.c_ulonglong * 8)(64)  # MEMORYSTATUSEX: its own length, then the physical total
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[1])
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    address_space, _ = resource.getrlimit(resource.RLIMIT_AS)
    if address_space != resource.RLIM_INFINITY:
        limits.append(address_space)
    return min(limits)


def _sides(extent: Sequence[float]) -> tuple[float, float]:
    return float(extent[2] - extent[0]), float(extent[3] - extent[1])


def _nodes(extent: Sequence[float], cell: float) -> float:
    width, height = _sides(extent)
    return (width / cell + 1) * (height / cell + 1)


def _grid_in_words(extent: Sequence[float], cell: float) -> str:
    width, height = _sides(extent)
    return f"cells of {cell:g} m over {width:,.0f} x {height:,.0f} m mean {_nodes(extent, cell):,.0f} nodes"


def _usual_cell(extent: Sequence[float]) -> float:
    """A round size that gives a fine mesh of about 500 x 500 nodes."""
    width, height = _sides(extent)
    cell = max(math.sqrt(width * height) / 500, (width + height) / 100_000)
    return float(f"{cell:.1g}")


def _rounded_up(size: float) -> float:
    """The next size of two digits, and one more for the nodes along the edges."""
    step = 10.0 ** (math.floor(math.log10(size)) - 1)
    return (math.ceil(size / step) + 1) * step
