"""The project file's `[boreholes]`."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from graben.core.settings import Section
from graben.io.project.sources import Source


class BoreholeSettings(Section):
    """survey_angle: whether the surveys' angle is a dip or a deviation from the vertical.

    fault_labels: names of log rows that mark a fault. max_parting: the thickest parting within one seam.
    clearance: how far a hole must go below a unit's expected floor to prove it absent.
    """

    collars: Source
    intervals: Source
    surveys: Source | None = None
    samples: Source | None = None
    survey_angle: Literal["auto", "from-horizontal", "from-vertical"] = "auto"
    fault_labels: tuple[str, ...] = ("fault", "fault zone", "断层", "断层带", "断层破碎带")
    max_parting: float = Field(10.0, ge=0)
    clearance: float = Field(5.0, ge=0)
    exclude: tuple[str, ...] = ()
