"""How the project file names a table of dip readings."""

from __future__ import annotations

from pydantic import Field

from graben.io.project.sources import Source


class OrientationSource(Source):
    """A file of dip readings. `error` is the standard error in degrees of those rows that state none."""

    error: float | None = Field(None, ge=0, le=90)
