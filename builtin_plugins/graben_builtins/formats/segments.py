"""Lines or sets of points that each follow a title: "> F1" as in GMT, or a name alone."""

from __future__ import annotations

import re

import numpy as np

from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_NUMBER = r"([-+]?\d+\.?\d*(?:[eE][-+]?\d+)?)"
_POINT = re.compile(rf"{_NUMBER}(?:\s+|, *){_NUMBER}(?:(?:\s+|, *){_NUMBER})?")
_TITLE = re.compile(r">.*|[^\W\d][^\s,;，|]*")


def _records(text: str) -> list[tuple[int, str]]:
    lines = ((row, line.strip()) for row, line in enumerate(text.split("\n"), 1))
    return [(row, line) for row, line in lines if line and line[0] != "#"]


class SegmentReader(TableReader):
    """Text in which each line of points follows its name, or a ">" as in GMT."""

    extensions = (".gmt",)

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        records = _records(file.opening)
        lines = [line for _, line in records[:-1] if not _POINT.fullmatch(line)]
        # Names in other scripts are not decoded yet, so anything without a separator may be one.
        titles = [line for line in lines if line[0] == ">" or not re.search(r"[\s,;|]|^[-+\d]", line)]
        has_points = len(lines) < len(records) / 2
        return True if has_points and titles == lines and (len(titles) > 1 or ">" in "".join(titles)) else None

    def read(self, file: InputFile) -> list[Table]:
        records, rows, parts = [], [], []
        title, part = "", 0
        for row, line in _records(file.text()):
            if point := _POINT.fullmatch(line):
                records.append((*point.groups(""), title))
                rows.append(row)
                parts.append(part)
            elif _TITLE.fullmatch(line):
                title, part = line.lstrip("> ").removeprefix("-L").strip('"'), row
            else:
                raise file.error(f'"{line[:40]}" is neither a name nor x, y and z. Correct or remove it.', row)
        columns = zip(("x", "y", "z", "block title"), zip(*records, strict=True), strict=False)
        return [Table({h: cells for h, cells in columns if any(cells)}, rows=np.array(rows), parts=np.array(parts))]
