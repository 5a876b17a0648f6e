"""What decides whether coal counts, and under which headings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import shapely

from graben.analysis.resources.properties import Property


@dataclass(frozen=True)
class Rules:
    """The rules for one seam. Lengths are in metres, and thickness is true thickness.

    Attributes
    ----------
    max_parting
        Plies with less rock than this between them are one working section.
    parting
        The density and qualities of that rock. If empty, it has no weight.
    least, most
        Cut-offs by the name of a quality.
    classes
        The radius of each class, nearest first. If empty, all coal counts and has no class.
    stop_at_throw
        A hole gives no class across a fault with a greater throw.
    exclusions
        Areas by the name of the loss. Where they overlap, the first takes the coal.
    polygons
        The areas that the statement is broken down by.
    """

    qualities: tuple[Property, ...] = ()
    max_parting: float = 0.0
    parting: Mapping[str, float] = field(default_factory=dict)
    min_thickness: float = 0.0
    min_depth: float | None = None
    max_depth: float | None = None
    least: Mapping[str, float] = field(default_factory=dict)
    most: Mapping[str, float] = field(default_factory=dict)
    classes: Mapping[str, float] = field(default_factory=dict)
    stop_at_throw: float | None = None
    exclusions: Mapping[str, shapely.Geometry] = field(default_factory=dict)
    polygons: Mapping[str, shapely.Geometry] = field(default_factory=dict)
    depth_bands: tuple[float, ...] = ()
    thickness_bands: tuple[float, ...] = ()

    @property
    def uses_depth(self) -> bool:
        return bool(self.depth_bands) or self.min_depth is not None or self.max_depth is not None
