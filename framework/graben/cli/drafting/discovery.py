"""From the files and folders that the user names to what each of them holds."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from graben.cli.drafting.findings import Finding, raw_coordinates
from graben.cli.drafting.roles import FIELDS, placed_findings, unplaced_findings
from graben.core.boreholes.holes import plain_name
from graben.io.inputs.fields import HOLE, STANDARD, X
from graben.io.inputs.files import input_files, input_paths, is_data_file
from graben.io.inputs.selection import guess_columns, heading_test, read_all
from graben.io.inputs.table import InputTable
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import GrabenError, InputError

_PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".npy", ".npz", ".vtk", ".vti", ".gslib", ".sgems")
_MOST_FILES = 5000


@dataclass(frozen=True)
class Discovery:
    """The tables that were recognised, the pictures, and why each other file is of no use."""

    findings: list[Finding] = field(default_factory=list)
    pictures: list[str] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)


def discover(job: Job, files: Sequence[Path]) -> Discovery:
    """Read the files, and those in the folders and their subfolders."""
    found = Discovery()
    tables: list[tuple[InputTable, str, str | None]] = []
    for name in _file_names(files, job.folder):
        if name.lower().endswith(_PICTURES):
            found.pictures.append(name)
            continue
        try:
            sheets = _read(job, name)
        except GrabenError as error:
            found.unused[name] = str(error)
            continue
        tables += [(table, name, table.origins[0].sheet if len(sheets) > 1 else None) for table in sheets]

    # The collars come first, since their names tell which column of the other tables is the hole.
    holes: set[str] = set()
    for placed in (True, False):
        for table, name, sheet in tables:
            try:
                if (raw_coordinates(table) is not None) == placed:
                    found.findings.extend(_findings(table, name, sheet, holes if not placed else None))
            except GrabenError as error:
                found.unused[name] = str(error)
        collars = (finding.table for finding in found.findings if finding.role == "collars")
        holes = {plain_name(hole) for table in collars for hole in table.text(HOLE).tolist()}

    recognised = {finding.file for finding in found.findings}
    for table, name, _ in tables:
        if name not in recognised:
            headings = ", ".join(list(table.columns)[:12])
            reason = f"{name} has neither x, y and z nor logs under headings that Graben knows ({headings[:200]})."
            found.unused.setdefault(name, reason)
    return found


def _findings(table: InputTable, name: str, sheet: str | None, holes: set[str] | None) -> list[Finding]:
    if holes is not None:
        return list(unplaced_findings(table, name, sheet, holes))
    telling = f"{'/'.join(PurePosixPath(name).parts[-2:])} {table.origins[0].sheet}"
    return list(placed_findings(table, name, sheet, telling))


def _read(job: Job, name: str) -> list[InputTable]:
    source = Source(file=name)
    (file,) = input_files(job, source, heading_test([*STANDARD, *FIELDS], source))
    return [guess_columns(table, [X]) for table in read_all(job, source, file)]


def _file_names(files: Sequence[Path], folder: Path) -> list[str]:
    paths: dict[Path, None] = {}
    for given in files:
        for path in _files_under(given) if given.is_dir() else input_paths(Path(), str(given)):
            paths[path.resolve()] = None
            if len(paths) > _MOST_FILES:
                raise InputError(f"{given} holds more than {_MOST_FILES:,} files. Name the folder of the data.")
    return [_relative(path, folder) for path in paths]


def _files_under(top: Path) -> Iterator[Path]:
    """A folder's files and its subfolders', without hidden folders and the output of earlier builds."""
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = sorted(
            name for name in subfolders if name[0] not in "._" and not Path(folder, name, "summary.json").exists()
        )
        if any(is_data_file(Path(folder, name)) for name in names):
            yield from input_paths(Path(), folder)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()
