"""What a table seems to hold, judged by its headings, its geometry and its name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from graben.io.boreholes import columns as logs
from graben.io.inputs.fields import FAULT, HOLE, PART, WALL, X, Y, Z, parse_heading, plain
from graben.io.inputs.lines import split_lines
from graben.io.inputs.table import InputTable
from graben_interfaces import Floats

Role: TypeAlias = Literal["collars", "intervals", "surveys", "points", "faults", "fault_surfaces", "boundary"]

FIELDS = (logs.UNIT, logs.FROM, logs.TO, logs.THICKNESS, logs.DEPTH, logs.AZIMUTH, logs.DIP, logs.INCLINATION)
_FAULT_NAME = re.compile(r"fault|stick|thrust|断层|(^|/)f[-_ ]?\d+\b")
_BOUNDARY_NAME = re.compile(r"boundar|outline|border|lease|licen[cs]e|\baoi\b|边界|井田|矿界|范围")
_SURFACE_NAME = re.compile(r"contour|等高线|等值线")


@dataclass(frozen=True, eq=False)
class Finding:
    """file: as the project names it. sheet: set where the file has several. raw: x, y, z as they stand in it."""

    role: Role
    file: str
    sheet: str | None
    table: InputTable
    raw: Floats | None


def raw_coordinates(table: InputTable) -> Floats | None:
    if not (table.has(X) and table.has(Y)):
        return None
    xyz = np.column_stack(
        [table.values(table.require(axis)) if table.has(axis) else np.full(len(table), np.nan) for axis in (X, Y, Z)]
    )
    return xyz if np.isfinite(xyz[:, :2]).all(axis=1).any() else None


def role_of(table: InputTable, xyz: Floats | None, name: str) -> Role | None:
    """name: the file's path and the sheet's name."""
    if xyz is None:
        if table.has(logs.AZIMUTH) and table.has(logs.DEPTH):
            return "surveys"
        depths = any(table.has(field) for field in (logs.FROM, logs.TO, logs.THICKNESS))
        return "intervals" if depths and table.has(logs.UNIT) else None
    name, has_z = plain(name), bool(np.isfinite(xyz[:, 2]).any())
    named_faults = table.has(FAULT) and parse_heading(table.require(FAULT))[0] not in ("name", "名称", "label")
    about_faults = named_faults or bool(_FAULT_NAME.search(name))
    if table.origins[0].surface:
        return "fault_surfaces" if about_faults or _steep(xyz) else "points"
    if table.has(WALL) and named_faults:
        return "faults"
    if _BOUNDARY_NAME.search(name) and not about_faults:
        return "boundary"
    if about_faults or table.parts is not None or table.has(PART):
        return _line_role(table, xyz, about_faults, bool(_SURFACE_NAME.search(name))) if has_z else "faults"
    if not has_z:
        return None
    return "collars" if table.has(HOLE) and len(set(table.text(HOLE).tolist())) > 0.9 * len(table) else "points"


def _line_role(table: InputTable, xyz: Floats, about_faults: bool, named_contours: bool) -> Role:
    """Contours are level, sticks are short and steep, and scattered points wander much further than their spread."""
    names = [table.text(FAULT, fill_down=True)] if table.has(FAULT) else []
    lines = [xyz[rows] for rows in split_lines(table, xyz[:, :2], names)[:500]]
    rise = np.nan_to_num([np.ptp(line[:, 2]) for line in lines])
    length = np.array([np.linalg.norm(np.diff(line[:, :2], axis=0), axis=1).sum() for line in lines])
    spread = np.array([np.linalg.norm(np.ptp(line[:, :2], axis=0)) for line in lines])
    if not about_faults and (named_contours or not rise.any()):
        return "points"
    is_stick = parse_heading(table.heading(PART) or "")[0].startswith("stick")
    surface = is_stick or np.median(rise - 0.4 * spread) > 0 or np.median(length - 4 * spread) > 0
    return "fault_surfaces" if surface else "faults"


def _steep(xyz: Floats) -> bool:
    """Whether the plane that fits the points best dips by more than 35 degrees."""
    sample = xyz[np.isfinite(xyz).all(axis=1)][:: len(xyz) // 5000 + 1]
    return len(sample) > 2 and abs(np.linalg.eigh(np.cov(sample.T))[1][2, 0]) < np.cos(np.radians(35))
