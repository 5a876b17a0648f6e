"""From the cells of a text file or a sheet to a table: titles, headings, units, totals and blocks side by side."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben_interfaces import Bools, Ints
from graben_interfaces.reader import InputFile
from graben_interfaces.table import Table

SEARCHED_ROWS = 200
_NEARLY_FULL = 0.75  # the share of the usual cells that a row of data or of headings has, and a title lacks
_FOOT_ROWS = 20  # how far above the end totals and notes are looked for

_NUMBER = re.compile(r"[-+−]?(\d{1,3}([ ,.'’\u00a0\u202f]\d{3})+([.,]\d*)?|\d+([.,．]\d*)?|[.,]\d+)([eEdD][-+]?\d+)?")
_UNIT = re.compile(r"[(\[]?(m|km|cm|mm|ft|feet|met(er|re)s?|米|度|°|deg(rees?)?|ms|%|masl|m asl|t/m3)[)\]]?")
_TOTAL = re.compile(
    r"((grand |sub)?totals?|sum|average|mean|summe|gesamt|合\s*计|总\s*计|小\s*计|平\s*均值?)[:：]?", re.I
)
COMMENT_MARKS = ("#", "!", "//")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell.strip()) is not None


def heading_row(rows: Sequence[Sequence[str]], file: InputFile) -> int | None:
    """Which of the first rows holds the headings: the one with most known ones, else the last before the numbers."""
    numeric = [sum(map(is_number, row)) for row in rows]
    known = [_heading_score(row, below, file) for row, below in zip(rows, [*rows[1:], []], strict=False)]
    if max(known, default=0) >= 2:
        at = known.index(max(known))
        data = next((i for i in range(at + 1, len(rows)) if numeric[i] >= 2), at + 1)
        return max(i for i in range(at, max(data, at + 1)) if known[i] == known[at])
    filled = [sum(map(bool, row)) for row in rows]
    widths = Counter(width for width, count in zip(filled, numeric, strict=True) if count)
    if not widths:
        return 0 if rows else None
    width = widths.most_common(1)[0][0]
    first = next(i for i in range(len(rows)) if numeric[i] and filled[i] >= _NEARLY_FULL * width)
    above = [i for i in range(first) if filled[i] >= max(_NEARLY_FULL * width, 2) and not _is_units(rows[i])]
    return next((i for i in reversed(above) if not rows[i][0].startswith(COMMENT_MARKS) or known[i] > 0), None)


def _heading_score(row: Sequence[str], below: Sequence[str], file: InputFile) -> int:
    """How many known headings a row has, less its numbers, unless those head columns too, as seams 3 and 5 may."""
    known = [column for column, cell in enumerate(row) if cell and file.is_heading(cell)]
    over_numbers = sum(column < len(below) and is_number(below[column]) for column in known)
    return len({row[column] for column in known}) - (0 if over_numbers >= 2 else sum(map(is_number, row)))


def tabulate(cells: NDArray[Any], rows: Ints, file: InputFile, name: str = "") -> Table:
    """The table among `cells`, a 2D array of trimmed text whose rows have the numbers `rows` in the file."""
    filled = cells != ""
    if not (used := filled.any(axis=1)).all():
        cells, rows, filled = cells[used], rows[used], filled[used]
    top = cells[:SEARCHED_ROWS].tolist()
    at = heading_row(top, file)
    if at is None:
        headings, first = [""] * cells.shape[1], _first_data_row(top)
    else:
        headings, first = _headings(top, at, file)
    cells, rows, filled = cells[first:], rows[first:], filled[first:]
    if not (data := _data_rows(cells, rows, filled, None if at is None else top[at], file)).all():
        cells, rows, filled = cells[data], rows[data], filled[data]
    kept = [i for i, heading in enumerate(headings) if heading or filled[:, i].any()]
    if at is not None and (blocks := _blocks(headings, file)):
        above = top[at - 1] if at else [""] * len(headings)
        titles = [next(filter(None, above[block[0] : block[-1] + 1]), "") for block in blocks]
        return _stack(cells, rows, headings, dict(zip(_titles(titles), blocks, strict=True)), file, name)
    names = _distinct([headings[i] or f"column {i + 1}" for i in kept])
    return Table({heading: cells[:, i] for heading, i in zip(names, kept, strict=True)}, name, rows)


def _is_units(row: Sequence[str]) -> bool:
    cells = [unicodedata.normalize("NFKC", cell).casefold() for cell in row if cell]
    units = sum(bool(_UNIT.fullmatch(cell) or re.fullmatch(r"\(.*\)|\[.*\]", cell)) for cell in cells)
    rules = sum(not cell.strip("-=") for cell in cells)
    return not any(map(is_number, cells)) and (rules == len(cells) or 0 < 2 * units >= len(cells) - rules)


def _first_data_row(top: list[list[str]]) -> int:
    """In a file without headings, titles are the leading rows with few numbers or with unusually many words."""
    words = [sum(bool(cell) and not is_number(cell) for cell in row) for row in top]
    usual = Counter(reversed(words)).most_common(1)[0][0] if top else 0
    return next((i for i, row in enumerate(top) if sum(map(is_number, row)) >= 2 and words[i] < usual + 2), 0)


def _headings(top: list[list[str]], at: int, file: InputFile) -> tuple[list[str], int]:
    """The headings, completed from a second heading row and a row of units, and the index of the row after them."""
    headings = [cell.lstrip("#! ") or cell for cell in top[at]]
    if at and not any(map(is_number, top[at - 1])) and sum(map(bool, top[at - 1])) > 1:
        headings = [own or above for own, above in zip(headings, top[at - 1], strict=True)]
    after = at + 1
    for row in top[at + 1 : at + 3]:
        if _is_units(row):
            units = [cell.strip("()[]（）-=") for cell in row]
            headings = [f"{h} ({unit})" if h and unit else h for h, unit in zip(headings, units, strict=True)]
        elif not any(map(is_number, row)) and sum(file.is_heading(cell) for cell in row if cell) >= 2:
            headings = [
                below if below and not file.is_heading(own) else own for own, below in zip(headings, row, strict=True)
            ]
        else:
            break
        after += 1
    return headings, after


def _data_rows(cells: NDArray[Any], rows: Ints, filled: Bools, heading: list[str] | None, file: InputFile) -> Bools:
    """False for repeated headings, comments, and the totals and notes at the foot."""
    if not len(cells):
        return np.ones(0, bool)
    data = ~_comments(cells, rows, file)
    if heading:
        column = next(i for i, cell in enumerate(heading) if cell)
        again = np.flatnonzero(cells[:, column] == heading[column])
        data[again] &= (cells[again] != np.array(heading, cells.dtype)).any(axis=1)
    for i in range(len(cells) - 1, max(len(cells) - _FOOT_ROWS, 0), -1):
        row = cells[i, filled[i]].tolist()
        note = not any(map(is_number, row)) and len(row) <= filled[0].sum() / 2
        if data[i] and not (note or _TOTAL.fullmatch(row[0])):
            break
        if data[i]:
            file.monitor.warn(f'{file.label}, row {rows[i]}: "{row[0][:40]}" is taken for a note or total, not data.')
        data[i] = False
    return data


def _comments(cells: NDArray[Any], rows: Ints, file: InputFile) -> Bools:
    """The rows that are comments. The first that could be data is reported."""
    comments: Bools = np.logical_or.reduce([np.strings.startswith(cells[:, 0], mark) for mark in COMMENT_MARKS])
    marked = np.flatnonzero(comments).tolist()
    may_be_names = len(marked) > len(cells) / 2 or not any(map(is_number, cells[:SEARCHED_ROWS, 0].tolist()))
    warned = False
    for i in marked:
        # "#12" may be a hole's name and "#N/A" a missing value, but only in a row that has data.
        first, *others = cells[i].tolist()
        numbers = sum(map(is_number, others))
        if numbers and (first.upper() == "#N/A" or (may_be_names and first[1:2] != " ")):
            comments[i] = False
        elif numbers >= 2 and not warned:
            file.monitor.warn(f'{file.label}, row {rows[i]} starts with "{first[:20]}", and is taken for a comment.')
            warned = True
    return comments


def _blocks(headings: list[str], file: InputFile) -> list[list[int]]:
    """The columns of each block, if the same known headings repeat from left to right."""
    named = [i for i, heading in enumerate(headings) if heading]
    texts = [headings[i] for i in named]
    width = texts.index(texts[0], 1) if texts[0] in texts[1:] else 0
    if width < 2 or texts != texts[:width] * (len(texts) // width) or not any(map(file.is_heading, texts[:width])):
        return []
    return [named[start : start + width] for start in range(0, len(named), width)]


def _titles(titles: list[str]) -> list[str]:
    """What stands above each block, as in "Hole: ZK1", if that tells them apart; else their numbers."""
    names = [re.sub(r"^[^:：]*[:：]\s*", "", title) for title in titles]
    return names if all(names) and len(set(names)) == len(names) else [f"block {i + 1}" for i in range(len(names))]


def _stack(
    cells: NDArray[Any], rows: Ints, headings: list[str], blocks: dict[str, list[int]], file: InputFile, name: str
) -> Table:
    stacked = np.concatenate([cells[:, block] for block in blocks.values()])
    numbers, titles = np.tile(rows, len(blocks)), np.repeat(list(blocks), len(rows))
    filled = (stacked != "").sum(axis=1)
    for i in np.flatnonzero(filled == 1)[:20]:
        file.monitor.warn(
            f'{file.label}, row {numbers[i]}: "{"".join(stacked[i].tolist())[:40]}" stands alone in {titles[i]} '
            f"of the {len(blocks)} blocks side by side, and is left out."
        )
    names = _distinct([headings[i] for i in next(iter(blocks.values()))])
    columns = dict(zip(names, stacked[filled > 1].T, strict=True)) | {"block title": titles[filled > 1]}
    return Table(columns, name, numbers[filled > 1])


def _distinct(headings: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for heading in headings:
        seen[heading] += 1
        names.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
    return names
