"""Numbers as people and programs spell them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben_interfaces import Bools, Floats, Ints

NULL_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nil", "nd", "undef", "nodata", "\\n", "-", "--", "---"}
    | {"—", "——", "–", "/", "\\", "*", "?", ".", "无", "空"}
)
NULL_NUMBERS = (
    -999.25,
    -999.0,
    -999.99,
    -9999.0,
    -9999.25,
    -9999.99,
    -99999.0,
    -999999.0,
    99999.0,
    999999.0,
    9999900.0,
)
_HUGE = 1e29

_SPACED_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.A)
_GROUPED = {
    decimal: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?", re.A)
    for decimal, group in (".,", ",.")
}


class NotANumber(Exception):
    """Some cells of a column cannot be read as numbers.

    Parameters
    ----------
    cells
        The indices of all that are wrong.
    problem
        The end of a sentence that starts with the first one's text.
    """

    def __init__(self, cells: list[int], problem: str) -> None:
        self.cells, self.problem = cells, problem


def parse_numbers(cells: NDArray[Any], decimal: str | None = None, stated: bool = False) -> Floats:
    """Text cells as numbers, NaN where a word or a blank says that there is none.

    Parameters
    ----------
    decimal
        The table's decimal mark, if known. It settles only cells such as 1,234 that can be read both ways.
    stated
        Whether the user gave that mark, so that it outranks the column's own spelling.
    """
    quick = cells
    if decimal == "," and not (np.strings.find(cells, ".") >= 0).any():
        quick = np.strings.replace(cells, ",", ".")
    if (decimal != "," or quick is not cells) and not (np.strings.find(cells, "_") >= 0).any():
        try:
            values = _blank_as_nan(quick).astype(float)
            if not np.isinf(values).any():
                return values
        except ValueError:
            pass
    texts = cells.tolist()
    distinct = dict.fromkeys(texts)
    own = decimal if stated else decimal_mark(distinct)
    # A column's own spelling counts first, unless all that it has are numbers like 1.234 in a table of commas.
    found = {text: _parse(text, own or decimal, sure=own is not None or decimal != ",") for text in distinct}
    if wrong := [index for index, text in enumerate(texts) if isinstance(found[text], str)]:
        raise NotANumber(wrong, str(found[texts[wrong[0]]]))
    return np.array([found[text] for text in texts], float)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark, if some cells can be read with only one of the two, and none with only the other."""
    marks = set()
    for text in texts:
        if "," in text or "." in text or not text.isascii():
            tidy = _tidy(text)
            readings = [mark for mark in ".," if _read(tidy, mark) is not None]
            if len(readings) == 1:
                marks.add(readings[0])
    return marks.pop() if len(marks) == 1 else None


def null_markers(values: Floats) -> tuple[Bools, Bools]:
    """Which values are markers such as -999.25, and which look like one but may be real."""
    marked = np.isin(values, NULL_NUMBERS) | (abs(values) >= _HUGE)
    null, doubtful = marked.copy(), np.zeros_like(marked)
    real = values[~marked & ~np.isnan(values)] if marked.any() else values[:0]
    for marker in np.unique(values[marked]) if len(real) else ():
        rows = values == marker
        # In dense data, or on a regular grid, the value is as common as others, and so no marker.
        dense = (abs(real - marker) < 1).sum() >= rows.sum()
        ordinary = dense or (rows.sum() > 1 and np.median(_repeats(real)) > 1)
        margin = np.ptp(real) / 10
        among_the_others = real.min() - margin <= marker <= real.max() + margin
        if among_the_others and (ordinary or rows.sum() == 1):
            null[rows], doubtful[rows] = False, not ordinary
    return null, doubtful


def _repeats(values: Floats) -> Ints:
    return np.unique(values, return_counts=True)[1]


def _blank_as_nan(cells: NDArray[Any]) -> NDArray[Any]:
    if (blank := cells == "").any():
        cells = cells.copy()
        cells[blank] = "nan"
    return cells


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("。", ".").replace("\u200b", "")
    text = re.sub(r"^['=]?\"?(.*?)\"?\s*(?:m|米|°|度)?$", r"\1", text.strip(), flags=re.S)
    text = re.sub(r"^[−–—-]\s*", "-", text)
    return re.sub(r"(?<=[\d.])d(?=[-+]?\d+$)", "e", _SPACED_GROUPS.sub("", text))


def _read(text: str, decimal: str) -> float | None:
    group = "," if decimal == "." else "."
    if group in text and not _GROUPED[decimal].fullmatch(text):
        return None
    text = text.replace(group, "").replace(decimal, ".")
    return float(text) if _PLAIN.fullmatch(text) and abs(float(text)) < np.inf else None


def _parse(text: str, decimal: str | None, sure: bool) -> float | str:
    """The value, or what is wrong with the text."""
    if unicodedata.normalize("NFKC", text).casefold().strip() in NULL_WORDS:
        return np.nan
    tidy = _tidy(text)
    point, comma = _read(tidy, "."), _read(tidy, ",")
    if point is None or comma is None or point == comma:
        value = comma if point is None else point
        return "is not a number. Correct it, or leave the cell empty." if value is None else value
    if (decimal is None and "," in tidy) or (not sure and "." in tidy):
        return f'can be {point:.15g} or {comma:.15g}. Add decimal = "." or decimal = "," beside the file\'s name.'
    return comma if decimal == "," else point
