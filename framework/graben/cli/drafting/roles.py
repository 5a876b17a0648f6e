"""What a table seems to hold, judged by its headings, its geometry and its name."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator

import numpy as np

from graben.cli.drafting import headings
from graben.cli.drafting.findings import Finding, Role, raw_coordinates, with_column, with_rows
from graben.io.boreholes import columns as logs
from graben.io.boreholes.sample_columns import USUAL_QUALITIES, field_for
from graben.io.inputs.fields import DIP, FAULT, HOLE, PART, WALL, Z, parse_heading, plain
from graben.io.inputs.lines import split_lines
from graben.io.inputs.orientations import DIRECTION, STRIKE
from graben.io.inputs.table import InputTable
from graben_interfaces import Floats

FIELDS = (logs.UNIT, logs.FROM, logs.TO, logs.THICKNESS, logs.DEPTH, logs.AZIMUTH, *logs.ANGLES, DIRECTION, STRIKE)
_FAULT_NAME = re.compile(r"fault|stick|thrust|断层|(^|/)f[-_ ]?\d+\b")
_FAULT_AMONG_HORIZONS = re.compile(r"fault|thrust|断层")
_BOUNDARY_NAME = re.compile(r"boundar|outline|border|lease|licen[cs]e|\baoi\b|边界|井田|矿界|范围")
_SURFACE_NAME = re.compile(r"contour|等高线|等值线")
_SAMPLES_NAME = re.compile(r"sample|assay|quality|煤质|化验|样品")
_STEEP = 35.0  # degrees; a mesh that dips more is taken for a fault


def unplaced_findings(table: InputTable, file: str, sheet: str | None, holes: Collection[str]) -> Iterator[Finding]:
    """Yield what a table without coordinates holds. `holes` are the plain names of the collars found so far."""
    table = headings.with_hole_among(table, holes)
    if table.has(logs.AZIMUTH) and table.has(logs.DEPTH):
        yield Finding("surveys", file, sheet, table)
        return
    if not any(map(table.has, (logs.FROM, logs.TO, logs.THICKNESS))):
        return
    sampled = all(map(table.has, (HOLE, logs.FROM, logs.TO))) and _has_results(table, f"{file} {sheet}")
    if sampled:
        yield Finding("samples", file, sheet, table)
    table = table if sampled else headings.with_unit(table)
    if table.has(logs.UNIT):
        yield Finding("intervals", file, sheet, table)


def _has_results(table: InputTable, name: str) -> bool:
    known = any(table.candidates(field_for(quality)) for quality in ("density", *USUAL_QUALITIES))
    return known or bool(_SAMPLES_NAME.search(plain(name)) and headings.spare_numbers(table, FIELDS))


def placed_findings(table: InputTable, file: str, sheet: str | None, name: str) -> Iterator[Finding]:
    """Yield what a table with coordinates holds. `name` is the end of the file's path, and the sheet's name."""
    if role := _shape_role(table, plain(name)):
        finding = Finding(role, file, sheet, table)
        yield from _by_horizon(finding) if role == "points" else [finding]
    elif logged := headings.as_logs(table):
        yield Finding("collars", file, sheet, headings.with_hole_by_place(table))
        yield Finding("intervals", file, sheet, logged)
    elif not table.has(HOLE) and _has_dips(table):
        yield from _by_horizon(Finding("orientations", file, sheet, table))
    elif (drilled := headings.as_collars(table)) and not headings.horizon_heading(table):
        yield Finding("collars", file, sheet, drilled)
    else:
        yield from point_findings(Finding("points", file, sheet, table))


def point_findings(finding: Finding) -> Iterator[Finding]:
    """Yield a table's points by horizon. Without a column of z, each spare column of numbers is a horizon."""
    table = finding.table
    if table.has(Z):
        yield from _by_horizon(finding)
    elif headings.horizon_heading(table) and (height := table.heading(logs.TO) or table.heading(logs.FROM)):
        yield from _by_horizon(Finding("points", finding.file, finding.sheet, with_column(table, Z, height)))
    else:
        for heading in headings.spare_numbers(table, (logs.TOTAL_DEPTH, logs.THICKNESS, logs.AZIMUTH, *logs.ANGLES)):
            yield Finding("points", finding.file, finding.sheet, with_column(table, Z, heading), heading)


def _by_horizon(finding: Finding) -> Iterator[Finding]:
    """A finding for each horizon that a column names, and one for the faults among them."""
    table, heading = finding.table, headings.horizon_heading(finding.table)
    names = [name for name in dict.fromkeys(table.cells(heading).tolist()) if name] if heading else []
    if heading is None or not names or (len(names) == 1 and finding.sheet is None):
        yield Finding(finding.role, finding.file, finding.sheet, table, next(iter(names), None))
        return
    faults = [name for name in names if _FAULT_AMONG_HORIZONS.search(plain(name))]
    for name in names:
        if name not in faults:
            yield Finding(finding.role, finding.file, finding.sheet, with_rows(table, heading, [name]), name)
    if faults and finding.role == "points":
        on_faults = with_column(with_rows(table, heading, faults), FAULT, heading)
        yield Finding("fault_surfaces", finding.file, finding.sheet, on_faults)


def _has_dips(table: InputTable) -> bool:
    if not (table.has(DIP) and (table.has(DIRECTION) or table.has(STRIKE))):
        return False
    return bool((table.text(DIP) != "").mean() > 0.9)


def _shape_role(table: InputTable, name: str) -> Role | None:
    """The role of a grid, a mesh, lines or a table of faults; None for any other table."""
    xyz = raw_coordinates(table)
    assert xyz is not None
    has_z = bool(np.isfinite(xyz[:, 2]).any())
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
    return None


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
    """Whether the plane that fits the points best is steep."""
    sample = xyz[np.isfinite(xyz).all(axis=1)][:: len(xyz) // 5000 + 1]
    return len(sample) > 2 and abs(np.linalg.eigh(np.cov(sample.T))[1][2, 0]) < np.cos(np.radians(_STEEP))
