"""What a project can say about the RBF."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from graben_interfaces import Options


class RbfOptions(Options):
    kernel: Literal["auto", "thin-plate", "cubic", "linear"] = Field(
        "thin-plate", description='The radial function; "auto" takes the one that predicts left-out picks best.'
    )
    degree: int = Field(1, ge=0, le=2, description="The degree of the polynomial.")
    anisotropy: float = Field(
        1.0, ge=1, le=100, description="How much farther values carry along `azimuth` than across."
    )
    azimuth: float = Field(0.0, description="The direction of most continuity, in degrees clockwise from north.")
    smoothing: float = Field(0.0, ge=0, description="The standard error of a pick, in metres; 0 meets every pick.")
    throw_prior: Annotated[float, Field(gt=0, le=100)] | Literal["auto"] = Field(
        1.0, description='A factor on how far throws may stray from what the drift field expects, or "auto".'
    )
    solver: Literal["auto", "dense", "iterative"] = Field(
        "auto", description='"auto" chooses by the number of samples.'
    )
    tolerance: float = Field(1e-4, ge=1e-7, description="The largest misfit at which iteration stops, in metres.")
    max_iterations: int = Field(200, ge=1, description="The most iterations before giving up.")
