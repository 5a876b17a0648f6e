"""The options of `gosim`."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from graben_interfaces import Options

USUAL_VARIABILITY = 1.5
"""Makes realizations of known folded beds and river channels differ about as much as they err."""


class GosimOptions(Options):
    patterns: Literal["auto", "in-plane", "expanded", "both"] = Field(
        "auto",
        description="Match the sections' 2D patterns in their own direction, or the 3D patterns of expanded sections. "
        "auto: in-plane, and both if all sections run one way.",
    )
    template: int = Field(9, ge=3, le=21, description="Side of a 2D pattern, in cells.")
    template_3d: int = Field(5, ge=3, le=11, description="Side of a 3D pattern, in cells.")
    stride: int = Field(3, ge=1, description="Cells between patches; at most half the template is used.")
    scales: int | None = Field(
        None, ge=1, le=6, description="Grids to work on, each twice as fine. Default: 2, or up to 4 without sections."
    )
    iterations: int = Field(4, ge=0, le=100, description="EM iterations on the finest grid; coarser ones get two more.")
    hard_weight: int = Field(2, ge=1, le=50, description="How many cells a mismatch with hard data counts for.")
    proportion_control: float = Field(1.0, ge=0, le=1, description="How firmly class shares are held; 0 is not at all.")
    variability: float | None = Field(
        None,
        ge=0,
        le=3,
        description="How far each start is perturbed; 1 is about one kriging standard deviation. Default: calibrated "
        "by leaving out sections.",
    )
    follow_dip: bool = Field(
        True,
        description="Interpolate the start along the dip seen in the sections. Unless stated, calibration may drop it.",
    )
    elongation: float = Field(
        1.0,
        ge=0,
        le=6,
        description="The power to which the fitted anisotropy in plan is raised; 0 is none. Unless stated, calibration "
        "chooses it.",
    )
