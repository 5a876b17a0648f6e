"""Text exports of seismic and well interpretation programs, whose columns the format fixes or a preamble names."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from graben_builtins.formats.declarations import stated_unit, with_units
from graben_builtins.formats.delimited import split_words
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table


def _table(file: InputFile, headings: Sequence[str], records: Iterable[tuple[int, Sequence[str]]]) -> Table:
    rows, kept = [], []
    for row, record in records:
        if len(record) != len(headings):
            raise file.error(f"{len(record)} values stand under {', '.join(headings)}. Export the file again.", row)
        rows.append(row)
        kept.append(record)
    return Table(dict(zip(headings, zip(*kept, strict=True), strict=False)), rows=np.array(rows) if rows else None)


def _numbered(text: str) -> list[tuple[int, str]]:
    return [(row, line) for row, line in enumerate(text.split("\n"), 1) if line.strip()]


class _PreambleReader(TableReader):
    """Values separated by blanks, below lines that name the columns."""

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return bool(cls.preamble(file.opening)[0])

    @staticmethod
    @abstractmethod
    def preamble(text: str) -> tuple[list[str], int]:
        """The headings, and where in the text the data start; no headings if this is another format."""

    def read(self, file: InputFile) -> list[Table]:
        text = file.text()
        headings, start = self.preamble(text)
        lines = _numbered("\n" * text.count("\n", 0, start) + text[start:])
        return [_table(file, headings, ((row, split_words(line)) for row, line in lines if line[0] != "#"))]


class RmsAttributeReader(_PreambleReader):
    """RMS points with attributes."""

    @staticmethod
    def preamble(text: str) -> tuple[list[str], int]:
        found = re.match(r"(?:(?:String|Int|Integer|Float|Discrete|Bool)[ \t]+\S+[ \t]*\n)+(?=\s*-?\d)", text)
        return (["easting", "northing", "z", *found[0].split()[1::2]], found.end()) if found else ([], 0)


class OpendTectReader(_PreambleReader):
    """OpendTect horizons with a numbered header."""

    @staticmethod
    def preamble(text: str) -> tuple[list[str], int]:
        found = re.match(r"(?:# \d+: [^\n]+\n){3,}(?=# - -|\s*-?\d)", text)
        names = [name.strip() for name in re.findall(r": ([^\n]+)", found[0])] if found else []
        return [{"X": "easting", "Y": "northing"}.get(name, name) for name in names], found.end() if found else 0


class PetrelReader(_PreambleReader):
    """Petrel points with attributes, and well tops."""

    @staticmethod
    def preamble(text: str) -> tuple[list[str], int]:
        found = re.search(r"^BEGIN HEADER *\n(.*?)^END HEADER", text[:65536], re.M | re.S)
        names = [line.rpartition(",")[2].strip() for line in found[1].strip().split("\n")] if found else []
        return [{"X": "easting", "Y": "northing"}.get(name, name) for name in names], found.end() if found else 0

    def read(self, file: InputFile) -> list[Table]:
        plan = stated_unit(file.opening, "unit in x and y direction")
        height = stated_unit(file.opening, "unit in depth")
        return [with_units(table, plan=plan, height=height) for table in super().read(file)]


class FaultStickReader(TableReader):
    """Charisma fault sticks, as Petrel writes them: inline, crossline, x, y, z, fault and stick."""

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return re.match(r"\s*INLINE-\s*-?\d+\s+-?\d+\s", file.opening) is not None

    def read(self, file: InputFile) -> list[Table]:
        records = []
        for row, line in _numbered(file.text()):
            words = re.sub(r"^\s*[A-Z]+-", "", line).split()
            records.append((row, [*words[2:5], " ".join(words[5:-1]), words[-1]] if len(words) >= 7 else words[:4]))
        return [_table(file, ("easting", "northing", "z", "fault", "stick"), records)]


class IesxReader(TableReader):
    """IESX horizons in card images."""

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return re.match(r"PROFILE .* TYPE +\d.*\nSNAPPING", file.opening) is not None

    def read(self, file: InputFile) -> list[Table]:
        lines = _numbered(file.text())
        across, down = lines[0][1].split()[-2:]
        records, horizon = [], ""
        for row, line in lines:
            words = line.split()
            if words[0] == "PROFILE":
                horizon = line[8:].partition(" TYPE ")[0].strip()
            elif words[0] not in ("SNAPPING", "EOD"):
                records.append((row, [*words[:2], *words[4:5], horizon]))
        return [_table(file, (f"easting ({across})", f"northing ({across})", f"z ({down})", "horizon"), records)]


class RuledTextReader(TableReader):
    """Reports in fixed columns, whose widths a rule of dashes under the headings gives, such as well picks."""

    _RULE = re.compile(r"^ *-{2,}( +-+){2,} *$", re.M)

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return any(rule.start() for rule in cls._RULE.finditer(file.opening))

    def read(self, file: InputFile) -> list[Table]:
        lines = file.text().expandtabs().split("\n")
        rules = [index for index, line in enumerate(lines) if index and self._RULE.match(line)]
        if not rules:
            raise file.error('there is no rule of dashes under the headings. Try reader = "text".')
        starts = [dashes.start() for dashes in re.finditer(r"-+", lines[rules[0]])]
        spans = list(pairwise([0, *starts[1:], None]))
        heading = lines[rules[0] - 1]
        records = []
        for index, line in enumerate(lines[rules[0] :], rules[0]):
            upcoming = lines[index + 1 : index + 2] == [heading]
            if not line.strip() or line == heading or (upcoming and len(line) < starts[2]) or self._RULE.match(line):
                continue
            if any(line[start - 1 : start + 1].replace(" ", "")[1:] for start in starts[1:]):
                raise file.error("a value runs across two columns of the rule. Align it.", index + 1)
            records.append((index + 1, [line[start:end].strip() for start, end in spans]))
        return [_table(file, [heading[start:end].strip() for start, end in spans], records)]
