"""Which rows of a table form one line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben.io.inputs.fields import ORDER, PART
from graben.io.inputs.table import InputTable
from graben_interfaces import Floats, Ints


def split_lines(table: InputTable, xy: Floats, labels: Sequence[NDArray[Any]]) -> list[Ints]:
    """The rows of each line, in file order.

    A line ends where a label, the part or the file changes, and at a row without coordinates. Where the file marks
    no parts, it also ends on returning to its first point.
    """
    keys = [table.origin, *labels]
    marked = table.parts is not None or table.has(PART)
    if marked:
        keys.append(table.text(PART, fill_down=True) if table.parts is None else table.parts)
    elif not any((label != "").any() for label in labels):
        keys.append(_paragraphs(table))
    blank = np.isnan(xy.sum(axis=1))
    starts = np.logical_or.reduce([blank[1:], blank[:-1], *(key[1:] != key[:-1] for key in keys)])
    runs: list[Ints] = [run for run in np.split(np.arange(len(xy)), np.flatnonzero(starts) + 1) if not blank[run[0]]]
    if table.has(ORDER) and table.parts is None:
        order = table.numbers(ORDER)
        runs = [run[np.argsort(order[run])] if len(np.unique(order[run])) == len(run) else run for run in runs]
    return runs if marked else [ring for run in runs for ring in _rings(run, xy)]


def _paragraphs(table: InputTable) -> Ints:
    """Where nothing else tells lines apart, a blank row or a comment ends one, unless that leaves single points."""
    paragraph = np.cumsum((np.diff(table.rows, prepend=table.rows[0]) > 1) & (np.diff(table.origin, prepend=0) == 0))
    if not paragraph[-1] or np.bincount(paragraph).min() < 2:
        return np.zeros_like(paragraph)
    table.job.monitor.warn(
        f"{table.label} names no lines, so its blank rows are taken to part {paragraph[-1] + 1} of them."
    )
    return paragraph


def _rings(run: Ints, xy: Floats) -> list[Ints]:
    """Rings listed one after another. A line whose rest does not close is left whole: it only touches itself."""
    rings, rest = [], run
    while len(rest):
        home = np.flatnonzero((xy[rest] == xy[rest[0]]).all(axis=1))
        home = home[home >= 3]
        if not len(home):
            return [run]
        rings.append(rest[: home[-1] + 1])
        rest = rest[home[-1] + 1 :]
    return rings
