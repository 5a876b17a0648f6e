"""Checked groups of settings, and the choice of a plugin, whether they come from a file or from Python."""

from __future__ import annotations

from typing import Any

import pydantic


class Section(pydantic.BaseModel):
    """A group of settings. Unknown keys are refused."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class PluginChoice(pydantic.BaseModel):
    """A plugin's name followed by its options, which the plugin checks. A bare string is the name alone."""

    model_config = pydantic.ConfigDict(extra="allow", frozen=True)

    name: str

    @pydantic.model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class InterpolatorChoice(PluginChoice):
    name: str = "rbf"
    drift: PluginChoice | None = None
    seed_filter: PluginChoice | None = None
