"""From a list of files to the text of a project."""

from __future__ import annotations

import glob
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from graben.cli.drafting.frame import Frame
from graben.cli.drafting.roles import FIELDS, Finding, raw_coordinates, role_of
from graben.cli.drafting.sections import borehole_lines, horizon_lines, toml
from graben.core.plugins.registry import Registry
from graben.io.inputs.fields import HOLE, STANDARD, X
from graben.io.inputs.files import input_files, input_paths
from graben.io.inputs.selection import guess_columns, heading_test, read_all
from graben.io.job import Job
from graben.io.project.schema import FORMAT_VERSION, Project
from graben.io.project.sources import Source
from graben_interfaces import GrabenError, InputError

_PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".npy", ".npz", ".vtk", ".vti", ".gslib", ".sgems")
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
    """notes: what each file was taken for, or why it is not used."""

    text: str
    notes: list[str]


def draft_project(files: Sequence[Path], folder: Path, registry: Registry | None = None) -> Draft:
    """A project for `folder`, with every guess marked CHECK."""
    job = Job(Project.model_construct(), folder.resolve(), registry or Registry.installed())
    paths = dict.fromkeys(path.resolve() for given in files for path in input_paths(Path(), str(given)))
    names = [_relative(path, job.folder) for path in paths]
    pictures = [name for name in names if name.lower().endswith(_PICTURES)]
    unused: dict[str, str] = {}
    findings = [finding for name in names if name not in pictures for finding in _findings(job, name, unused)]
    findings = _without_repeated_holes(findings, unused)
    found = _by_role(findings)
    frame = Frame.of(findings)
    entries = _Entries(job.folder, frame)
    body = horizon_lines(found, entries) + (borehole_lines(found, entries) if found["collars"] else [])
    boundary = f"boundary = {entries(found['boundary'])}" if found["boundary"] else '# boundary = "outline.shp"'
    for finding in findings:
        if not any(used.file == finding.file for used in entries.used):
            unused[finding.file] = f"{finding.file} seems to hold {_WORDS[finding.role]}, but fits no entry. Add it."
    if not (body or pictures):
        reasons = "".join(f"\n{reason}" for reason in unused.values())
        raise InputError(f"These files hold neither points on a horizon nor collars with logs.{reasons}")
    lines = [
        "# A Graben project. Paths start in this file's folder.",
        f"format_version = {FORMAT_VERSION}",
        *frame.lines(),
        "",
        "[grid]",
        "# extent = [0, 0, 5000, 4000]   # west, south, east, north; by default the data with a margin",
        "# cell = 25   # metres; by default from the size of the area",
        boundary,
        *body,
        *_section_lines(pictures),
        _OPTIONS.format(formats=", ".join(n for n in job.registry.names("writer") if n not in ("obj", "csv"))),
        *(f"\n# CHECK, not used: {' '.join(reason.split())}" for reason in unused.values()),
    ]
    used = [f"{f.file}{f' [{f.sheet}]' if f.sheet else ''}: {_WORDS[f.role]}" for f in dict.fromkeys(entries.used)]
    notes = [*used, *(f"{name}: a section" for name in pictures), *(f"Not used: {why}" for why in unused.values())]
    text = "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in "\n".join(lines))
    return Draft(text + "\n", notes)


_WORDS = {
    "collars": "collars",
    "intervals": "logs",
    "surveys": "downhole surveys",
    "points": "points on a horizon",
    "faults": "fault lines",
    "fault_surfaces": "fault surfaces",
    "boundary": "a boundary",
}


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def _findings(job: Job, name: str, unused: dict[str, str]) -> list[Finding]:
    source = Source(file=name)
    findings = []
    try:
        (file,) = input_files(job, source, heading_test([*STANDARD, *FIELDS], source))
        tables = [guess_columns(table, [X]) for table in read_all(job, source, file)]
        for table in tables:
            sheet = table.origins[0].sheet if len(tables) > 1 else None
            raw = raw_coordinates(table)
            if role := role_of(table, raw, f"{'/'.join(PurePosixPath(name).parts[-2:])} {table.origins[0].sheet}"):
                findings.append(Finding(role, name, sheet, table, raw))
    except GrabenError as error:
        unused[name] = str(error)
        return []
    if not findings:
        headings = ", ".join(list(tables[0].columns)[:12])
        unused[name] = f"{name} has neither x, y and z nor logs under headings that Graben knows ({headings})."
    return findings


def _without_repeated_holes(findings: Sequence[Finding], unused: dict[str, str]) -> list[Finding]:
    """Two files of logs for the same holes are two versions, not two parts."""
    kept: list[Finding] = []
    logged_in: dict[str, str] = {}
    for finding in findings:
        named = finding.role == "intervals" and finding.table.has(HOLE)
        holes = set(finding.table.text(HOLE, fill_down=True).tolist()) - {""} if named else set()
        others = [logged_in[hole] for hole in sorted(holes) if logged_in.get(hole, finding.file) != finding.file]
        if len(others) > len(holes) / 2:
            unused[finding.file] = f"{finding.file} logs the same holes as {others[0]}. Name the better of the two."
        else:
            logged_in = dict.fromkeys(holes, finding.file) | logged_in
            kept.append(finding)
    return kept


def _by_role(findings: Sequence[Finding]) -> Mapping[str, list[Finding]]:
    """Without logs, a table of holes with x, y and z holds picks. With them, its picks would only repeat the logs."""
    has = {finding.role for finding in findings}
    logged = {finding.file for finding in findings if finding.role == "intervals"} if "collars" in has else set()
    found = defaultdict(list)
    for finding in findings:
        if finding.role == "collars" and "intervals" not in has:
            found["points"].append(replace(finding, role="points"))
        elif not (finding.role == "points" and finding.file in logged):
            found[finding.role].append(finding)
    return found


@dataclass(frozen=True)
class _Entries:
    """Names findings as one TOML value, and remembers which have been named."""

    folder: Path
    frame: Frame
    used: list[Finding] = field(default_factory=list)

    def __call__(self, findings: Sequence[Finding], where: Mapping[str, str] | None = None) -> str:
        first = findings[0]
        if first.role in ("collars", "intervals", "surveys"):
            findings = [one for one in findings if one.sheet == first.sheet]
        pattern, named = self._files(findings)
        self.used.extend(named)
        sheets = list(dict.fromkeys(one.sheet for one in named if one.sheet is not None))
        entry: dict[str, object] = {"file": pattern, **self.frame.exceptions(first)}
        entry |= {"sheet": sheets[0] if len(sheets) == 1 else sheets} if sheets else {}
        entry |= {"where": where} if where else {}
        return toml(entry if len(entry) > 1 else pattern)

    def _files(self, findings: Sequence[Finding]) -> tuple[str, list[Finding]]:
        """A pattern for the first file and those like it beside it, if one fits them exactly; else the first alone."""
        first = findings[0]
        path = PurePosixPath(first.file)
        alike = [one for one in findings if PurePosixPath(one.file).with_stem("_") == path.with_stem("_")]
        names = sorted({PurePosixPath(one.file).name for one in alike})
        start = os.path.commonprefix(names)  # noqa: RUF071
        pattern = glob.escape(first.file.removesuffix(path.name) + start.removesuffix(path.suffix)) + f"*{path.suffix}"
        if len(names) > 1 and sorted(match.name for match in input_paths(self.folder, pattern)) == names:
            return pattern, alike
        return first.file, [one for one in findings if one.file == first.file]


def _section_lines(pictures: Sequence[str]) -> list[str]:
    if not pictures:
        return []
    lines = ["", "# CHECK: a picture does not say where it lies. Give the grid, and the two ends of each section."]
    lines += ["# [voxels]", "# origin = [0, 0, 0]", "# cell = [10, 10, 2]", "# shape = [100, 100, 50]"]
    for name in pictures:
        lines += ["", "# [[voxels.sections]]", f"# file = {toml(name)}", "# start = [0, 500]", "# end = [1000, 500]"]
    return lines
