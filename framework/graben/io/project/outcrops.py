"""How the project file names a horizon's outcrop and the ground that it lies on."""

from __future__ import annotations

import pydantic

from graben.io.project.sources import Source


class OutcropSource(Source):
    """A map of where a horizon crops out, as lines or points.

    The ground is the file `terrain`, or the horizon named `ground`, or else the stack's topography.
    """

    terrain: Source | None = None
    ground: str | None = None

    @pydantic.model_validator(mode="after")
    def _one_ground(self) -> OutcropSource:
        if self.terrain and self.ground:
            raise ValueError("terrain and ground both give the ground. Remove one.")
        return self
