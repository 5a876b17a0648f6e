"""The project file's `[uncertainty]`."""

from __future__ import annotations

import pydantic
from pydantic import Field

from graben.core.settings import PluginChoice, Section

_FEWEST_REALIZATIONS = 20


class UncertaintySettings(Section):
    """What a build says about its own errors.

    Attributes
    ----------
    maps
        Whether to map standard deviations.
    realizations
        How many to simulate per unit; 0 for none.
    error_model
        The plugin that simulates them, and judges how remote a place is from the holes.
    """

    maps: bool = True
    realizations: int = Field(200, ge=0, le=10_000)
    seed: int = Field(1, ge=0)
    error_model: PluginChoice = PluginChoice(name="gaussian")

    @pydantic.field_validator("realizations")
    @classmethod
    def _enough(cls, count: int) -> int:
        if 0 < count < _FEWEST_REALIZATIONS:
            raise ValueError(
                f"{count} are too few for P10 and P90. Give at least {_FEWEST_REALIZATIONS}, or 0 for none."
            )
        return count
