"""The project file's `[resources]` and `[volume_mesh]`."""

from __future__ import annotations

from itertools import pairwise
from typing import Annotated, Any, Literal

import pydantic
from pydantic import BeforeValidator, Field, PositiveFloat

from graben.analysis.resources.headings import AMOUNTS, HEADINGS, UNCLASSIFIED
from graben.analysis.resources.properties import (
    COAL_SHARE,
    COVER,
    DENSITY,
    INTERBURDEN,
    STRIP_RATIO,
    THIN_PARTING_SHARE,
)
from graben.core.settings import PluginChoice, Section
from graben.io.project.sources import Source, Texts

Percentage = Annotated[float, Field(ge=0, lt=100)]
_OWN_NAMES = {*HEADINGS, *AMOUNTS, "hole", "from", "to", "ply", "unit", "share", "block"}
_OWN_NAMES |= {quantity.name for quantity in (COAL_SHARE, THIN_PARTING_SHARE, COVER, INTERBURDEN, STRIP_RATIO)}


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class QualitySettings(Section):
    """A column of the samples. A bare string is the name alone.

    Attributes
    ----------
    unit
        By default the heading's, or the usual one. A column in "fraction" is reported in per cent.
    range
        The lowest and highest value that is physically possible.
    weight
        What averages are weighted by.
    """

    name: str = Field(min_length=1)
    unit: str | None = None
    range: tuple[float, float] | None = None
    weight: Literal["mass", "length"] = "mass"
    interpolator: PluginChoice | None = None

    @pydantic.model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @pydantic.model_validator(mode="after")
    def _usable(self) -> QualitySettings:
        if self.name in _OWN_NAMES:
            raise ValueError(
                f'the statement has its own "{self.name}". Call the quality otherwise, and name its column with '
                f'columns = {{ other_name = "{self.name}" }} beside the samples\' file.'
            )
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("the range is empty. Give the lowest value, then the highest.")
        return self


class ExclusionSettings(Source):
    """A file of areas whose coal does not count.

    Attributes
    ----------
    name
        What the loss is called. By default each named polygon is a loss of its own.
    seams
        Those that it applies to; by default all.
    buffer
        The width in metres of a barrier around the areas, which is lost with them.
    """

    name: str | None = Field(None, min_length=1)
    seams: Texts = ()
    buffer: float = Field(0.0, ge=0)


class CutOffSettings(Section):
    """Limits on a working section: its true thickness, the depth of its roof, and its qualities by name."""

    min_thickness: float | None = Field(None, ge=0)
    min_depth: float | None = Field(None, ge=0)
    max_depth: float | None = Field(None, gt=0)
    min: dict[str, float] = Field(default_factory=dict)
    max: dict[str, float] = Field(default_factory=dict)

    @pydantic.model_validator(mode="after")
    def _leave_something(self) -> CutOffSettings:
        if self.max_depth is not None and (self.min_depth or 0) >= self.max_depth:
            raise ValueError("min_depth is not under max_depth, so no coal would count. Correct one of them.")
        for name in self.min.keys() & self.max.keys():
            if self.min[name] > self.max[name]:
                raise ValueError(f"min.{name} is over max.{name}, so no coal would count. Correct one of them.")
        return self


class ResourceSettings(Section):
    """What the resource statement reports, and which coal counts. docs/resources.md explains each key."""

    seams: Texts = ()
    qualities: Annotated[tuple[QualitySettings, ...], BeforeValidator(_as_list)] | None = None
    min_sampled: float = Field(0.8, gt=0, le=1)
    interpolator: PluginChoice = PluginChoice(name="rbf")
    in_situ_moisture: Percentage | dict[str, Percentage] | None = None
    max_parting: float = Field(0.0, ge=0)
    parting: dict[str, float] = Field(default_factory=dict)
    cut_offs: CutOffSettings = CutOffSettings()
    classes: dict[str, PositiveFloat] = Field(default_factory=dict)
    class_holes: Literal["logged", "sampled"] = "logged"
    stop_at_throw: float | None = Field(None, ge=0)
    exclude: Annotated[tuple[ExclusionSettings, ...], BeforeValidator(_as_list)] = ()
    fault_stand_off: float = Field(0.0, ge=0)
    stand_off_throw: float | None = Field(None, ge=0)
    polygons: Source | None = None
    depth_bands: tuple[PositiveFloat, ...] = ()
    thickness_bands: tuple[PositiveFloat, ...] = ()

    @pydantic.field_validator("depth_bands", "thickness_bands")
    @classmethod
    def _rising(cls, limits: tuple[float, ...]) -> tuple[float, ...]:
        if any(low >= high for low, high in pairwise(limits)):
            raise ValueError("the limits between the bands must rise. Sort them, and give each once.")
        return limits

    @pydantic.field_validator("classes")
    @classmethod
    def _nearest_first(cls, classes: dict[str, float]) -> dict[str, float]:
        if len(set(classes.values())) < len(classes):
            raise ValueError("two classes have the same radius. Give each its own.")
        if classes.keys() & {"", UNCLASSIFIED}:
            raise ValueError(f'a class needs a name, and "{UNCLASSIFIED}" is the coal beyond them all. Rename it.')
        return dict(sorted(classes.items(), key=lambda entry: entry[1]))

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> ResourceSettings:
        names = [quality.name for quality in self.qualities or ()]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'the quality "{repeated[0]}" is listed twice. Remove one.')
        if not self.classes and (self.stop_at_throw is not None or self.class_holes != "logged"):
            raise ValueError("stop_at_throw and class_holes need classes. Add [resources.classes], or remove them.")
        if self.stand_off_throw is not None and not self.fault_stand_off:
            raise ValueError("stand_off_throw needs a width. Add fault_stand_off, in metres.")
        if self.parting and not DENSITY.lowest <= self.parting.get(DENSITY.name, 0) <= DENSITY.highest:
            raise ValueError("parting needs a density in t/m3, such as parting = { density = 2.3, ash = 85 }.")
        return self


class VolumeMeshSettings(Section):
    """The shape of the cells that the volume mesh formats get, and whether the rock between units is among them."""

    cells: Literal["wedges", "tetrahedra"] = "wedges"
    interburden: bool = False
