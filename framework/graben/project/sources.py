"""How the project file names an input file, and the formats to write."""

from __future__ import annotations

from typing import Any

import pydantic

from graben.project.base import Section


class Source(Section):
    """An input file, relative to the project file. A bare string is the file alone."""

    file: str

    @pydantic.model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


class OutputSettings(Section):
    formats: tuple[str, ...] = ()
