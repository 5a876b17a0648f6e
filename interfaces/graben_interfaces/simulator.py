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
"""An array of class numbers."""

NO_CLASS = 255
"""A cell without a class: no data in an input, or outside the model in a realization."""


@dataclass(frozen=True)
class VoxelGrid:
    """A regular grid on the axes easting, northing and elevation.

    Attributes
    ----------
    origin
        Its lower corner, not a cell's centre.
    cell
        A cell's size on each axis, in metres.
    shape
        The number of cells on each axis.

    Examples
    --------
    >>> VoxelGrid(origin=(100, 0, -6), cell=(10, 10, 2), shape=(4, 4, 3)).centres(2).tolist()
    [-5.0, -3.0, -1.0]
    """

    origin: tuple[float, float, float]
    cell: tuple[float, float, float]
    shape: tuple[int, int, int]

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.shape[0] * self.shape[1] * self.shape[2]

    @property
    def cell_volume(self) -> float:
        """One cell's volume in cubic metres."""
        return self.cell[0] * self.cell[1] * self.cell[2]

    def centres(self, axis: int) -> Floats:
        """Return the coordinates of the cells' centres on one axis.

        Parameters
        ----------
        axis
            0 for easting, 1 for northing, 2 for elevation.

        Returns
        -------
        array
            Ascending, in metres.
        """
        return self.origin[axis] + (np.arange(self.shape[axis]) + 0.5) * self.cell[axis]


@dataclass(frozen=True)
class GridSection:
    """A vertical section on the grid.

    Attributes
    ----------
    name
        How messages name it.
    columns
        (n, 2) x and y indices in order along the trace; each touches the last by a side or a corner.
    codes
        (n, nz) classes, upward, with `NO_CLASS` where the section says nothing.

    Examples
    --------
    >>> section = GridSection("A", np.array([[0, 3], [1, 3]]), np.array([[0, 1], [0, NO_CLASS]], np.uint8))
    >>> int((section.codes != NO_CLASS).sum())
    3
    """

    name: str
    columns: Ints
    codes: Codes


@dataclass(frozen=True)
class ClassGroup:
    """Classes and smaller groups that form one body, to be simulated as a whole and then subdivided.

    Attributes
    ----------
    name
        As in the project file.
    members
        Class numbers and inner groups.

    Examples
    --------
    >>> ClassGroup("bedrock", (2, ClassGroup("fault zone", (3, 4)))).classes
    (2, 3, 4)
    """

    name: str
    members: tuple[int | ClassGroup, ...]

    @property
    def classes(self) -> tuple[int, ...]:
        """All classes in the group, at any depth."""
        return tuple(c for m in self.members for c in (m.classes if isinstance(m, ClassGroup) else (m,)))


@dataclass(frozen=True)
class SimulationTask:
    """All that determines a realization, apart from the options and the seed. A simulator must not change it.

    Attributes
    ----------
    grid
        Where the cells lie.
    class_count
        The classes are numbered from 0 to one less than this.
    hard
        The grid's shape; the class of each cell that a section or a borehole fixes, `NO_CLASS` elsewhere.
    sections
        The cross-sections, each with the columns that it runs through.
    training_images
        Patterns without a position, on the axes x, y, z, in cells of the grid's size.
    active
        The grid's shape; False above the ground and beyond the boundary. None if every cell is modelled.
    sequence
        Layered classes, top to bottom. In no column may one lie above an earlier one, unless hard data do.
    groups
        Classes that form one body.
    proportions
        The share of the model that the user wants for each class, NaN where none is stated.

    Examples
    --------
    One hole, with class 1 above class 0:

    >>> hard = np.full((5, 5, 4), NO_CLASS, np.uint8)
    >>> hard[2, 2] = [0, 0, 1, 1]
    >>> task = SimulationTask(VoxelGrid((0, 0, 0), (1, 1, 1), hard.shape), 2, hard, sequence=(1, 0))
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

    Attributes
    ----------
    stage
        The group being subdivided, or "" for the whole model.
    scale
        The cell size, in grid cells.
    objective
        What the simulator minimises.

    Examples
    --------
    >>> steps = (Iteration("", scale=2, objective=0.31), Iteration("", scale=1, objective=0.12))
    """

    stage: str
    scale: int
    objective: float


@dataclass(frozen=True)
class Realization:
    """One possible model.

    Attributes
    ----------
    codes
        The grid's shape; equal to the hard data where there are any, and `NO_CLASS` exactly where inactive.
    iterations
        The steps that led to it, for the report's chart of the objective.

    Examples
    --------
    >>> Realization(np.zeros((5, 5, 4), np.uint8)).iterations
    ()
    """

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

    Examples
    --------
    Three cells were left out, and two trial realizations got five of their six classes right:

    >>> truth, members = np.array([0, 1, 1], np.uint8), np.array([[0, 1, 1], [0, 0, 1]], np.uint8)
    >>> calibration = Calibration({"variability": 0.8}, truth, members)
    """

    options: Mapping[str, Any]
    truth: Codes
    members: Codes


class Simulator(Plugin):
    """A method that draws realizations. Only `simulate` is required.

    Examples
    --------
    This is a whole plugin:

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
        """Draw one realization.

        Parameters
        ----------
        task
            The grid and the data.
        seed
            One seed gives one result, on any number of threads.
        monitor
            Takes the warnings and the progress.

        Returns
        -------
        Realization
            It honours the hard data, the mask and the sequence.

        Raises
        ------
        FitError
            If the task holds too little.
        """

    def calibrate(self, task: SimulationTask, monitor: Monitor) -> Calibration | None:
        """Tune the spread by leaving data out. It is called once before an ensemble.

        `simulate` must also work without this call.

        Parameters
        ----------
        task
            One task must give one result.
        monitor
            Takes the warnings and the progress.

        Returns
        -------
        Calibration or None
            None changes nothing.
        """
        return None

    def memory_needed(self, grid: VoxelGrid, class_count: int) -> int:
        """Return the memory of one `simulate`, so that a grid that cannot fit is refused before it starts.

        Parameters
        ----------
        grid, class_count
            As in the task.

        Returns
        -------
        int
            Peak bytes, beyond the task itself.
        """
        return 4 * grid.size
