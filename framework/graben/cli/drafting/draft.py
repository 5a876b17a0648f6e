"""From a list of files to the text of a project."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from graben.cli.drafting import boreholes
from graben.cli.drafting.boreholes import DraftBoreholes
from graben.cli.drafting.discovery import discover
from graben.cli.drafting.entries import Entries, toml
from graben.cli.drafting.findings import ROLE_WORDS, Finding, Role
from graben.cli.drafting.frame import Frame
from graben.cli.drafting.horizons import DraftHorizon, find_horizons, horizon_lines, zone_lines
from graben.cli.drafting.outcrops import as_traces, lie_on_ground
from graben.cli.drafting.roles import point_findings
from graben.core.boreholes.holes import Boreholes, plain_name
from graben.core.plugins.registry import Registry
from graben.core.warning_groups import group_warnings
from graben.io.job import Job
from graben.io.project.schema import FORMAT_VERSION, Project
from graben_interfaces import InputError

_MOST_CARRIED = 5  # horizons for each file of fault lines, beyond which it is unlikely that those faults cut all
_OPTIONS = """
[interpolator]
name = "rbf"   # or "kriging"; "graben plugins" lists the options

# [faults.F1]   # one fault by name, or [faults."*"] for all
# kind = "reverse"
# dip = 35

[output]
formats = []   # besides OBJ and CSV: {formats}"""


@dataclass(frozen=True)
class Draft:
    """The text of a project, with notes on what each file was taken for, or why it is not used."""

    text: str
    notes: list[str]


def draft_project(files: Sequence[Path], folder: Path, registry: Registry | None = None) -> Draft:
    """Return a project for `folder`, with every guess marked CHECK."""
    job = Job(Project.model_construct(), folder.resolve(), registry or Registry.installed())
    discovery = discover(job, files)
    found, unused = _by_role(discovery.findings), discovery.unused
    frame = Frame.of([finding for findings in found.values() for finding in findings])
    entries = Entries(replace(job, project=job.project.model_copy(update=asdict(frame))), frame)

    boundary = entries.line("boundary", found["boundary"]) if found["boundary"] else ['# boundary = "outline.shp"']
    model = _model_lines(found, entries, unused)
    for finding in discovery.findings:
        if finding.file not in entries.used:
            unused.setdefault(
                finding.file, f"{finding.file} seems to hold {ROLE_WORDS[finding.role]}, but fits no entry."
            )
    pictures = discovery.pictures
    if any(line == "[voxels]" for line in model):
        unused |= {name: f"{name} may be a section. Add it under [[voxels.sections]]." for name in pictures}
        pictures = []
    reasons = [" ".join(group.text.split()) for group in group_warnings(dict.fromkeys(unused.values()))]
    if not (model or pictures):
        raise InputError("\n".join(["These files hold neither points on a horizon nor collars with logs.", *reasons]))

    lines = [
        "# A Graben project. Paths start in this file's folder.",
        f"format_version = {FORMAT_VERSION}",
        *frame.lines(),
        "",
        "[grid]",
        "# extent = [0, 0, 5000, 4000]   # west, south, east, north; by default the data with a margin",
        "# cell = 25   # metres; by default from the size of the area",
        *boundary,
        *model,
        *_section_lines(pictures),
        _OPTIONS.format(formats=", ".join(n for n in job.registry.names("writer") if n not in ("obj", "csv"))),
        *(f"\n# CHECK, not used: {reason}" for reason in reasons),
    ]
    sections = group_warnings(f"{name}: perhaps a section, left as a comment." for name in pictures)
    notes = [*dict.fromkeys(entries.notes), *(one.text for one in sections), *(f"Not used: {why}" for why in reasons)]
    text = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in "\n".join(lines))
    return Draft(text + "\n", notes)


def _by_role(findings: Sequence[Finding]) -> defaultdict[Role, list[Finding]]:
    """Without logs, a table of holes with x, y and z holds picks. With them, its picks would only repeat the logs."""
    roles = {finding.role for finding in findings}
    logged = {finding.file for finding in findings if finding.role == "intervals"} if "collars" in roles else set()
    found: defaultdict[Role, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.role == "collars" and "intervals" not in roles:
            found["points"] += point_findings(replace(finding, role="points"))
        elif not (finding.role == "points" and finding.file in logged):
            found[finding.role].append(finding)
    if not (found["points"] or found["collars"]):  # dips that were measured on the contacts give those too
        found["points"] = [replace(finding, role="points") for finding in found["orientations"]]
    return found


def _model_lines(found: Mapping[Role, list[Finding]], entries: Entries, unused: dict[str, str]) -> list[str]:
    """The horizons, boreholes, units, stack and voxels."""
    drilled = boreholes.find_boreholes(found, entries, unused) if found["collars"] else None
    horizons = find_horizons(_beyond_the_logs(found["points"], drilled, unused), entries, unused)
    ground = next((horizon for horizon in horizons if horizon.is_ground), None)
    beds = [horizon for horizon in horizons if not horizon.is_ground]
    # Grids of a succession say more than the few wells that log the same units, and both together would overlap.
    mapped = len(beds) > 1 and all(horizon.is_mapped for horizon in beds)
    if drilled is None or (mapped and not drilled.choice.are_seams):
        return _from_horizons(found, ground, beds, drilled, entries, unused)

    faults, dips, surfaces = found["faults"], found["orientations"], found["fault_surfaces"]
    tables = boreholes.table_lines(drilled, entries, has_ground=bool(ground))
    if drilled.holes.labels and not drilled.choice.units:
        voxels = boreholes.voxel_lines(drilled, ground.findings if ground else [], entries)
        return [*horizon_lines(beds, faults, dips, surfaces, entries), *tables, *voxels]
    return [
        *horizon_lines(horizons, faults, dips, surfaces, entries),
        *tables,
        *boreholes.unit_lines(drilled, [] if beds else faults, [] if beds else dips, entries),
        *_stack_lines(_topography_lines(ground, drilled), found, entries, unused),
    ]


def _from_horizons(
    found: Mapping[Role, list[Finding]],
    ground: DraftHorizon | None,
    beds: list[DraftHorizon],
    drilled: DraftBoreholes | None,
    entries: Entries,
    unused: dict[str, str],
) -> list[str]:
    """A model of horizons and the zones between them. Boreholes, if there are any, only name the zones."""
    faults, surfaces = found["faults"], found["fault_surfaces"]
    obstacle = None
    if beds and all(lie_on_ground(horizon.picks.xyz, ground) for horizon in beds):
        obstacle = "all points are outcrops, which do not show the thicknesses"
        # Points along a fault's outcrop give its trace, but not its dip.
        surfaces = [as_traces(one) if one.table.source.where else one for one in surfaces]
    elif faults and len(beds) > _MOST_CARRIED * len(faults):
        obstacle = "zones would carry one horizon's faults to all the others"
    elif len(faults) >= len(beds) and all(horizon.is_mapped for horizon in beds):
        obstacle = "it is a grid with fault lines of its own, which a joint fit follows less closely"
    zoned = len(beds) > 1 and not obstacle

    horizons = [ground, *beds] if ground else beds
    lines = horizon_lines(horizons, faults, found["orientations"], [] if zoned else surfaces, entries)
    if drilled:
        lines += boreholes.table_lines(drilled, entries, has_ground=bool(ground), active=False)
        unused |= _kept_as_comments(drilled, entries)
    if len(beds) > 1:
        lines += zone_lines(beds, boreholes.zone_names(drilled.holes if drilled else Boreholes(), beds), obstacle)
    topography = _topography_lines(ground, None) if beds else []
    return lines + _stack_lines(topography, found if zoned else {}, entries, unused)


def _stack_lines(
    topography: list[str], found: Mapping[Role, list[Finding]], entries: Entries, unused: dict[str, str]
) -> list[str]:
    lines = list(topography)
    if surfaces := found.get("fault_surfaces"):
        # Lines and surfaces under different names would model each fault twice.
        lines += entries.line("fault_surfaces", surfaces, active=not found["faults"])
        if found["faults"]:
            unused |= {one.file: f"{one.file} holds fault surfaces, and the fault lines are used." for one in surfaces}
    return ["", "[stack]", *lines] if lines else []


def _beyond_the_logs(points: list[Finding], drilled: DraftBoreholes | None, unused: dict[str, str]) -> list[Finding]:
    """The points without the files that pick several of the logged units, since those were made from the logs."""
    logged = set(map(plain_name, drilled.holes.labels)) if drilled else set()
    repeats: defaultdict[str, list[bool]] = defaultdict(list)
    for finding in points:
        repeats[finding.file].append(plain_name(finding.name or "") in logged)
    derived = [file for file, flags in repeats.items() if sum(flags) > 1]
    unused |= {file: f"{file} holds picks of units that the logs already give." for file in derived}
    return [finding for finding in points if finding.file not in derived]


def _kept_as_comments(drilled: DraftBoreholes, entries: Entries) -> dict[str, str]:
    files = {one.file for findings in drilled.tables.values() for one in findings} - entries.used
    return {file: f"{file} holds a borehole, which only names the zones." for file in sorted(files)}


def _topography_lines(ground: DraftHorizon | None, drilled: DraftBoreholes | None) -> list[str]:
    if ground:
        return [f"topography = {toml(ground.name)}   # CHECK: the ground, which cuts off what lies above it"]
    if drilled is None:
        return []
    at_collar = [hole.tops[0] == 0 and hole.labels[0] in drilled.choice.units for hole in drilled.holes if hole.labels]
    from_the_ground = len(at_collar) > 2 and np.mean(at_collar) > 0.5
    return ['topography = "collars"   # CHECK: the ground, which the first unit reaches'] if from_the_ground else []


def _section_lines(pictures: Sequence[str]) -> list[str]:
    if not pictures:
        return []
    lines = ["", "# CHECK: a picture does not say where it lies. Give the grid, and the two ends of each section."]
    lines += ["# [voxels]", "# origin = [0, 0, 0]", "# cell = [10, 10, 2]", "# shape = [100, 100, 50]"]
    for name in pictures:
        lines += ["", "# [[voxels.sections]]", f"# file = {toml(name)}", "# start = [0, 500]", "# end = [1000, 500]"]
    return lines
