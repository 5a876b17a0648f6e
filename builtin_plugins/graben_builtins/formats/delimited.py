"""CSV, TSV and text in columns."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from graben_builtins.formats.geometry import WKT, expand_wkt
from graben_builtins.formats.layout import COMMENT_MARKS, SEARCHED_ROWS, heading_row, is_number, tabulate
from graben_interfaces import Ints, Options
from graben_interfaces.reader import MAX_CELLS, InputFile, TableReader
from graben_interfaces.table import TEXT, Table

SPACE = " "
_SEPARATORS = ("\t", ";", ",", "|", "，", "；", SPACE)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_CHUNK = 50_000
_TRUST_IN_BLANKS = 0.6  # blanks also stand inside names and around other separators


class DelimitedOptions(Options):
    separator: str | None = Field(None, min_length=1, max_length=1, description='By default detected; " " for blanks.')


class DelimitedReader(TableReader):
    """CSV, TSV and text in columns, with any separator, titles and comments."""

    extensions = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xyz", ".asc", ".prn")
    Options = DelimitedOptions

    def read(self, file: InputFile) -> list[Table]:
        lines = file.text().split("\n")
        if re.match(r"\s*<(!doctype|html|\?xml|table)", file.opening, re.I):
            raise file.error("this is a web page or XML, not a table. Open it in a spreadsheet and save it as xlsx.")
        stated = re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.I)
        if stated:
            lines[0] = ""
        separator = self.options.separator or (stated[1] if stated else _separator(lines, file))
        if separator in ",，" and self.options.separator is None:
            separator, lines = ",", _with_plain_commas(lines)
        cells, rows, widths = split_cells(lines, separator, file)
        table = tabulate(cells, rows, file)
        _refuse_shifted_rows(table, cells, rows, widths, separator, file)
        return [expand_wkt(table)]


def _with_plain_commas(lines: list[str]) -> list[str]:
    """A Chinese keyboard slips full-width commas in. They separate wherever a row is short of plain ones."""
    if "，" not in "".join(lines):
        return lines
    counts = Counter(line.count(",") for line in lines[:SEARCHED_ROWS] if "," in line and "，" not in line)
    usual = counts.most_common(1)[0][0] if counts else np.inf
    return [line.replace("，", ",") if line.count(",") < usual else line for line in lines]


def split_cells(lines: list[str], separator: str, file: InputFile) -> tuple[NDArray[Any], Ints, Ints]:
    """The trimmed cells as a 2D array, the line on which each row starts, and how many cells it has."""
    chunks, rows, widths = [], [], []
    for flat, numbers, counts in _chunks(lines, separator, file):
        width = max(int(counts.max()), 1)
        if width * len(lines) > MAX_CELLS:
            raise file.error(f"{len(lines):,} rows of up to {width:,} cells exceed the limit of {MAX_CELLS:,} cells.")
        if (counts == width).all():
            chunk = np.array(flat, TEXT).reshape(-1, width)
        else:
            padded = np.full((len(counts), width), "", object)
            padded[np.arange(width) < counts[:, None]] = flat
            chunk = padded.astype(TEXT)
        chunks.append(np.strings.strip(chunk))
        rows.append(numbers)
        widths.append(counts)
    cells = np.zeros((sum(map(len, chunks)), max(chunk.shape[1] for chunk in chunks)), TEXT, order="F")
    start = 0
    for chunk in chunks:
        cells[start : start + len(chunk), : chunk.shape[1]] = chunk
        start += len(chunk)
    return cells, np.concatenate(rows), np.concatenate(widths)


def _chunks(lines: list[str], separator: str, file: InputFile) -> Iterator[tuple[list[str], Ints, Ints]]:
    """The cells in a flat list, the line numbers and the cells per row, in pieces that keep memory low."""
    while len(lines) > 1 and not lines[-1]:
        lines.pop()
    if separator != SPACE and '"' in "".join(lines):
        records = _quoted_records(lines, separator, file)
        while batch := list(islice(records, _CHUNK)):
            numbers, rows = zip(*batch, strict=True)
            yield list(chain.from_iterable(rows)), np.array(numbers), np.array(list(map(len, rows)))
        return
    for start in range(0, len(lines), _CHUNK):
        chunk = lines[start : start + _CHUNK]
        joined = separator.join(chunk)
        if separator != SPACE:
            flat, counts = joined.split(separator), [line.count(separator) + 1 for line in chunk]
        elif re.search(r'["(\[（#]', joined):
            words = list(map(split_words, chunk))
            flat, counts = list(chain.from_iterable(words)), list(map(len, words))
        else:
            flat, counts = joined.split(), [len(line.split()) for line in chunk]
        yield flat, start + 1 + np.arange(len(chunk)), np.array(counts)


def _quoted_records(lines: list[str], separator: str, file: InputFile) -> Iterator[tuple[int, list[str]]]:
    # An odd quote in a comment must not swallow the rows after it.
    ended = ((line.replace('"', "") if line.startswith("# ") else line) + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    number = 1
    unclosed = "a quotation mark opens here and swallows the rows below. Close or remove it."
    try:
        for record in reader:
            if reader.line_num > number and _swallows_rows(record, separator, reader.line_num == len(lines)):
                raise file.error(unclosed, number)
            yield number, record
            number = reader.line_num + 1
    except csv.Error:
        raise file.error(unclosed, number) from None


def _swallows_rows(record: list[str], separator: str, last: bool) -> bool:
    inner = [line for cell in record for line in cell.split("\n")[1:]]
    return (last and record[-1].endswith("\n")) or any(sum(map(is_number, s.split(separator))) >= 2 for s in inner)


def split_words(line: str) -> list[str]:
    """Split at blanks, but keep quoted names whole and a unit such as "(m)" with its heading."""
    words: list[str] = []
    for quoted, plain in _WORD.findall(line):
        if words and (words == ["#"] or (plain[:1] in ("(", "[", "（") and words[-1][-1:] not in ")]）")):
            words[-1] += f" {quoted or plain}"
        else:
            words.append(quoted or plain)
    return words


def _split(lines: Sequence[str], separator: str) -> list[list[str]]:
    if separator == SPACE:
        return list(map(split_words, lines))
    return [next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), []) for line in lines]


def _separator(lines: list[str], file: InputFile) -> str:
    """The separator that turns most of the text into numbers and known headings."""
    filled = list(islice((line for line in lines if line.strip()), SEARCHED_ROWS))
    sample = [line for line in filled if not line.startswith(COMMENT_MARKS)] or filled

    def score(separator: str) -> float:
        rows = [row for row in _split(sample, separator) if len(row) > 1]
        understood = sum(len(cell) + 1 for row in rows for cell in row if is_number(cell) or WKT.match(cell))
        understood += sum(len(cell) + 1 for row in rows[:20] for cell in row if file.is_heading(cell))
        return understood * (_TRUST_IN_BLANKS if separator == SPACE else 1) + len(rows) / 1000

    return max((s for s in _SEPARATORS if s == SPACE or any(s in line for line in sample)), key=score)


def _refuse_shifted_rows(
    table: Table, cells: NDArray[Any], rows: Ints, widths: Ints, separator: str, file: InputFile
) -> None:
    """A row with more cells than there are headings has its values under the wrong ones."""
    if not len(table) or table.rows is None:
        return
    data = np.flatnonzero(np.isin(rows, table.rows))
    above = [i for i in range(data[0]) if any(cells[i].tolist())]
    at = heading_row(cells[[*above, *data[:SEARCHED_ROWS]]][:SEARCHED_ROWS].tolist(), file)
    headed = at is not None and at < len(above)
    expected = widths[above[at or 0]] if headed else Counter(widths[data[:SEARCHED_ROWS]].tolist()).most_common(1)[0][0]
    unnamed = sum(heading.startswith("column ") for heading in list(table.columns)[-2:])
    if headed and unnamed == 2 and separator == "," and not any("." in cell for cell in cells[data[0]].tolist()):
        expected = max(i for i, cell in enumerate(cells[above[at or 0]].tolist(), 1) if cell)
    long = data[widths[data] > expected]
    wrong = long[(cells[long, expected:] != "").any(axis=1)]
    fix = "Quote any value that holds the separator, such as a decimal comma, or add the missing heading."
    if separator == SPACE:
        wrong = data[widths[data] != expected]
        fix = "With blanks as the separator, quote names that hold blanks and write NA for a missing value."
    if len(wrong):
        raise file.error(f"{widths[wrong[0]]} values stand in {expected} columns. {fix}", int(rows[wrong[0]]))
