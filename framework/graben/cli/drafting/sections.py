"""The tables of a drafted project file, as lines of TOML."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import TypeAlias

from graben.cli.drafting.roles import Finding
from graben.io.boreholes.columns import UNIT
from graben.io.inputs.fields import FAULT, HOLE, HORIZON, parse_heading, plain

Entry: TypeAlias = Callable[..., str]
"""Gives the TOML value that names some findings' files."""

_MOST_NAMES = 40
_SEAM = re.compile(r"^(?=.*[\d一二三四五六七八九上下]).*(煤|coal)|seam|^m\d")
_SEAM_HEADINGS = ("seam", "seamname", "layer", "camada", "煤层", "煤层名称", "煤层编号", "煤层号")
_FILLER = re.compile(r"faults?|poly(gons?)?|points?|picks?|cut_?offs?|lines?|depth|断层|^\d+_")


def toml(value: str | Sequence[str] | Mapping[str, object]) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {toml(inner)}" for key, inner in value.items()) + " }"  # type: ignore[arg-type]
    return f"[{', '.join(map(toml, value))}]"


def horizon_lines(found: Mapping[str, list[Finding]], entry: Entry) -> list[str]:
    horizons: dict[str, str] = {}
    for group in _by_content(found["points"]):
        for name, where in _horizon_names(group).items():
            unique = next(n for n in (name, *(f"{name}-{i}" for i in range(2, len(horizons) + 3))) if n not in horizons)
            horizons[unique] = entry(group, where)
    lines = []
    for name, points in horizons.items():
        lines += ["", "[[horizons]]", f"name = {toml(name)}", f"points = {points}"]
        own = _faults_of(name, list(horizons), found["faults"])
        if own:
            lines += [
                "# CHECK: these lines must lie on this horizon. A ring without a kind is a normal fault.",
                f"faults = {entry(own)}",
            ]
        if found["fault_surfaces"]:
            # Lines and surfaces under different names would model each fault twice.
            lines.append(f"{'# or: ' if own else ''}fault_surfaces = {entry(found['fault_surfaces'])}")
    return lines


def borehole_lines(found: Mapping[str, list[Finding]], entry: Entry) -> list[str]:
    lines = ["", "[boreholes]"]
    lines += [f"{role} = {entry(found[role])}" for role in ("collars", "intervals", "surveys") if found[role]]
    holes, seams = _unit_counts([one for one in found["intervals"] if one.sheet == found["intervals"][0].sheet])
    most = max((holes[name] for name in seams), default=0)
    chosen = [name for name in holes if name in seams and holes[name] >= max(3, most / 2)]
    chosen = chosen or [name for name, _ in holes.most_common(5)]
    lines += ["", "# CHECK: the units to build as solids. The logs' other names follow as comments."]
    for index, name in enumerate(chosen):
        lines += [*([""] if index else []), "[[units]]", f"name = {toml(name)}   # in {holes[name]} holes"]
        lines += ["# density = 1.4   # t/m3, for tonnage"]
        if not found["points"] and (own := _faults_of(name, chosen, found["faults"])):
            lines += ["# CHECK: these must be the cut-off lines of this unit's floor.", f"faults = {entry(own)}"]
    others = [f"# {toml(name)} in {n} hole{'s' * (n > 1)}" for name, n in holes.most_common() if name not in chosen]
    return [*lines, *([""] if others else []), *others[:_MOST_NAMES]]


def _by_content(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Each file is a horizon, except that files which name their horizons, as wells do, go together."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        path = PurePosixPath(finding.file)
        together = finding.table.has(HORIZON) and finding.table.has(HOLE) and finding.sheet is not None
        groups.setdefault((path.parent, path.suffix, finding.sheet) if together else finding, []).append(finding)
    return list(groups.values())


def _horizon_names(group: Sequence[Finding]) -> dict[str, dict[str, str] | None]:
    first = group[0]
    names = Counter(n for one in group if one.table.has(HORIZON) for n in one.table.text(HORIZON).tolist() if n)
    if len(names) > 1:
        return {name: {HORIZON.key: name} for name, count in list(names.items())[:_MOST_NAMES] if count >= 3}
    return {next(iter(names), first.sheet or PurePosixPath(first.file).stem): None}


def _faults_of(name: str, names: list[str], faults: list[Finding]) -> list[Finding]:
    """The fault files that are named after this horizon. Those named after none go to the first."""
    owners = [_owner(finding, names) for finding in faults]
    own = [finding for finding, owner in zip(faults, owners, strict=True) if owner == name]
    return own or [finding for finding, owner in zip(faults, owners, strict=True) if not owner and name == names[0]]


def _owner(finding: Finding, names: list[str]) -> str | None:
    """The horizon whose words are all in the name of the file or its first fault, or the other way round."""
    first_fault = finding.table.text(FAULT)[0].rpartition(":")[0] if finding.table.has(FAULT) else ""
    for label in (finding.sheet or PurePosixPath(finding.file).stem, first_fault):
        words = _words(label)
        fitting = [
            name for name in names if words and _words(name) and not (words - _words(name) and _words(name) - words)
        ]
        if fitting:
            return min(fitting, key=lambda name: len(words ^ _words(name)))
    return None


def _words(name: str) -> set[str]:
    return set(re.findall(r"top|base|[^\W\d_]+|\d+(?:-\d+)?", _FILLER.sub(" ", plain(name))))


def _unit_counts(intervals: Sequence[Finding]) -> tuple[Counter[str], set[str]]:
    """In how many holes each unit is logged, and which of the units seem to be seams."""
    pairs: dict[tuple[str, str], None] = {}
    seams: set[str] = set()
    for finding in intervals:
        table = finding.table
        units = table.text(UNIT).tolist()
        holes = table.text(HOLE, fill_down=True).tolist() if table.has(HOLE) else [finding.file] * len(table)
        pairs |= dict.fromkeys(zip(units, holes, strict=True))
        all_seams = parse_heading(table.require(UNIT))[0] in _SEAM_HEADINGS
        seams |= {unit for unit in units if unit and (all_seams or _SEAM.search(plain(unit)))}
    return Counter(unit for unit, _ in pairs if unit), seams
