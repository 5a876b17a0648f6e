"""What a coordinate system says of its axes. Without PROJ a system is only a label, which is trusted."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from graben_interfaces import Floats, InputError, require

LOCAL = "local"
WGS84 = "OGC:CRS84"
_PLAINLY_DEGREES = re.compile(r"(CRS84|:4326)$")
_EAST_NORTH = {"east": (1, 0), "north": (0, 1), "west": (-1, 0), "south": (0, -1)}


@dataclass(frozen=True)
class VerticalAxis:
    """How a system measures heights."""

    metres_per_unit: float
    points_down: bool


def is_local(system: str | None) -> bool:
    """Whether the user has declared a plain grid that lies nowhere in particular."""
    return (system or "").casefold() == LOCAL


def parse(system: str, label: str) -> Any:
    """The system as a `pyproj.CRS`. `label` names its owner in an error."""
    pyproj = require("pyproj", "gis", f"{label} names a coordinate system, which")
    try:
        return _parsed(system)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f'{label} has the unknown crs "{system[:80]}". Give an EPSG code such as "EPSG:4525", WKT, or "local".'
        ) from None


def is_geographic(system: str, label: str) -> bool:
    """Whether the plan is in degrees."""
    return bool(_PLAINLY_DEGREES.search(system)) or (_can_tell(system) and parse(system, label).is_geographic)


def metres_per_plan_unit(system: str, label: str) -> float | None:
    """The length of the unit of x and y, or None if they are no lengths on a map."""
    if is_geographic(system, label):
        return None
    if not _can_tell(system):
        return 1.0
    crs = parse(system, label)
    is_a_map = len(crs.axis_info) >= 2 and not crs.is_geocentric
    return crs.axis_info[0].unit_conversion_factor if is_a_map else None


def vertical_axis(system: str | None, label: str) -> VerticalAxis | None:
    """The system's axis of heights or depths, if it has one."""
    if system is None or not _can_tell(system):
        return None
    for axis in parse(system, label).axis_info:
        if axis.direction in ("up", "down"):
            return VerticalAxis(axis.unit_conversion_factor, points_down=axis.direction == "down")
    return None


def for_elevations_in_metres(system: str, label: str) -> str:
    """The system, without its vertical part if that would mislabel the model's elevations as feet or depths."""
    if vertical_axis(system, label) in (None, VerticalAxis(1.0, points_down=False)):
        return system
    plan = parse(system, label).to_2d()
    code = plan.to_authority(min_confidence=100)
    return ":".join(code) if code else str(plan.to_wkt())


def compass(system: str | None, label: str) -> Floats:
    """The directions of x and y on the ground, as two rows of east and north.

    Some national grids count west and south.
    """
    usual = np.eye(2)
    if system is None or not _can_tell(system):
        return usual
    first, second = (axis.direction for axis in parse(system, label).axis_info[:2])
    # PROJ puts east before north and leaves every other order alone. Around a pole both axes have one direction.
    if first == second or {first, second} == {"east", "north"} or not {first, second} <= _EAST_NORTH.keys():
        return usual
    return np.array([_EAST_NORTH[first], _EAST_NORTH[second]], float)


def utm_zone(degrees: Floats) -> str:
    """The UTM system at the middle of some longitudes and latitudes."""
    longitude, latitude = np.nanmedian(degrees, axis=0)
    hemisphere = 32600 if latitude >= 0 else 32700  # the EPSG codes of zone 0
    return f"EPSG:{hemisphere + int((longitude + 180) // 6) % 60 + 1}"


def _can_tell(system: str) -> bool:
    return not is_local(system) and find_spec("pyproj") is not None


@lru_cache(maxsize=64)
def _parsed(system: str) -> Any:
    import pyproj

    return pyproj.CRS.from_user_input(system)
