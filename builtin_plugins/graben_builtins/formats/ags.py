"""AGS4 ground investigation data: LOCA gives collars, GEOL intervals and HORN surveys."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass, field
from itertools import compress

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
_GRIDS = {"OSGB": "EPSG:27700", "OSI": "EPSG:29902", "ITM": "EPSG:2157"}


@dataclass
class _Group:
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    records: list[list[str]] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


class AgsReader(TableReader):
    """AGS4 boreholes: a table per group."""

    extensions = (".ags",)

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return True if re.match(r'\s*"GROUP"\s*,\s*"\w+"\s*\n\s*"HEADING"', file.opening) else None

    def declared_crs(self, file: InputFile) -> str | None:
        return next((table.crs for table in self.read(file) if table.crs), None)

    def read(self, file: InputFile) -> list[Table]:
        if file.opening.lstrip().startswith('"**'):
            raise file.error("this is AGS3. Convert it to AGS4.")
        groups = _groups(file)
        if "HORN" in groups:
            _keep_inclined(groups["HORN"])
        return [_table(name, group, file) for name, group in groups.items() if group.records]


def _groups(file: InputFile) -> dict[str, _Group]:
    groups: dict[str, _Group] = {}
    name, group = "", _Group()
    reader = csv.reader(f"{line}\n" for line in file.text().split("\n"))
    for descriptor, *cells in filter(None, reader):
        if descriptor == "GROUP":
            name = cells[0]
            group = groups.setdefault(name, _Group())
        elif descriptor == "HEADING":
            if group.records and cells != group.headings:
                raise file.error(f"{name} comes again with other headings. Merge the two groups.", reader.line_num)
            group.headings = cells
        elif descriptor == "UNIT":
            group.units = cells
        elif descriptor == "DATA" and len(cells) == len(group.headings):
            group.records.append([cell.strip() for cell in cells])
            group.rows.append(reader.line_num)
        elif descriptor == "DATA" and name in _MEANINGS:
            raise file.error(
                f"{len(cells)} values stand under the {len(group.headings)} headings of {name}. "
                "Check the row's quotation marks.",
                reader.line_num,
            )
    return groups


def _keep_inclined(group: _Group) -> None:
    """HORN also gives the bearing of trial pits, which is no survey."""
    kept = [dict(zip(group.headings, record, strict=True)).get("HORN_INCL") for record in group.records]
    group.records, group.rows = list(compress(group.records, kept)), list(compress(group.rows, kept))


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
