"""What is asked of a reader. Only its author knows the format, so reading is tried on the author's examples."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import SkipTest

import numpy as np

from graben.testing.candidate import Candidate, Rule, expect, left_unchanged
from graben_interfaces import InputFile, Raster, RasterReader, Reader, Table, TableReader

_FOREIGN = {
    "one byte": b"\n",
    "random bytes": np.random.default_rng(0).bytes(3000),
    "a plain CSV table": b"x,y,z\n512000.5,4215000.5,-310.2\n512100.5,4215040.5,-312.9\n",
    "prose in UTF-16": "Notes on 3号煤层, not data.\n".encode("utf-16"),
}


def rules(plugin: type[Reader]) -> list[Rule]:
    return [declares_its_format, leaves_other_formats_alone, is_chosen_for_its_files, reads_its_files, survives_damage]


def declares_its_format(candidate: Candidate) -> None:
    """A reader is a TableReader or a RasterReader. Its `extensions` are a tuple in lower case, such as (".dat",)."""
    expect(issubclass(candidate.plugin, TableReader | RasterReader), "It derives from Reader itself.")
    extensions = candidate.plugin.extensions
    expect(isinstance(extensions, tuple), f"extensions is a {type(extensions).__name__}.")
    wrong = [ending for ending in extensions if not ending.startswith(".") or ending != ending.lower()]
    expect(not wrong, f"These extensions never match: {wrong}.")


def leaves_other_formats_alone(candidate: Candidate) -> None:
    """`recognises` is asked about every file of every project. It never raises, and gives True only for a mark that
    no other format has; otherwise False or None."""
    with TemporaryDirectory() as folder:
        for what, content in _FOREIGN.items():
            path = Path(folder, "foreign.bin")
            path.write_bytes(content)
            verdict = candidate.plugin.recognises(InputFile(path, path.name))
            expect(not verdict, f"recognises gave {verdict!r} for {what}.")


def _examples(candidate: Candidate) -> Iterator[InputFile]:
    """Copies, each with the files beside it that share its stem, such as a shapefile's."""
    if not candidate.examples:
        raise SkipTest("No example file was given.")
    for example in candidate.examples:
        with TemporaryDirectory(suffix=" 数据") as folder:
            for path in example.parent.iterdir():
                if path.stem == example.stem and path.is_file():
                    shutil.copyfile(path, Path(folder, path.name))
            yield InputFile(Path(folder, example.name), example.name)


def is_chosen_for_its_files(candidate: Candidate) -> None:
    """A reader is chosen if `recognises` gives True, or if it gives None and the file has one of its extensions."""
    for file in _examples(candidate):
        verdict, by_name = candidate.plugin.recognises(file), file.label.lower().endswith(candidate.plugin.extensions)
        expect(verdict or (verdict is None and by_name), f"For {file.label}, recognises gave {verdict!r}.")


def reads_its_files(candidate: Candidate) -> None:
    """`read` gives a list of Tables, or a Raster of codes or colours; the same each time, and without changing the
    file."""
    reader = candidate.create()
    for file in _examples(candidate):
        content, results = file.path.read_bytes(), [reader.read(file)]
        expect(_size(reader, results[0]), f"Nothing was read from {file.label}.")
        expect(file.path.read_bytes() == content, f"Reading changed {file.label}.")
        with left_unchanged(result=results):
            results[0] = reader.read(file)


def survives_damage(candidate: Candidate) -> None:
    """On a file that is cut short, `read` gives what is there or raises, best `file.error(...)`. It never exits or
    gives None."""
    reader = candidate.create()
    for file in _examples(candidate):
        content = file.path.read_bytes()
        for length in np.linspace(3, len(content), 5, endpoint=False, dtype=int):
            file.path.write_bytes(content[:length])
            try:
                result = reader.read(InputFile(file.path, file.label))
            except Exception:  # Graben words any of them as a message about the file
                continue
            _size(reader, result)


def _size(reader: Reader, result: Any) -> int:
    """The rows or pixels of a valid result."""
    if isinstance(reader, RasterReader):
        expect(isinstance(result, Raster), f"read gave a {type(result).__name__}, not a Raster.")
        shape = np.shape(result.values)
        expect(len(shape) in (2, 3), f"The raster has the shape {shape}.")
        return int(np.prod(shape))
    tables = isinstance(result, Sequence) and all(isinstance(table, Table) for table in result)
    expect(tables, f"read gave a {type(result).__name__}, not a list of Tables.")
    return sum(map(len, result))
