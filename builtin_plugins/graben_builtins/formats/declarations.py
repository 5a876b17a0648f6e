"""What a file says of its units and coordinate system, in its header or in a .prj file beside it."""

from __future__ import annotations

import re
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

from graben_interfaces import require
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

# How programs spell units, without case, blanks and punctuation, by the word that Graben reads in a heading.
_SPELLINGS = {
    "m": r"m|met(er|re)s?",
    "ft": r"(int(ernational|l)?)?(ft|f(oo|ee)t)",
    "usft": r"us(survey)?(ft|f(oo|ee)t)|(ft|f(oo|ee)t)us",
    "yd": r"yd|yards?",
    "km": r"km|kilomet(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
    "ms": r"ms|msec|milliseconds?",
    "s": r"s|sec|seconds?",
}
_PLAN_HEADING = re.compile(r"easting|northing|(\w+ )?[xy]", re.I)
_HEIGHT_HEADING = re.compile(r"z|elevation|depth|md|tvd(ss)?|kb|td", re.I)
_SMALLEST_GRID = "ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n0\n"


def unit_word(text: str | None) -> str | None:
    """A unit as Graben reads it in a heading, or None if the text names none.

    >>> unit_word("US survey foot"), unit_word("Meters"), unit_word("NO")
    ('usft', 'm', None)
    """
    letters = re.sub(r"[\W_]", "", (text or "").casefold())
    return next((word for word, pattern in _SPELLINGS.items() if re.fullmatch(pattern, letters)), None)


def stated_unit(header: str, label: str) -> str | None:
    """The unit on the line of a header that has the label, which is a regular expression."""
    found = re.search(rf"^\W*(?:{label})[ \t]*[:= \t]([^\n]*)", header, re.M | re.I)
    return unit_word(found[1]) if found else None


def with_units(table: Table, *, plan: str | None = None, height: str | None = None) -> Table:
    """The table with these units in the headings of its coordinates and depths."""

    def headed(heading: str) -> str:
        unit = plan if _PLAN_HEADING.fullmatch(heading) else height if _HEIGHT_HEADING.fullmatch(heading) else None
        return f"{heading} ({unit})" if unit else heading

    return replace(table, columns={headed(heading): cells for heading, cells in table.columns.items()})


def companion(file: InputFile, suffix: str) -> Path | None:
    """The file of the same name with another suffix, in any letter case."""
    wanted = file.path.with_suffix(suffix)
    if wanted.is_file():
        return wanted
    alike = (path for path in wanted.parent.iterdir() if path.name.casefold() == wanted.name.casefold())
    return next((path for path in alike if path.is_file()), None)


class PrjBesideReader(TableReader):
    """A reader of a format that has no place for a coordinate system, so that a .prj file beside it names one."""

    def declared_crs(self, file: InputFile) -> str | None:
        text = _prj_text(file)
        if re.match(r"projection\s", text, re.I):
            return _from_arcinfo(text, file)
        return text if re.match(r"\w+\s*\[", text) else None

    def with_prj(self, table: Table, file: InputFile) -> Table:
        """The table with the system, and the unit of its heights, that the .prj file gives."""
        return with_units(replace(table, crs=self.declared_crs(file)), height=stated_unit(_prj_text(file), "zunits"))


def _prj_text(file: InputFile) -> str:
    path = companion(file, ".prj")
    return path.read_text("utf-8-sig", "replace").strip() if path else ""


def _from_arcinfo(text: str, file: InputFile) -> str | None:
    """The older form of a .prj file, with a keyword on each line. GDAL reads it only from beside a grid."""
    if re.match(r"projection\s+unknown", text, re.I):
        return None
    rasterio = require("rasterio", "gis", f"Reading the .prj file of {file.label}")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "grid.asc").write_text(_SMALLEST_GRID, encoding="ascii")
        Path(folder, "grid.prj").write_text(text + "\n", encoding="utf-8")
        with rasterio.open(Path(folder, "grid.asc"), driver="AAIGrid") as grid:
            return str(grid.crs.to_string()) if grid.crs else None
