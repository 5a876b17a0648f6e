"""The `[boreholes]` of a drafted project, with the units or the voxel grid that their logs suit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from graben.analysis.contours import round_step
from graben.cli.drafting import headings
from graben.cli.drafting.drawn_on import unit_drawn_on
from graben.cli.drafting.entries import Entries, toml
from graben.cli.drafting.findings import Finding, Role
from graben.cli.drafting.horizons import DraftHorizon, belonging_to
from graben.cli.drafting.splits import descendants
from graben.cli.drafting.units import UnitChoice, choose_units
from graben.core.boreholes.holes import Boreholes, plain_name
from graben.io.boreholes import read_boreholes
from graben.io.boreholes.collars import has_elevations
from graben.io.boreholes.columns import ANGLES, AZIMUTH, SEAM, TOTAL_DEPTH, UNIT
from graben.io.inputs.fields import HOLE
from graben.io.project.boreholes import BoreholeSettings
from graben_interfaces import GrabenError, Monitor
from graben_interfaces.wording import counted

_TABLES: tuple[Role, ...] = ("collars", "intervals", "surveys", "samples")
_KEYS_TO_STATE = ("dip_sign", "survey_angle", "length_unit", "columns = { from", "columns = { to")
_MOST_NAMES = 40
_CELLS_ACROSS, _CELLS_UP = 60, 80  # a grid that builds in seconds


@dataclass(frozen=True, eq=False)
class DraftBoreholes:
    """The tables that belong together, and what reading them gave.

    Attributes
    ----------
    doubts
        What the reading had to guess, or the error that stopped it.
    """

    tables: Mapping[Role, list[Finding]]
    holes: Boreholes
    choice: UnitChoice
    doubts: list[str]


def find_boreholes(found: Mapping[Role, list[Finding]], entries: Entries, unused: dict[str, str]) -> DraftBoreholes:
    """Choose the tables of collars, logs, surveys and samples, and read them as a build would."""
    # A table of samples that names its seams serves as logs only if there are no others.
    sampled = {(finding.file, finding.sheet) for finding in found["samples"]}
    logs = [one for one in found["intervals"] if (one.file, one.sheet) not in sampled] or found["intervals"]
    tables = {role: found[role] for role in _TABLES}
    tables["intervals"] = _one_version(logs, unused)
    logged = set().union(*map(_hole_names, tables["intervals"]))
    collars = [
        replace(one, table=headings.with_collar_height(headings.with_hole_among(one.table, logged)))
        for one in found["collars"]
    ]
    tables["collars"] = sorted(collars, key=lambda one: (not logged & _hole_names(one), not has_elevations(one.table)))
    tables = {role: [one for one in group if one.sheet == group[0].sheet] for role, group in tables.items() if group}

    given: dict[str, Any] = {role: entries.source(group) for role, group in tables.items()}
    if not has_elevations(tables["collars"][0].table):
        given["collar_elevation"] = 0.0
    settings = BoreholeSettings.model_validate(given)
    job = replace(
        entries.job, project=entries.job.project.model_copy(update={"boreholes": settings}), monitor=Monitor()
    )
    try:
        holes = read_boreholes(job)
        doubts = [warning for warning in job.monitor.warnings if any(key in warning for key in _KEYS_TO_STATE)]
    except GrabenError as error:
        holes, doubts = Boreholes(), [str(error)]
    seams = {name for one in tables["intervals"] for name in _seam_names(one)}
    choice = choose_units(holes, seams, settings.fault_labels)
    if not holes:
        names = Counter(name for one in tables["intervals"] for name in one.table.text(UNIT).tolist() if name)
        choice = replace(choice, units=[name for name in names if name in seams] or list(names)[:5])
    return DraftBoreholes(tables, holes, choice, doubts)


def _hole_names(finding: Finding) -> set[str]:
    names = finding.table.text(HOLE) if finding.table.has(HOLE) else finding.table.origin_names()
    return set(map(plain_name, names.tolist())) - {""}


def _seam_names(finding: Finding) -> list[str]:
    heading = finding.table.require(UNIT)
    return finding.table.cells(heading).tolist() if SEAM.rank(heading) is not None else []


def _one_version(logs: Sequence[Finding], unused: dict[str, str]) -> list[Finding]:
    """Two files of logs for the same holes are two versions, not two parts."""
    kept: list[Finding] = []
    logged_in: dict[str, str] = {}
    for finding in logs:
        holes = _hole_names(finding)
        others = [logged_in[hole] for hole in sorted(holes) if logged_in.get(hole, finding.file) != finding.file]
        if len(others) > len(holes) / 2:
            unused[finding.file] = f"{finding.file} logs the same holes as {others[0]}. Name the better of the two."
        else:
            logged_in = dict.fromkeys(holes, finding.file) | logged_in
            kept.append(finding)
    return kept


def table_lines(draft: DraftBoreholes, entries: Entries, has_ground: bool, active: bool = True) -> list[str]:
    """Return `[boreholes]`, as comments unless `active`."""
    lines = ["[boreholes]" if active else "# [boreholes]"]
    for role, findings in draft.tables.items():
        lines += entries.line(role, findings, active)
    if not active:
        return ["", "# CHECK: the horizons give the units. To build them from the logs instead, use these.", *lines]
    if not has_elevations(draft.tables["collars"][0].table):
        outcome = "stand on the topography" if has_ground else "stand at 0, and the model is in depth below ground"
        lines += [f"# CHECK: the collars have no elevations, so they {outcome}."]
        if spare := headings.spare_numbers(draft.tables["collars"][0].table, (TOTAL_DEPTH, AZIMUTH, *ANGLES)):
            lines += [
                f"# If {toml(spare[0])} or the like holds them, add columns = {toml({'z': spare[0]})} to collars."
            ]
        lines += [f"collar_elevation = {toml('topography' if has_ground else 0)}"]
    return ["", *lines, *(f"# CHECK: {' '.join(doubt.split())}" for doubt in draft.doubts)]


def unit_lines(draft: DraftBoreholes, faults: list[Finding], dips: list[Finding], entries: Entries) -> list[str]:
    """Return the `[[units]]`, and the logs' other names as comments."""
    choice, lines = draft.choice, []
    drawn_on = unit_drawn_on(faults, draft.holes, choice, entries)
    drafted = [name for unit in choice.units for name in (unit, *descendants(unit, choice.splits))]
    for name in drafted:
        if name not in choice.units and not (choice.aliases.get(name) or name in choice.splits):
            continue
        count = f"   # in {counted(choice.holes[name], 'hole')}" if choice.holes[name] else ""
        lines += ["", "[[units]]", f"name = {toml(name)}{count}"]
        if aliases := choice.aliases.get(name):
            lines += [f"aliases = {toml(aliases)}   # CHECK: other spellings of the same name"]
        if splits := choice.splits.get(name):
            lines += [f"splits = {toml(splits)}   # CHECK: other holes log these in its place, from the top down"]
        if name not in choice.units:
            continue
        lines += ["# density = 1.4   # t/m3, for tonnage"]
        if own := belonging_to(name, choice.units, dips):
            lines += entries.line("orientations", own)
        if own := belonging_to(name, choice.units, faults, drawn_on):
            lines += ["# CHECK: these must be the cut-off lines of this unit's floor.", *entries.line("faults", own)]
    others = [
        f"# {toml(name)} in {counted(n, 'hole')}" for name, n in choice.holes.most_common() if name not in drafted
    ]
    doubt = "# CHECK: the units to build as solids." + " The logs' other names follow as comments." * bool(others)
    return ["", doubt, *lines[1:], *([""] if others else []), *others[:_MOST_NAMES]]


def voxel_lines(draft: DraftBoreholes, ground: list[Finding], entries: Entries) -> list[str]:
    """Return a `[voxels]` that reaches as deep as a tenth of the holes do."""
    holes = [hole for hole in draft.holes if hole.labels]
    ends = np.array([hole.path.at([0.0, hole.bases.max()]) for hole in holes])
    low = np.r_[ends[:, :, :2].min(axis=(0, 1)), np.quantile(ends[:, :, 2].min(axis=1), 0.1)]
    size = ends.max(axis=(0, 1)) - low
    across = round_step(math.sqrt(max(size[0], 1) * max(size[1], 1)) / _CELLS_ACROSS)
    cell = np.array([across, across, round_step(max(size[2], 1) / _CELLS_UP)])
    origin = np.floor(low / cell) * cell
    shape = ((low + size - origin) // cell + 1).astype(int)
    names = ", ".join(f"{toml(name)} in {count}" for name, count in draft.choice.holes.most_common(_MOST_NAMES))
    heading = draft.tables["intervals"][0].table.require(UNIT)
    lines = [
        "",
        "# CHECK: the names repeat down the holes, so each is a class of a voxel model, and not a solid.",
        f"# The names, and in how many holes: {names}.",
        f"# For a name that means no sample, add exclude = {toml({heading: ['NAME']})} beside the file of intervals.",
        "[voxels]",
        f"origin = {toml(origin.tolist())}",
        f"cell = {toml(cell.tolist())}",
        f"shape = {toml(shape.tolist())}",
    ]
    if ground:
        return lines + entries.line("topography", ground)
    collars = draft.tables["collars"]
    return [*lines, entries.line("topography", collars)[-1]] if has_elevations(collars[0].table) else lines


def zone_names(holes: Boreholes, horizons: Sequence[DraftHorizon]) -> list[str | None]:
    """Return the name that the logs mostly give to the rock between each two horizons, if one prevails."""
    rows = [(hole, row) for hole in holes for row, label in enumerate(hole.labels) if label]
    if not rows:
        return [None] * max(len(horizons) - 1, 0)
    middles = np.array([hole.path.at((hole.tops[row] + hole.bases[row]) / 2)[0] for hole, row in rows])
    heights = [horizon.heights_at(middles[:, :2]) for horizon in horizons]
    names: list[str | None] = []
    for top, base in pairwise(heights):
        inside = np.flatnonzero((middles[:, 2] < top) & (middles[:, 2] > base)).tolist()
        labels = Counter(hole.labels[row] for hole, row in map(rows.__getitem__, inside))
        names.append(next((label for label, count in labels.items() if 2 * count > labels.total()), None))
    return names
