"""The options of `plurigaussian`."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from graben_interfaces import Options


class PlurigaussianOptions(Options):
    range: float | None = Field(
        None,
        gt=0,
        description="The distance in metres, along the azimuth, beyond which logs are unrelated. Default: fitted.",
    )
    anisotropy: float | None = Field(
        None, ge=1, le=50, description="How many times longer bodies are than wide. Default: fitted."
    )
    azimuth: float | None = Field(
        None, description="The direction of their length, in degrees clockwise from north. Default: fitted."
    )
    smoothness: float | None = Field(
        None, ge=0.5, le=2.5, description="Of their outlines, from 0.5 (ragged) to 2.5 (smooth). Default: fitted."
    )
    datum: Literal["auto", "level", "ground", "fitted"] = Field(
        "auto",
        description="What the beds run parallel to: a level, the ground, or a smooth surface fitted to the "
        "logs. auto: whichever makes neighbouring logs agree best.",
    )
    variability: float | None = Field(
        None,
        ge=0.1,
        le=10,
        description="The range is divided by it, so that realizations differ more. Default: calibrated by leaving "
        "out holes, or 1 with a stated range.",
    )
