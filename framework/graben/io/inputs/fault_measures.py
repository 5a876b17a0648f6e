"""The throw, dip, dip direction and age that a fault file states, as numbers or in words."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from graben.io.inputs.crs import model_azimuths
from graben.io.inputs.fault_words import COMPASS, word
from graben.io.inputs.fields import AGE, DIP, DIP_DIRECTION, THROW, Field
from graben.io.inputs.numbers import NotANumber, parse_numbers
from graben.io.inputs.table import InputTable
from graben_interfaces import Floats, InputError
from graben_interfaces.table import TEXT


@dataclass(frozen=True, eq=False)
class Measures:
    """One value per row of a table, NaN where none is stated."""

    throw: Floats
    dip: Floats
    dip_direction: Floats
    age: Floats


def read_measures(table: InputTable) -> Measures:
    """The four columns, checked. A throw's sign is dropped."""
    return Measures(
        throw=abs(_measure(table, THROW, -np.inf, np.inf)),
        dip=_measure(table, DIP, 0, 90),
        dip_direction=model_azimuths(table.job, _measure(table, DIP_DIRECTION, 0, 360)),
        age=_measure(table, AGE, -np.inf, np.inf),
    )


def largest(values: Floats) -> float | None:
    """The largest of the values that are stated, or None."""
    known = values[~np.isnan(values)]
    return float(known.max()) if len(known) else None


def middle(values: Floats) -> float | None:
    """The middle one of the values that are stated, or None. It is never a mean, which would fail across north."""
    known = np.sort(values[~np.isnan(values)])
    return float(known[len(known) // 2]) if len(known) else None


def _measure(table: InputTable, field: Field, low: float, high: float) -> Floats:
    heading = table.heading(field)
    if heading is None:
        return np.full(len(table), np.nan)
    try:
        values = table.numbers(field)
    except InputError:
        cells = table.cells(heading).tolist()
        found = {text: _described(text, field) for text in dict.fromkeys(cells)}
        unread = [text for text, value in found.items() if value is None]
        if unread and field is not AGE:
            raise
        if unread:
            table.job.monitor.warn(f'{table.label}: "{heading}" holds words such as "{unread[0]}", which are not used.')
        values = np.array([found[text] for text in cells], float) * (
            table.metres_per_unit(heading) if field.length else 1
        )
    if (outside := (values < low) | (values > high)).any():
        row = int(outside.argmax())
        raise InputError(f'{table.place(row)}: "{heading}" is {values[row]:g}. Give degrees from {low} to {high}.')
    return values


def _described(text: str, field: Field) -> float | None:
    """A compass point, a range such as 0~15 (a throw's largest, a dip's middle), or "(best, least, most)"."""
    if field is DIP_DIRECTION and word(text) in COMPASS:
        return COMPASS[word(text)]
    estimate = re.fullmatch(r"(?:\(|(?=[^,]*,[^,]*,.*\)))([^,]*)(?:,[^,]*){1,2}\)", text)
    ends = [estimate[1]] if estimate else re.split(r"(?<=[\d°m])\s*[-~–—]\s*(?=\d)", text, maxsplit=1)
    try:
        values = parse_numbers(np.array(ends, TEXT))
    except NotANumber:
        return None
    if field is DIP_DIRECTION and np.ptp(values) > 180:
        return float((values.mean() + 180) % 360)
    return float(values.max() if field is THROW else values.mean())
