"""The project file's `[boreholes]`."""

from __future__ import annotations

from typing import Any, Literal

import pydantic
from pydantic import Field

from graben.core.settings import Section
from graben.io.project.sources import Source


class BoreholeSettings(Section):
    """The borehole tables, and how to read them.

    Attributes
    ----------
    survey_angle
        Whether a hole's angle is a dip or a deviation from the vertical.
    dip_sign
        The sign that the dip of a downward hole has.
    collar_elevation
        The elevation in metres of collars that have none, or "topography" to put them on the ground.
    fault_labels
        The names of log rows that mark a fault.
    max_parting
        The thickest parting within one seam, in metres.
    clearance
        How far a hole must go below a unit's expected floor to prove it absent, in metres.
    """

    collars: Source
    intervals: Source
    surveys: Source | None = None
    samples: Source | None = None
    survey_angle: Literal["auto", "from-horizontal", "from-vertical"] = "auto"
    dip_sign: Literal["auto", "negative-down", "positive-down"] = "auto"
    collar_elevation: float | Literal["topography"] | None = None
    fault_labels: tuple[str, ...] = ("fault", "fault zone", "断层", "断层带", "断层破碎带")
    max_parting: float = Field(10.0, ge=0)
    clearance: float = Field(5.0, ge=0)
    exclude: tuple[str, ...] = ()

    @pydantic.field_validator("collar_elevation", mode="before")
    @classmethod
    def _number_or_topography(cls, value: Any) -> Any:
        if isinstance(value, bool) or (isinstance(value, str) and value != "topography"):
            raise ValueError('give an elevation, such as 0 for a model in depth below ground, or "topography".')
        return value
