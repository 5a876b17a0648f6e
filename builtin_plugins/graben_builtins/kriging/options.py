"""The options of the kriging interpolator."""

from __future__ import annotations

from typing import Literal

import pydantic
from pydantic import Field

from graben_interfaces import Options


class KrigingOptions(Options):
    """Each variogram parameter that is left out is fitted."""

    variogram: Literal["matern", "spherical", "exponential", "gaussian", "power"] = Field(
        "matern", description="The variogram model."
    )
    sill: float | None = Field(
        None, ge=0, description="The sill above the nugget, in m². For the power model, its value at the range."
    )
    range: float | None = Field(None, gt=0, description="The practical range along the azimuth, in metres.")
    nugget: float | None = Field(None, ge=0, description="The nugget, in m².")
    smoothness: float | None = Field(None, ge=0.1, le=8, description="Matérn only: 0.5 is rough, 2.5 is smooth.")
    exponent: float | None = Field(None, gt=0, lt=2, description="Power model only: 1 is linear.")
    anisotropy: float | None = Field(
        None, ge=1, le=100, description="The range along the azimuth over the range across it; 1 for none."
    )
    azimuth: float | None = Field(
        None, ge=0, le=360, description="The direction of the longest range, in degrees clockwise from north."
    )
    trend: Literal["constant", "linear", "quadratic"] = Field(
        "constant", description="The local trend: constant for ordinary kriging, the others for universal kriging."
    )
    neighbours: int = Field(32, ge=1, le=400, description="The most seeds that inform one site.")
    min_neighbours: int = Field(2, ge=1, description="A site with fewer admissible seeds is counted in the summary.")
    sectors: int = Field(4, ge=1, le=16, description="Directions to share the seeds among; 1 takes the nearest.")
    radius: float | None = Field(
        None, gt=0, description="The search radius along the azimuth, in metres. It widens if it holds too few seeds."
    )
    taper: bool = Field(True, description="Fade out the outermost seeds, so that the surface has no steps.")
    drift_weight: float | None = Field(
        None, ge=0, le=1, description="The coefficient of the external drift; by default the one that predicts best."
    )

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> KrigingOptions:
        for key, model in (("smoothness", "matern"), ("exponent", "power")):
            if getattr(self, key) is not None and self.variogram != model:
                raise ValueError(f'{key} belongs to variogram = "{model}". Remove it, or choose that variogram.')
        if self.sill == 0 and not self.nugget:
            raise ValueError("a sill of 0 needs a nugget above 0. Give one, or remove the sill to have it fitted.")
        if self.variogram == "power" and self.sill and self.range is None:
            raise ValueError("the power model's sill is its value at the range. Give a range too, such as 1.")
        if self.min_neighbours > self.neighbours and "min_neighbours" in self.model_fields_set:
            raise ValueError("min_neighbours exceeds neighbours. Lower the one or raise the other.")
        return self

    @property
    def shape(self) -> float | None:
        return self.exponent if self.variogram == "power" else self.smoothness
