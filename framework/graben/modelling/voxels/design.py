"""What the user asks of a voxel model, apart from its data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import shapely

from graben_interfaces import VoxelGrid

MAX_CODE = 65534

Triple = tuple[float, float, float]
ClassName = int | str
"""A class by its code or its name."""


@dataclass(frozen=True)
class DeclaredClass:
    """A class as the user describes it.

    `labels` are further names for it in borehole logs, and `proportion` is its wanted share of the model.
    """

    code: int
    name: str | None = None
    colour: str | None = None
    labels: tuple[str, ...] = ()
    proportion: float | None = None


@dataclass(frozen=True)
class GridChoice:
    """As much of the grid as the user states. The rest follows from the data."""

    origin: Triple | None = None
    cell: Triple | None = None
    shape: tuple[int, int, int] | None = None

    def with_shape(self, shape: tuple[int, int, int]) -> VoxelGrid:
        return VoxelGrid(self.origin or (0.0, 0.0, 0.0), self.cell or (1.0, 1.0, 1.0), shape)


@dataclass(frozen=True)
class RegionShape:
    """An upright prism whose class volumes are wanted. What is None is the grid's.

    `beneath` is the thickness of a slab under it, which is wanted too.
    """

    name: str
    area: shapely.Geometry | None = None
    bottom: float | None = None
    top: float | None = None
    beneath: float | None = None


@dataclass(frozen=True)
class VoxelDesign:
    """The grid, the classes with their rules, the regions and the size of the ensemble."""

    grid: GridChoice = GridChoice()
    classes: Sequence[DeclaredClass] = ()
    sequence: Sequence[ClassName] = ()
    groups: Mapping[str, Sequence[ClassName]] = field(default_factory=dict)
    regions: Sequence[RegionShape] = ()
    ground_from_sections: bool = False
    realizations: int = 1
    seed: int = 1
