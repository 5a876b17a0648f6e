"""How a drafted project names its files, as TOML values."""

from __future__ import annotations

import glob
import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any

from graben.cli.drafting.findings import ROLE_WORDS, Finding
from graben.cli.drafting.frame import Frame
from graben.io.inputs.files import input_paths
from graben.io.job import Job


def toml(value: object) -> str:
    """Return a text, number, truth value, list or table as TOML on one line."""
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[A-Za-z_][\w-]*", key, re.ASCII) else toml(key) for key in value)
        return (
            "{ " + ", ".join(f"{key} = {toml(inner)}" for key, inner in zip(keys, value.values(), strict=True)) + " }"
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


@dataclass(frozen=True)
class Entries:
    """Names findings as sources, and remembers which files the project then uses, and for what."""

    job: Job
    frame: Frame
    used: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def source(self, findings: Sequence[Finding]) -> dict[str, Any]:
        """Return the source for the first finding, with those like it if one pattern fits their files."""
        first = findings[0]
        pattern, named = self._files(findings)
        source: dict[str, Any] = {"file": pattern}
        if sheets := list(dict.fromkeys(one.sheet for one in named if one.sheet is not None)):
            source["sheet"] = sheets[0] if len(sheets) == 1 else sheets
        if columns := first.table.source.columns:
            source["columns"] = columns
        if where := first.table.source.where:
            source["where"] = {key: values[0] if len(values) == 1 else values for key, values in where.items()}
        return source | self.frame.exceptions(first)

    def line(self, key: str, findings: Sequence[Finding], active: bool = True) -> list[str]:
        """Return the line that gives a key its source, as a comment unless `active`, below any doubt of its columns."""
        source, first = self.source(findings), findings[0]
        line = f"{key} = {toml(source if len(source) > 1 else source['file'])}"
        if not active:
            return [f"# {line}"]
        files = {one.file for one in self._files(findings)[1]}
        self.used.update(files)
        sheet = f" [{first.sheet}]" if first.sheet and isinstance(source.get("sheet"), str) else ""
        count = f" ({len(files)} files)" if len(files) > 1 else ""
        self.notes.append(f"{source['file']}{sheet}{count}: {ROLE_WORDS[first.role]}")
        return ["# CHECK: the columns are guessed from their cells.", line] if "columns" in source else [line]

    def _files(self, findings: Sequence[Finding]) -> tuple[str, list[Finding]]:
        """A pattern for the first file and those like it beside it, if one fits them exactly; else the first alone."""
        first = findings[0]
        findings = [one for one in findings if one.table.source.columns == first.table.source.columns]
        path = PurePosixPath(first.file)
        alike = [one for one in findings if PurePosixPath(one.file).with_stem("_") == path.with_stem("_")]
        names = sorted({PurePosixPath(one.file).name for one in alike})
        start = os.path.commonprefix(names)  # noqa: RUF071
        pattern = glob.escape(first.file.removesuffix(path.name) + start.removesuffix(path.suffix)) + f"*{path.suffix}"
        if len(names) > 1:
            matches = sorted(match.name for match in input_paths(self.job.folder, pattern))
            # A well that misses a horizon has no finding for it, but the same pattern serves.
            if matches == names or (first.name and first.sheet):
                return pattern, alike
        return first.file, [one for one in findings if one.file == first.file]
