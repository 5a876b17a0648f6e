"""Whole columns as text at once, several times faster than Python prints one number after another.

A field is an array of bytes with a row per value. Its rows are padded to one width with a byte that UTF-8 never
uses, so fields can be laid side by side, and deleting that byte leaves the lines of text.

>>> lines(["v ", decimal_field(np.array([-0.25, 12.0])), " ", integer_field(np.array([7, 10500])), "\\n"])
b'v -0.250000 7\\nv 12.000000 10500\\n'
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graben_interfaces import Bools, Floats

Field: TypeAlias = NDArray[np.uint8]

DECIMALS = 6
"""Micrometres."""

_PAD = 0xFF
_CHUNK = 8192  # rows; few enough that their fields stay in the cache
_LARGEST = 1e9  # above it a float has no six decimals to print
_GROUP = 1000  # numbers are printed three digits at a time, by looking them up


def _look_up_table(pattern: str, *, trim_zeros: bool = False) -> NDArray[np.uint32]:
    """The text of each group of digits, in the four bytes of one integer."""
    texts = (pattern % group for group in range(_GROUP))
    padded = ((text.rstrip("0") if trim_zeros else text).encode().rjust(4, bytes([_PAD])) for text in texts)
    return np.frombuffer(b"".join(padded), np.uint32)


_INNER = _look_up_table("%03d")
_LEADING = _look_up_table("%d")
_TRAILING = _look_up_table("%03d", trim_zeros=True)
_AFTER_POINT = _look_up_table(".%03d")
_ALL_AFTER_POINT = np.r_[np.frombuffer(b"\xff\xff.0", np.uint32), _look_up_table(".%03d", trim_zeros=True)[1:]]
_NOTHING = _TRAILING[0]


def chunks(count: int) -> Iterator[slice]:
    """Ranges of rows to print one after another."""
    return (slice(start, start + _CHUNK) for start in range(0, count, _CHUNK))


def lines(fields: Sequence[Field | str]) -> bytes:
    """The fields side by side, row after row. A string stands in every row."""
    count = next(len(field) for field in fields if not isinstance(field, str))
    columns = [np.frombuffer(field.encode(), np.uint8)[None] if isinstance(field, str) else field for field in fields]
    table = np.hstack([np.broadcast_to(column, (count, column.shape[1])) for column in columns])
    return table.tobytes().translate(None, bytes([_PAD]))


def text_field(texts: Sequence[str]) -> Field:
    """Any texts, in UTF-8."""
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    encoded = [text.encode(errors="backslashreplace") for text in numbers]
    width = max(map(len, encoded), default=0)
    padded = b"".join(text.ljust(width, bytes([_PAD])) for text in encoded)
    return np.frombuffer(padded, np.uint8).reshape(len(encoded), width)[list(map(numbers.__getitem__, texts))]


def integer_field(values: NDArray[Any]) -> Field:
    """Whole numbers."""
    return _field(_whole_groups(np.abs(values.astype(np.int64) if values.dtype.kind == "i" else values)), values < 0)


def decimal_field(values: Floats, *, shortest: bool = False) -> Field:
    """Numbers with six decimals. With `shortest`, zeros at the end are dropped but for one, and NaN is blank."""
    blank = np.isnan(values) & shortest
    size = np.where(blank, 0.0, np.abs(values.astype(float)))
    if not (size < _LARGEST).all():
        texts = [repr(round(value, DECIMALS)) if shortest else f"{value:.6f}" for value in values.tolist()]
        return text_field(np.where(blank, "", texts).tolist())
    whole, fraction = np.divmod(np.rint(size * _GROUP**2).astype(np.int64), _GROUP**2)
    thousandths, millionths = np.divmod(fraction, _GROUP)
    if shortest:
        decimals = [
            np.where(millionths, _AFTER_POINT[thousandths], _ALL_AFTER_POINT[thousandths]),
            _TRAILING[millionths],
        ]
    else:
        decimals = [_AFTER_POINT[thousandths], _INNER[millionths]]
    field = _field([*_whole_groups(whole), *decimals], negative=(values < 0) & (whole + fraction > 0))
    field[blank] = _PAD
    return field


def _whole_groups(numbers: NDArray[Any]) -> list[NDArray[np.uint32]]:
    """The groups of digits of numbers that are not negative, the highest first."""
    rest = numbers.astype(np.uint64)
    groups: list[NDArray[np.uint32]] = []
    while not groups or rest.any():
        higher = rest // _GROUP
        group = (rest - higher * _GROUP).astype(np.intp)
        text = np.where(higher > 0, _INNER[group], _LEADING[group])
        groups.append(np.where(rest > 0, text, _NOTHING) if groups else text)
        rest = higher
    return groups[::-1]


def _field(groups: list[NDArray[np.uint32]], negative: Bools) -> Field:
    field = np.column_stack(groups).view(np.uint8)
    field[negative, 0] = ord("-")  # a whole group leaves its first byte free
    return field
