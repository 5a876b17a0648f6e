"""AGS ground investigation data: LOCA gives collars, GEOL intervals and HORN surveys."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

# Graben's headings for each group, and the AGS headings that may hold them, best first.
_MEANINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "LOCA": {
        "easting": ("LOCA_NATE", "LOCA_LOCX"),
        "northing": ("LOCA_NATN", "LOCA_LOCY"),
        "elevation": ("LOCA_GL", "LOCA_LOCZ"),
        "length": ("LOCA_FDEP",),
    },
    "GEOL": {
        "from": ("GEOL_TOP",),
        "to": ("GEOL_BASE",),
        "unit": ("GEOL_GEOL", "GEOL_FORM", "GEOL_BGS", "GEOL_GEO2", "GEOL_LEG"),
    },
    "HORN": {"depth": ("HORN_TOP",), "azimuth": ("HORN_ORNT",), "dip": ("HORN_INCL",)},
}
_START = r'\s*"GROUP"\s*,\s*"\w+"\s*\n\s*"HEADING"|\s*"\*\*\w+"\s*\n\s*"\*'
_KINK = 0.001  # the length of hole, in the file's unit, over which one straight section turns into the next
_GRIDS = {"OSGB": "EPSG:27700", "OSI": "EPSG:29902", "ITM": "EPSG:2157"}


@dataclass
class _Group:
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    records: list[list[str]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


class AgsReader(TableReader):
    """AGS3 and AGS4 boreholes: a table per group."""

    extensions = (".ags",)

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return True if re.match(_START, file.opening) else None

    def declared_crs(self, file: InputFile) -> str | None:
        return next((table.crs for table in self.read(file) if table.crs), None)

    def read(self, file: InputFile) -> list[Table]:
        groups = _groups(file)
        if "HORN" in groups:
            groups["HORN"] = _stations(groups["HORN"])
        elif "LOCA" in groups and "LOCA_INCL" in groups["LOCA"].headings:
            groups["HORN"] = _stations(_whole_holes(groups["LOCA"]))
        return [_table(name, group, file) for name, group in groups.items() if group.records]


def _groups(file: InputFile) -> dict[str, _Group]:
    groups: dict[str, _Group] = {}
    name, group = "", _Group()
    for row, descriptor, cells in _records(file):
        if descriptor == "GROUP":
            name = cells[0]
            group = groups.setdefault(name, _Group())
        elif descriptor == "HEADING":
            if group.records and cells != group.headings:
                raise file.error(f"{name} comes again with other headings. Merge the two groups.", row)
            group.headings = cells
        elif descriptor == "UNIT":
            group.units = cells
        elif descriptor == "DATA" and len(cells) == len(group.headings):
            group.records.append([cell.strip() for cell in cells])
            group.rows.append(row)
        elif descriptor == "DATA" and name in _MEANINGS:
            raise file.error(
                f"{len(cells)} values stand under the {len(group.headings)} headings of {name}. "
                "Check the row's quotation marks.",
                row,
            )
    return groups


def _records(file: InputFile) -> Iterator[tuple[int, str, list[str]]]:
    """Each record's row, descriptor and cells, in the terms of AGS4."""
    reader = csv.reader(f"{line}\n" for line in file.text().split("\n"))
    lines = [(reader.line_num, cells) for cells in reader if any(cells)]
    if file.opening.lstrip().startswith('"**'):
        return _from_version_3(lines)
    return ((row, cells[0], cells[1:]) for row, cells in lines)


def _from_version_3(lines: list[tuple[int, list[str]]]) -> Iterator[tuple[int, str, list[str]]]:
    """AGS3 marks groups and headings with stars, breaks long lines, and calls the group of locations HOLE."""

    def renamed(name: str) -> str:
        return re.sub(r"^HOLE(?=_|$)", "LOCA", name.strip("*? "))

    records: list[tuple[int, str, list[str]]] = []
    for row, cells in lines:
        _, descriptor, earlier = records[-1] if records else (0, "", [])
        if cells[0].startswith("**"):
            records.append((row, "GROUP", [renamed(cells[0])]))
        elif cells[0].startswith("*") and descriptor == "GROUP":
            records.append((row, "HEADING", [renamed(cell) for cell in cells if cell]))
        elif cells[0].startswith("*") and descriptor == "HEADING":
            earlier += [renamed(cell) for cell in cells if cell]
        elif cells[0] == "<UNITS>":
            records.append((row, "UNIT", ["", *cells[1:]]))
        elif cells[0] == "<CONT>":
            earlier[1:] = [start + rest for start, rest in zip_longest(earlier[1:], cells[1:], fillvalue="")]
        else:
            records.append((row, "DATA", cells))
    return iter(records)


def _whole_holes(locations: _Group) -> _Group:
    """HORN from the one direction that AGS3 gives each hole among its locations."""
    sections = _Group(["LOCA_ID", "HORN_TOP", "HORN_ORNT", "HORN_INCL"], rows=locations.rows)
    for record in locations.records:
        cells = dict(zip(locations.headings, record, strict=True))
        sections.records.append([cells["LOCA_ID"], "0", cells.get("LOCA_ORNT", ""), cells["LOCA_INCL"]])
    return sections


def _stations(sections: _Group) -> _Group:
    """HORN as a survey. Each of its records is a straight section, so it gives a station at either end.

    Records without an inclination give the bearing of trial pits, and are no survey.
    """
    stations = _Group(sections.headings, sections.units)
    for record, row in zip(sections.records, sections.rows, strict=True):
        cells = dict(zip(sections.headings, record, strict=True))
        if not cells.get("HORN_INCL"):
            continue
        stations.records.append(record)
        stations.rows.append(row)
        with suppress(KeyError, ValueError):
            end = float(cells["HORN_BASE"]) - _KINK
            if end > float(cells["HORN_TOP"]):
                stations.records.append(list((cells | {"HORN_TOP": f"{end:.15g}"}).values()))
                stations.rows.append(row)
    return stations


def _table(name: str, group: _Group, file: InputFile) -> Table:
    columns = dict(zip(group.headings, zip(*group.records, strict=True), strict=True))
    units = dict(zip(group.headings, group.units, strict=False))
    known = {}
    for meaning, headings in [("hole", ("LOCA_ID",)), *_MEANINGS.get(name, {}).items()]:
        heading = next((heading for heading in headings if any(columns.get(heading, ()))), None)
        if heading is not None:
            known[f"{meaning} ({units[heading]})" if units.get(heading) else meaning] = columns[heading]
        if heading == "GEOL_LEG":
            file.monitor.warn(f"{file.label} names no formations in GEOL, so the units are the codes of GEOL_LEG.")
    grids = set(columns.get("LOCA_GREF", ())) - {""}
    crs = _GRIDS.get(grids.pop()) if len(grids) == 1 and any(columns.get("LOCA_NATE", ())) else None
    return Table(known | columns, name, np.array(group.rows), crs=crs)
