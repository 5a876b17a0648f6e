"""The project file's `[voxels]`. Its coordinates are always easting, northing and elevation."""

from __future__ import annotations

import re
from collections import Counter
from typing import Annotated, Any

import pydantic
from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, PositiveInt

from graben.core.settings import PluginChoice, Section
from graben.io.project.sources import Source, Texts
from graben.modelling.voxels.design import MAX_CODE, ClassName, DeclaredClass

Point = tuple[float, float]


def _colour(text: str) -> str:
    if not re.fullmatch(r"#?[0-9a-fA-F]{6}", text.strip()):
        raise ValueError(f'"{text}" is not a colour. Give red, green and blue in hexadecimal, as in "#c8a064".')
    return "#" + text.strip().lstrip("#").lower()


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _refuse_twins(label: str, values: list[Any]) -> None:
    for value, count in Counter(values).items():
        if count > 1 and value is not None:
            raise ValueError(f"{count} {label} {value!r}. Give each its own.")


Colour = Annotated[str, AfterValidator(_colour)]


class ClassSettings(Section):
    """labels: further names for the class in borehole logs. proportion: its wanted share of the model."""

    code: int = Field(ge=0, le=MAX_CODE)
    name: str | None = Field(None, min_length=1)
    colour: Colour | None = None
    labels: Texts = ()
    proportion: float | None = Field(None, ge=0, le=1)

    def declared(self) -> DeclaredClass:
        return DeclaredClass(self.code, self.name, self.colour, self.labels, self.proportion)


class ImageSettings(Source):
    """nodata: the codes or colours that mean no data. legend: the class of each colour, if not the classes' own."""

    nodata: Annotated[tuple[float | Colour, ...], BeforeValidator(_as_list)] = ()
    legend: dict[Colour, ClassName] = Field(default_factory=dict)


class TrainingImageSettings(ImageSettings):
    """plane: where a flat image lies; by default as its file says, or else in plan."""

    plane: Annotated[str, Field(pattern="^(xy|xz|yz)$")] | None = None


class Heights(Section):
    bottom: float | None = None
    top: float | None = None

    @pydantic.model_validator(mode="after")
    def _upward(self) -> Heights:
        if self.bottom is not None and self.top is not None and self.top <= self.bottom:
            raise ValueError("top is not above bottom. Give both as elevations, positive up.")
        return self


class SectionSettings(ImageSettings, Heights):
    """The image is stretched over its trace, and from `bottom` to `top`."""

    name: str | None = Field(None, min_length=1)
    start: Point | None = None
    end: Point | None = None
    trace: tuple[Point, ...] | None = Field(None, min_length=2)

    @pydantic.model_validator(mode="after")
    def _one_trace(self) -> SectionSettings:
        if (self.start is None) != (self.end is None) or (self.trace and self.start):
            raise ValueError("give both start and end, or else a trace of two or more points.")
        return self


class RegionSettings(Heights):
    """A box or prism whose class volumes are wanted. beneath: the thickness of a slab under it, wanted too."""

    name: str = Field(min_length=1)
    box: tuple[float, float, float, float] | None = None
    polygon: tuple[Point, ...] | None = Field(None, min_length=3)
    outline: Source | None = None
    beneath: PositiveFloat | None = None

    @pydantic.model_validator(mode="after")
    def _one_shape(self) -> RegionSettings:
        if sum(shape is not None for shape in (self.box, self.polygon, self.outline)) > 1:
            raise ValueError("give only one of box, polygon and outline.")
        if self.box and (self.box[0] >= self.box[2] or self.box[1] >= self.box[3]):
            raise ValueError("the box encloses no area. Give west, south, east, north, in this order.")
        if self.beneath and self.bottom is None:
            raise ValueError("a slab beneath starts at the region's bottom. Add bottom.")
        return self


class SimulatorChoice(PluginChoice):
    name: str = "gosim"


class VoxelSettings(Section):
    """Without `shape`, the grid covers the data.

    groups: the classes and other groups in each. ground_from_sections: the ground is where the sections' data end.
    boreholes: whether the logs of `[boreholes]` are hard data.
    """

    origin: tuple[float, float, float] | None = None
    cell: tuple[PositiveFloat, PositiveFloat, PositiveFloat] | None = None
    shape: tuple[PositiveInt, PositiveInt, PositiveInt] | None = None
    realizations: int = Field(1, ge=1, le=65535)
    seed: int = Field(1, ge=0)
    simulator: SimulatorChoice = SimulatorChoice()
    classes: tuple[ClassSettings, ...] = ()
    sequence: tuple[ClassName, ...] = ()
    groups: dict[str, tuple[ClassName, ...]] = Field(default_factory=dict)
    sections: tuple[SectionSettings, ...] = ()
    training_images: tuple[TrainingImageSettings, ...] = ()
    boreholes: bool = True
    topography: Source | None = None
    ground_from_sections: bool = False
    boundary: Source | None = None
    regions: tuple[RegionSettings, ...] = ()

    @pydantic.field_validator("cell", mode="before")
    @classmethod
    def _cube(cls, cell: Any) -> Any:
        return [cell] * 3 if isinstance(cell, int | float) else cell

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> VoxelSettings:
        _refuse_twins("classes have the code", [entry.code for entry in self.classes])
        _refuse_twins("classes or groups are named", [*(entry.name for entry in self.classes), *self.groups])
        _refuse_twins("sections are named", [entry.name for entry in self.sections])
        _refuse_twins("regions are named", [entry.name for entry in self.regions])
        if (total := sum(entry.proportion or 0 for entry in self.classes)) > 1.001:
            raise ValueError(f"the classes' proportions add up to {total:g}. They are shares of 1.")
        if self.topography and self.ground_from_sections:
            raise ValueError("topography and ground_from_sections both give the ground. Remove one.")
        return self
