"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import datetime
import re
import zipfile
from typing import Any

import numpy as np

from graben_builtins.formats.layout import tabulate
from graben_interfaces.reader import MAX_FILE_BYTES, InputFile, TableReader
from graben_interfaces.table import TEXT, Table

_MAX_SHEET_CELLS = 30_000_000
_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"


class WorkbookReader(TableReader):
    """Workbooks in xlsx, xls, xlsb and ods format: a table per sheet."""

    extensions = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".et")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        if file.head.startswith(_ZIP):
            return True if b"xl/" in file.head or b"opendocument.spreadsheet" in file.head else None
        return file.head.startswith(_OLE)

    def read(self, file: InputFile) -> list[Table]:
        import python_calamine

        try:
            if file.head.startswith(_ZIP):
                _refuse_oversized(file)
            with file.path.open("rb") as stream:
                book = python_calamine.CalamineWorkbook.from_filelike(stream)
            sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        except python_calamine.PasswordError:
            raise file.error("the workbook has a password. Save a copy without one.") from None
        except (python_calamine.CalamineError, zipfile.BadZipFile) as error:
            raise file.error(f"the workbook is damaged ({error}). Open it and save it again.") from None
        return [_table(sheet, file) for sheet in sheets if sheet.height]


def _refuse_oversized(file: InputFile) -> None:
    with zipfile.ZipFile(file.path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_FILE_BYTES / 2:
            raise file.error(
                f"the workbook unpacks to {unpacked / 1e9:.1f} GB, over the limit of {MAX_FILE_BYTES / 2e9:.0f} GB. "
                "Save the sheet that is needed as CSV."
            )
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]*\.xml", member):
                _refuse_sprawl(archive, member, file)


def _refuse_sprawl(archive: zipfile.ZipFile, member: str, file: InputFile) -> None:
    """A sheet is held as a full rectangle, so one value in a far corner can take all memory."""
    with archive.open(member) as stream:
        declared = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
    if declared and _column(declared[1]) * int(declared[2]) <= _MAX_SHEET_CELLS:
        return
    # The declared range also covers cells that are only formatted.
    filled = re.findall(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)><(?!/)', archive.read(member))
    letters = max({column for column, _ in filled}, key=_column, default=b"A")
    last = max((int(row) for _, row in filled), default=1)
    if _column(letters) * last > _MAX_SHEET_CELLS:
        raise file.error(
            f"a sheet has values as far as column {letters.decode()} and row {last:,}, over the limit of "
            f"{_MAX_SHEET_CELLS:,} cells. Clear the stray cells, or save the sheet as CSV."
        )


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _table(sheet: Any, file: InputFile) -> Table:
    top, left = sheet.start
    cells = np.strings.strip(np.array([list(map(_text, row)) for row in sheet.to_python()], TEXT))
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        if top <= first < top + len(cells) and left <= column < left + cells.shape[1]:
            cells[first - top : last - top + 1, column - left] = cells[first - top, column - left]
    return tabulate(cells, top + 1 + np.arange(len(cells)), file, sheet.name)


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
