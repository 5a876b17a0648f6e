"""The top level of the project file."""

from __future__ import annotations

from collections import Counter
from typing import Any, Literal

import pydantic
from pydantic import Field

from graben.core.settings import InterpolatorChoice, PluginChoice, Section
from graben.io.project.audit import AuditSettings
from graben.io.project.boreholes import BoreholeSettings
from graben.io.project.derived import BlockModelSettings, ContourSettings, CrossSectionSettings, PredictedLogSettings
from graben.io.project.orientations import OrientationSource
from graben.io.project.outcrops import OutcropSource
from graben.io.project.resources import ResourceSettings, VolumeMeshSettings
from graben.io.project.seams import StackSettings, UnitSettings, check_splits
from graben.io.project.sources import LengthUnit, OutputSettings, Source
from graben.io.project.uncertainty import UncertaintySettings
from graben.io.project.voxels import VoxelSettings
from graben.structure.faults.settings import FaultSettings

FORMAT_VERSION = 1


class GridSettings(Section):
    extent: tuple[float, float, float, float] | None = None
    cell: float | None = Field(None, gt=0)
    boundary: Source | None = None
    cutoff_spacing: float | None = Field(None, gt=0)
    triangulator: PluginChoice | None = None

    @pydantic.field_validator("extent")
    @classmethod
    def _ordered(cls, extent: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if extent and (extent[0] >= extent[2] or extent[1] >= extent[3]):
            raise ValueError("it encloses no area. Give west, south, east, north, in this order.")
        return extent


class HorizonSettings(Section):
    name: str = Field(min_length=1)
    points: Source | None = None
    outcrops: OutcropSource | None = None
    orientations: OrientationSource | None = None
    faults: Source | None = None
    fault_surfaces: Source | None = None
    interpolator: InterpolatorChoice | None = None
    screen: bool = True
    variance: bool = False

    @pydantic.model_validator(mode="after")
    def _has_elevations(self) -> HorizonSettings:
        if not (self.points or self.outcrops):
            raise ValueError("points: this is required, unless the horizon has outcrops. Add it.")
        return self


class Project(Section):
    format_version: int = FORMAT_VERSION
    z: Literal["elevation", "depth"] = "elevation"
    xy: Literal["east-north", "north-east"] = "east-north"
    crs: str | None = None
    length_unit: LengthUnit = "m"
    grid: GridSettings = GridSettings()
    interpolator: InterpolatorChoice = InterpolatorChoice()
    faults: dict[str, FaultSettings] = Field(default_factory=dict)
    horizons: tuple[HorizonSettings, ...] = ()
    boreholes: BoreholeSettings | None = None
    units: tuple[UnitSettings, ...] = ()
    stack: StackSettings = StackSettings()
    contours: ContourSettings = ContourSettings()
    cross_sections: tuple[CrossSectionSettings, ...] = ()
    predicted_logs: tuple[PredictedLogSettings, ...] = ()
    block_model: BlockModelSettings | None = None
    resources: ResourceSettings | None = None
    volume_mesh: VolumeMeshSettings = VolumeMeshSettings()
    voxels: VoxelSettings | None = None
    uncertainty: UncertaintySettings | None = None
    audit: AuditSettings = AuditSettings()
    output: OutputSettings = OutputSettings()

    @pydantic.model_validator(mode="before")
    @classmethod
    def _readable_version(cls, value: Any) -> Any:
        version = value.get("format_version") if isinstance(value, dict) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(f"format_version is {version}, and this Graben reads {FORMAT_VERSION}. Upgrade Graben.")
        return value

    @pydantic.model_validator(mode="after")
    def _buildable(self) -> Project:
        if not (self.horizons or self.units or self.voxels):
            raise ValueError("there is nothing to build. Add [[horizons]], [boreholes] with [[units]], or [voxels].")
        for label, entries in (("horizons", self.horizons), ("units", self.units)):
            for name, count in Counter(entry.name for entry in entries).items():
                if count > 1:
                    raise ValueError(f'{count} {label} are named "{name}". Give each its own name.')
        check_splits(self.units)
        return self
