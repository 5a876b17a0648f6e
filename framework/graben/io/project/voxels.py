"""The project file's `[voxels]`. Its coordinates are always easting, northing and elevation."""

from __future__ import annotations

import re
from collections import Counter
from typing import Annotated, Any, Literal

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
    """A class, with its further `labels` in logs and drawings, and its wanted `proportion` of the model."""

    code: int = Field(ge=0, le=MAX_CODE)
    name: str | None = Field(None, min_length=1)
    colour: Colour | None = None
    labels: Texts = ()
    proportion: float | None = Field(None, ge=0, le=1)

    def declared(self) -> DeclaredClass:
        return DeclaredClass(self.code, self.name, self.colour, self.labels, self.proportion)


class ImageSettings(Source):
    """A file of classes. `nodata` lists the codes or colours of gaps, and `legend` gives the class of each colour."""

    nodata: Annotated[tuple[float | Colour, ...], BeforeValidator(_as_list)] = ()
    legend: dict[Colour, ClassName] = Field(default_factory=dict)


class TrainingImageSettings(ImageSettings):
    """A training image. A flat one lies in `plane`; by default as its file says, or else in plan."""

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
    """An image, which is stretched over its trace and from `bottom` to `top`, or a drawing of polygons.

    A drawing has the trace's start and elevation 0 at `origin`, and heights `exaggeration` times too large.
    """

    name: str | None = Field(None, min_length=1)
    start: Point | None = None
    end: Point | None = None
    trace: tuple[Point, ...] | None = Field(None, min_length=2)
    origin: Point | None = None
    exaggeration: PositiveFloat | None = None

    @pydantic.model_validator(mode="after")
    def _one_trace(self) -> SectionSettings:
        if (self.start is None) != (self.end is None) or (self.trace and self.start):
            raise ValueError("give both start and end, or else a trace of two or more points.")
        return self


class RegionSettings(Heights):
    """A box or prism whose class volumes are wanted, and those of a slab `beneath` metres thick under it."""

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


class VoxelUnitSettings(Section):
    """One of the `[[units]]`, to simulate in. A bare string is the name alone."""

    name: str = Field(min_length=1)
    classes: Annotated[tuple[ClassName, ...], BeforeValidator(_as_list)] = ()
    simulator: SimulatorChoice | None = None
    layering: Literal["proportional", "floor", "roof"] = "proportional"

    @pydantic.model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


def usual_simulator(*, has_patterns: bool) -> str:
    """GOSIM needs sections or training images to take patterns from."""
    return "gosim" if has_patterns else "plurigaussian"


class VoxelSettings(Section):
    """The keys of `[voxels]`, which docs/voxels.md explains."""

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
    intervals: Source | None = None
    traces: Source | None = None
    units: tuple[VoxelUnitSettings, ...] = ()
    topography: Literal["collars"] | Source | None = Field(None, union_mode="left_to_right")
    ground_from_sections: bool = False
    boundary: Source | None = None
    regions: tuple[RegionSettings, ...] = ()

    @pydantic.model_validator(mode="before")
    @classmethod
    def _usual_simulator(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and "simulator" not in keys:
            has_patterns = bool(keys.get("sections") or keys.get("training_images"))
            return {**keys, "simulator": usual_simulator(has_patterns=has_patterns)}
        return keys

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
        _refuse_twins("units are named", [entry.name for entry in self.units])
        if (total := sum(entry.proportion or 0 for entry in self.classes)) > 1.001:
            raise ValueError(f"the classes' proportions add up to {total:g}. They are shares of 1.")
        if self.topography and self.ground_from_sections:
            raise ValueError("topography and ground_from_sections both give the ground. Remove one.")
        return self
