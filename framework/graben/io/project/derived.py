"""The project file's `[contours]`, `[[cross_sections]]`, `[[predicted_logs]]` and `[block_model]`."""

from __future__ import annotations

from itertools import pairwise

import pydantic
from pydantic import Field

from graben.core.settings import Section


class ContourSettings(Section):
    """Intervals in metres. By default each map gets a round interval that gives about 15 levels."""

    enabled: bool = True
    interval: float | None = Field(None, gt=0)
    thickness_interval: float | None = Field(None, gt=0)


class CrossSectionSettings(Section):
    """A vertical section to draw through the model.

    Attributes
    ----------
    line
        Plan positions in the project's `xy` order.
    corridor
        How far from the line a hole is still drawn.
    """

    name: str = Field(min_length=1)
    line: tuple[tuple[float, float], ...] = Field(min_length=2)
    exaggeration: float | None = Field(None, gt=0)
    corridor: float | None = Field(None, ge=0)

    @pydantic.field_validator("line")
    @classmethod
    def _has_length(cls, line: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if all(start == end for start, end in pairwise(line)):
            raise ValueError("all its points are the same. Give at least two different points.")
        return line


class PredictedLogSettings(Section):
    """A place at which to predict the log of a vertical hole.

    Attributes
    ----------
    at
        A plan position in the project's `xy` order.
    collar
        The elevation that depths count from.
    """

    name: str = Field(min_length=1)
    at: tuple[float, float]
    collar: float | None = None


class BlockModelSettings(Section):
    """The grid of blocks that the units are divided into.

    Attributes
    ----------
    cell
        A block's size east, north and up.
    samples
        Vertical lines per block along each side.
    """

    cell: tuple[pydantic.PositiveFloat, pydantic.PositiveFloat, pydantic.PositiveFloat]
    samples: int = Field(3, ge=1, le=20)
