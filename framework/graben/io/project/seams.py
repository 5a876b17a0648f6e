"""The project file's `[[units]]` and `[stack]`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import pydantic
from pydantic import Field

from graben.core.settings import PluginChoice, Section
from graben.io.project.orientations import OrientationSource
from graben.io.project.sources import Source


class UnitSettings(Section):
    """A unit of the logs or, with `top` and `base`, the zone between two `[[horizons]]`.

    Attributes
    ----------
    faults, points
        The cut-off lines of its floor, and further points on its floor.
    fault_surfaces
        As in [stack], since a surface cuts every unit that it reaches.
    unconformity
        Its floor is an erosion surface, which cuts off the units below.
    holes
        Per hole, what a missing or thin intercept means, where the geologist knows better than the model.
    found_at
        Per hole, a depth within a row that is this unit, whatever the log calls it.
    splits
        The units that it divides into, from the top down.
    follows_ground
        None leaves that to the logs.
    """

    name: str = Field(min_length=1)
    aliases: tuple[str, ...] = ()
    faults: Source | None = None
    fault_surfaces: Source | None = None
    points: Source | None = None
    density: float | None = Field(None, gt=0)
    min_thickness: float | None = Field(None, ge=0)
    unconformity: bool = False
    holes: dict[str, Literal["absent", "not reached", "faulted", "ignored"]] = Field(default_factory=dict)
    found_at: dict[str, float] = Field(default_factory=dict)
    splits: tuple[str, ...] = ()
    follows_ground: bool | None = None
    orientations: OrientationSource | None = None
    top: str | None = None
    base: str | None = None

    @pydantic.model_validator(mode="after")
    def _one_source(self) -> UnitSettings:
        if (self.top is None) != (self.base is None):
            raise ValueError(f'unit "{self.name}" has only one of "top" and "base". Name a horizon for each.')
        logged = (
            "aliases",
            "faults",
            "points",
            "unconformity",
            "holes",
            "found_at",
            "splits",
            "follows_ground",
            "orientations",
        )
        if self.top is not None and (keys := [key for key in logged if getattr(self, key)]):
            raise ValueError(f'unit "{self.name}" takes its shape from two horizons. Remove "{keys[0]}".')
        if self.top is not None and self.top == self.base:
            raise ValueError(f'unit "{self.name}" has the same horizon as top and base. Name two different ones.')
        if len(self.splits) == 1 or len({self.name, *self.splits}) <= len(self.splits):
            raise ValueError(f'unit "{self.name}": "splits" needs two or more other names, from the top down.')
        return self


def check_splits(units: Sequence[UnitSettings]) -> None:
    """Refuse a split that belongs to two seams, to itself, or is a zone."""
    seam_of: dict[str, str] = {}
    for unit in units:
        for split in unit.splits:
            if seam_of.setdefault(split, unit.name) != unit.name:
                raise ValueError(f'"{split}" is a split of both {seam_of[split]} and {unit.name}. Keep it in one.')
    for unit in units:
        if unit.top and unit.name in seam_of:
            raise ValueError(f'"{unit.name}" lies between two horizons, so it cannot be a split of a logged seam.')
        seam, steps = seam_of.get(unit.name), 0
        while seam in seam_of and seam != unit.name and steps < len(units):
            seam, steps = seam_of[seam], steps + 1
        if seam == unit.name:
            raise ValueError(f'unit "{unit.name}" is a split of its own splits. Remove it from them.')


class StackSettings(Section):
    """The `[stack]` table: how the units lie on one another, and what they all share.

    Attributes
    ----------
    reference
        The unit whose floor gives the structure.
    order
        The units from top to bottom.
    topography
        "collars", or the name of a horizon.
    unconformities
        Names of horizons that cut off what is below.
    pinch_out
        Where a unit ends, from 0 at the last hole that has it to 1 at the barren hole.
    carry
        Whether cut-off lines move along the fault's dip from surface to surface, or straight up and down.
    fault_surfaces
        Sticks, points or meshes of the faults of all units.
    bottom
        The floor of a unit that has none.
    polygons
        Areas to report volumes for.
    min_thickness
        The cut-off, as true thickness.
    """

    reference: str | None = None
    order: tuple[str, ...] | None = None
    topography: str | None = None
    unconformities: tuple[str, ...] = ()
    thickness_interpolator: PluginChoice | None = None
    pinch_out: float = Field(0.5, ge=0.1, le=1)
    carry: Literal["dip", "vertical"] = "dip"
    fault_surfaces: Source | None = None
    bottom: float | None = None
    polygons: Source | None = None
    min_thickness: float = Field(0.0, ge=0)
