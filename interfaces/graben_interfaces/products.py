"""What a build hands to writers: always easting, northing and elevation, in metres."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from graben_interfaces.arrays import Floats, Ints
from graben_interfaces.mesh import Mesh
from graben_interfaces.table import Table, as_column


@dataclass(frozen=True, eq=False)
class NamedMesh:
    """A horizon, its fault faces (a group per fault) or a unit's closed shells.

    Attributes
    ----------
    name
        Of the horizon or unit.
    role
        Which of the three it is.
    mesh
        Its triangles.

    Examples
    --------
    >>> import numpy as np
    >>> NamedMesh("top", "surface", Mesh(np.eye(3), np.array([[0, 1, 2]]))).folder
    'surfaces'
    """

    name: str
    role: Literal["surface", "faults", "solid"]
    mesh: Mesh

    @property
    def folder(self) -> str:
        """Its usual folder in the output."""
        return {"surface": "surfaces", "faults": "faults", "solid": "solids"}[self.role]


@dataclass(frozen=True, eq=False)
class LineSet:
    """Lines in space, such as contours or cut-off lines.

    Attributes
    ----------
    lines
        (n, 3) arrays, with NaN for an unknown z. A ring repeats its first point.
    attributes
        One value per line under each heading, such as "level" for contours, or "fault", "kind" and "wall".

    Examples
    --------
    >>> import numpy as np
    >>> contour = np.array([[0.0, 0, -50], [100, 20, -50]])
    >>> LineSet("top", "contours", [contour], {"level": [-50.0]}).folder
    'contours'
    """

    name: str
    role: Literal["contours", "sections", "fault-polygons", "cutoffs"]
    lines: Sequence[Floats]
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        columns = {heading: as_column(values) for heading, values in self.attributes.items()}
        if any(len(values) != len(self.lines) for values in columns.values()):
            raise ValueError(f'The lines "{self.name}" need one value per line in each attribute.')
        object.__setattr__(self, "attributes", columns)

    @property
    def folder(self) -> str:
        """Its usual folder in the output."""
        return self.role


@dataclass(frozen=True, eq=False)
class Grid:
    """Values at regular nodes in plan, NaN where there is none. Axis 0 runs east and axis 1 north.

    Attributes
    ----------
    origin
        The south-west node.
    sheet
        Which of a repeated horizon's sheets the nodes hold, such as "top" or "bottom".
    quantity, unit
        What the values are, such as "ash" in "%".

    Examples
    --------
    >>> import numpy as np
    >>> Grid("M3", np.zeros((40, 30)), origin=(512000, 4215000), spacing=(100, 100)).title
    'M3-top-sheet'
    """

    name: str
    values: Floats
    origin: tuple[float, float]
    spacing: tuple[float, float]
    sheet: str = "top"
    quantity: str = "elevation"
    unit: str = "m"

    @property
    def folder(self) -> str:
        """Its usual folder in the output."""
        return "grids"

    @property
    def title(self) -> str:
        """The name with the sheet, for file names and headers."""
        return f"{self.name}-{self.sheet}-sheet"


@dataclass(frozen=True, eq=False)
class VoxelModel:
    """A realization or a block model, with axes x, y, z.

    Attributes
    ----------
    arrays
        One or more variables of the same shape, by name. One of floats may hold NaN.
    origin
        The grid's lower corner.
    classes, colours
        The names and "#rrggbb" colours of class codes, if any.

    Examples
    --------
    >>> import numpy as np
    >>> codes = np.zeros((4, 4, 2), np.uint8)
    >>> model = VoxelModel("site", {"class": codes}, origin=(0, 0, -2), cell=(5, 5, 1), classes={0: "clay"})
    """

    name: str
    arrays: Mapping[str, NDArray[Any]]
    origin: tuple[float, float, float]
    cell: tuple[float, float, float]
    classes: Mapping[int, str] = field(default_factory=dict)
    colours: Mapping[int, str] = field(default_factory=dict)

    @property
    def folder(self) -> str:
        """Its usual folder in the output."""
        return "voxels"


@dataclass(frozen=True, eq=False)
class CellMesh:
    """The units as cells of positive volume that share their nodes.

    Attributes
    ----------
    nodes
        (n, 3) easting, northing and elevation.
    cells
        By shape, the nodes of each cell: a "wedge" has 6, a "pyramid" 5 and a "tetrahedron" 4. The first three of
        them, or a pyramid's first four, run anticlockwise when seen from the rest, as in Gmsh.
    groups
        Each cell's index into `group_names`, which are the units and the rock between them. Like `blocks` and
        `values`, it runs through the cells of one shape after those of the other.
    blocks
        Each cell's fault block, from 1 within its group.
    values
        Properties such as the density, by name, with NaN where a cell has none.

    Examples
    --------
    >>> import numpy as np
    >>> nodes = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
    >>> cells = {"tetrahedron": np.array([[0, 1, 2, 3]])}
    >>> mesh = CellMesh("model", nodes, cells, groups=np.array([0]), group_names=("M3",), blocks=np.array([1]))
    """

    name: str
    nodes: Floats
    cells: Mapping[str, Ints]
    groups: Ints
    group_names: tuple[str, ...]
    blocks: Ints
    values: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def folder(self) -> str:
        """Its usual folder in the output."""
        return "meshes"


@dataclass(frozen=True, eq=False)
class DrillHoles:
    """Holes as straight stretches, each within one row of its log.

    Attributes
    ----------
    ends
        (n, 2, 3): where each stretch starts and ends.
    holes
        The name of each stretch's hole.
    depths
        (n, 2): from and to along the hole.
    labels
        What the log calls the rock; empty where it says nothing.

    Examples
    --------
    >>> import numpy as np
    >>> ends = np.array([[[0.0, 0, 20], [0, 0, 17]]])
    >>> holes = DrillHoles("holes", ends, holes=("BH1",), depths=np.array([[0.0, 3]]), labels=("fill",))
    """

    name: str
    ends: Floats
    holes: tuple[str, ...]
    depths: Floats
    labels: tuple[str, ...]

    @property
    def folder(self) -> str:
        """Its usual folder in the output."""
        return "holes"


Product: TypeAlias = NamedMesh | LineSet | Grid | Table | VoxelModel | CellMesh | DrillHoles
"""Anything that a writer can take."""
