"""The faults of one horizon, checked and connected by the framework."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from graben_interfaces.arrays import Floats

if TYPE_CHECKING:
    import networkx

FaultKind: TypeAlias = Literal["normal", "reverse", "vertical"]
"""A fault's sense: whether its cut-off lines leave a gap, overlap or coincide."""

HANGING = 1
"""The hanging wall, which lies above the fault."""

FOOT = -1
"""The footwall, which lies below the fault."""

USUAL_DIP: dict[FaultKind, float] = {"normal": 60.0, "reverse": 30.0, "vertical": 90.0}
"""Degrees, where nothing tells a fault's dip: those of Anderson's theory of faulting."""

USUAL_THROW_PER_LENGTH = 0.02
"""The largest throw over the fault's length, where nothing tells it. Most measured faults lie from 0.001 to 0.1."""


@dataclass(frozen=True)
class FaultEnd:
    """How a fault ends.

    Attributes
    ----------
    kind : {"tip", "infinite", "truncated"}
        At a tip the throw dies out, and both cut-off lines end in one point. An infinite end keeps its throw: the
        fault leaves the area, or is a ring. A truncated end stops on a cut-off line of another fault.
    host : int
        The index of that other fault, else -1.
    wall : int
        The host's wall on whose cut-off line it stops, HANGING or FOOT; else 0.

    Examples
    --------
    An end that stops on the footwall of the network's third fault:

    >>> FaultEnd("truncated", host=2, wall=FOOT)
    FaultEnd(kind='truncated', host=2, wall=-1)
    """

    kind: Literal["tip", "infinite", "truncated"] = "tip"
    host: int = -1
    wall: int = 0


@dataclass(frozen=True, eq=False)
class Fault:
    """Where one fault cuts one horizon. The hanging-wall block lies to the left, walking from start to end.

    Attributes
    ----------
    name : str
        Distinct within a network.
    kind : {"normal", "reverse", "vertical"}
        Its sense. In plan the hanging-wall line is left of the other for a normal fault (a gap), right of it for a
        reverse fault (an overlap), and on it for a vertical one.
    hanging, foot : (n, 3) array
        The cut-off lines, paired row by row across the fault. z is NaN where unknown.
    ends : pair of FaultEnd
        At the first row and at the last.
    age : float
        Larger is older. Equal ages are settled by `FaultNetwork.youngest_first`.
    sense_known : bool
        False where the input does not tell which side is the hanging wall, so that it is a guess.
    dip : float or None
        In degrees, if stated.
    stated_throw : (n,) array or None
        Positive throws in metres, if the user gave a throw.
    epsilon : float or None
        The diameter of the fault's influence over its length, if stated.
    centre : float or None
        Where its influence is strongest, from 0 at the start to 1 at the end, if stated.
    trend : str or None
        The name of its trend function, if the project, its file or its type chose one.
    type : str or None
        The name of its fault type, unless that is just its sense.
    shape : {"dislocation", "ellipse"} or None
        What its trend should shape, where the drift field offers both.

    Examples
    --------
    A normal fault that runs north, and so throws the west down:

    >>> foot = np.array([[0.0, 0, -100], [0, 500, -100]])
    >>> fault = Fault("F1", "normal", hanging=foot + (-12, 0, -20), foot=foot, ends=(FaultEnd("infinite"),) * 2)
    >>> fault.heave.tolist(), fault.offset.tolist()
    ([12.0, 12.0], [-20.0, -20.0])
    """

    name: str
    kind: FaultKind
    hanging: Floats
    foot: Floats
    ends: tuple[FaultEnd, FaultEnd] = (FaultEnd(), FaultEnd())
    age: float = 0.0
    sense_known: bool = True
    dip: float | None = None
    stated_throw: Floats | None = None
    epsilon: float | None = None
    centre: float | None = None
    trend: str | None = None
    type: str | None = None
    shape: Literal["dislocation", "ellipse"] | None = None

    @property
    def trace(self) -> Floats:
        """The midline in plan, (n, 2)."""
        return (self.hanging[:, :2] + self.foot[:, :2]) / 2

    @property
    def heave(self) -> Floats:
        """The distance in plan between the cut-off lines, (n,)."""
        return np.hypot(*(self.hanging[:, :2] - self.foot[:, :2]).T)

    @property
    def offset(self) -> Floats:
        """Hanging-wall minus footwall elevation, (n,): negative for a normal fault, NaN where unknown."""
        return self.hanging[:, 2] - self.foot[:, 2]

    @property
    def closed(self) -> bool:
        """Whether it is a ring fault. Its last row then repeats the first, and its ends are called infinite."""
        returns = np.array_equal(self.trace[0], self.trace[-1])
        return returns and all(end.kind == "infinite" for end in self.ends)

    def cutoff(self, wall: int) -> Floats:
        """The cut-off line of one wall.

        Parameters
        ----------
        wall : int
            HANGING or FOOT.

        Returns
        -------
        (n, 3) array
            `hanging` or `foot`.
        """
        return self.hanging if wall == HANGING else self.foot


@dataclass(frozen=True, eq=False)
class FaultNetwork:
    """A horizon's faults. Sites and fault ends refer to a fault by its index here.

    Attributes
    ----------
    faults : tuple of Fault
        The network can also be indexed and iterated itself.

    Examples
    --------
    >>> line = np.array([[0.0, 0, np.nan], [0, 500, np.nan]])
    >>> network = FaultNetwork((Fault("Old", "vertical", line, line, age=2), Fault("New", "vertical", line, line)))
    >>> [network[index].name for index in network.youngest_first()]
    ['New', 'Old']
    """

    faults: tuple[Fault, ...] = ()

    def __len__(self) -> int:
        return len(self.faults)

    def __iter__(self) -> Iterator[Fault]:
        return iter(self.faults)

    def __getitem__(self, index: int) -> Fault:
        return self.faults[index]

    def truncations(self) -> networkx.DiGraph:
        """An acyclic graph on fault indices, with an edge from each fault to those that stop on it."""
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from((index, {"name": fault.name}) for index, fault in enumerate(self))
        for index, fault in enumerate(self):
            graph.add_edges_from((end.host, index) for end in fault.ends if end.kind == "truncated")
        return graph

    def youngest_first(self) -> list[int]:
        """Fault indices by age. Among equals a fault precedes those that stop on it, then the file's order holds."""
        import networkx

        return sorted(networkx.lexicographical_topological_sort(self.truncations()), key=lambda i: self[i].age)
