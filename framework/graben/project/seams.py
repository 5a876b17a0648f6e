"""The project file's `[boreholes]`, `[[units]]` and `[stack]`."""

from __future__ import annotations

from graben.project.base import Section
from graben.project.sources import Source


class BoreholeSettings(Section):
    collars: Source
    intervals: Source


class UnitSettings(Section):
    name: str
    faults: Source | None = None
    density: float | None = None


class StackSettings(Section):
    reference: str | None = None
