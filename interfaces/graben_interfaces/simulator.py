"""Simulators: sections and hard data in, one voxel realization out.

A simulator sees classes as numbers from 0 to `class_count - 1`, and positions as cell indices. The framework puts
sections and boreholes on the grid, settles their conflicts, and translates to and from the user's class codes.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graben_interfaces.arrays import Bools, Floats, Ints
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Plugin

Codes: TypeAlias = NDArray[np.uint8]

NO_CLASS = 255
"""A cell without a class: no data in an input, or outside the model in a realization."""


@dataclass(frozen=True)
class VoxelGrid:
    """A regular grid on the axes easting, northing, elevation. `origin` is its lower corner, not a cell's centre."""

    origin: tuple[float, float, float]
    cell: tuple[float, float, float]
    shape: tuple[int, int, int]

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1] * self.shape[2]

    @property
    def cell_volume(self) -> float:
        return self.cell[0] * self.cell[1] * self.cell[2]

    def centres(self, axis: int) -> Floats:
        return self.origin[axis] + (np.arange(self.shape[axis]) + 0.5) * self.cell[axis]


@dataclass(frozen=True)
class GridSection:
    """A vertical section on the grid.

    columns: (n, 2) x and y indices in order along the trace; each touches the last by a side or a corner.
    codes: (n, nz) classes, upward, with `NO_CLASS` where the section says nothing.
    """

    name: str
    columns: Ints
    codes: Codes


@dataclass(frozen=True)
class ClassGroup:
    """Classes and smaller groups that form one body, to be simulated as a whole and then subdivided."""

    name: str
    members: tuple[int | ClassGroup, ...]

    @property
    def classes(self) -> tuple[int, ...]:
        """All classes in the group, at any depth."""
        return tuple(c for m in self.members for c in (m.classes if isinstance(m, ClassGroup) else (m,)))


@dataclass(frozen=True)
class SimulationTask:
    """All that determines a realization, apart from the options and the seed. A simulator must not change it.

    hard: the grid's shape; the class of each cell that a section or a borehole fixes, `NO_CLASS` elsewhere.
    active: the grid's shape; False above the ground and beyond the boundary. None if every cell is modelled.
    training_images: patterns without a position, on the axes x, y, z, in cells of the grid's size.
    sequence: layered classes, top to bottom. In no column may one lie above an earlier one, unless hard data do.
    proportions: the share of the model that the user wants for each class, NaN where none is stated.
    """

    grid: VoxelGrid
    class_count: int
    hard: Codes
    sections: tuple[GridSection, ...] = ()
    training_images: tuple[Codes, ...] = ()
    active: Bools | None = None
    sequence: tuple[int, ...] = ()
    groups: tuple[ClassGroup, ...] = ()
    proportions: Floats | None = None


@dataclass(frozen=True)
class Iteration:
    """One step of an iterative simulator.

    stage: the group being subdivided, or "" for the whole model. scale: the cell size, in grid cells.
    objective: what the simulator minimises.
    """

    stage: str
    scale: int
    objective: float


@dataclass(frozen=True)
class Realization:
    """codes: the grid's shape; equal to the hard data where there are any, and `NO_CLASS` exactly where inactive."""

    codes: Codes
    iterations: tuple[Iteration, ...] = ()


@dataclass(frozen=True, eq=False)
class Calibration:
    """The options at which a simulator's realizations differ from each other as much as from data left out.

    Attributes
    ----------
    options
        Values that replace those of the simulator's options, for every realization.
    truth
        The classes of the cells that were left out, (cells,).
    members
        What trial realizations with those options gave there, (realizations, cells). The report draws its
        reliability diagram from them.
    """

    options: Mapping[str, Any]
    truth: Codes
    members: Codes


class Simulator(Plugin):
    """Draws realizations. This is a whole plugin:

    >>> class Scatter(Simulator):
    ...     def simulate(self, task, seed, monitor):
    ...         known = task.hard != NO_CLASS
    ...         drawn = np.random.default_rng(seed).choice(task.hard[known], task.grid.shape)
    ...         codes = np.where(known, task.hard, drawn)
    ...         if task.active is not None:
    ...             codes[~task.active] = NO_CLASS
    ...         return Realization(codes)
    >>> hard = np.array([[[1, NO_CLASS, 1]]], np.uint8)
    >>> task = SimulationTask(VoxelGrid((0, 0, 0), (1, 1, 1), hard.shape), 2, hard)
    >>> Scatter().simulate(task, 7, Monitor()).codes.tolist()
    [[[1, 1, 1]]]
    """

    kind = "simulator"

    @abstractmethod
    def simulate(self, task: SimulationTask, seed: int, monitor: Monitor) -> Realization:
        """One seed gives one result, on any number of threads. Raise `FitError` if the task holds too little."""

    def calibrate(self, task: SimulationTask, monitor: Monitor) -> Calibration | None:
        """Tune the spread by leaving data out. It is called once before an ensemble, and None changes nothing.

        One task must give one result. `simulate` must also work without this call.
        """
        return None

    def memory_needed(self, grid: VoxelGrid, class_count: int) -> int:
        """Peak bytes of one `simulate` beyond its task, so that a grid that cannot fit is refused before it starts."""
        return 4 * grid.size
