"""The properties in a table of samples: their headings and units, and their cells as checked numbers."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from graben.analysis.resources.composites import named_rows
from graben.analysis.resources.properties import DENSITY, Property
from graben.io.inputs import Field, InputTable
from graben.io.inputs.fields import parse_heading, plain
from graben.io.project.resources import QualitySettings
from graben_interfaces import Bools, Floats, InputError
from graben_interfaces.table import TEXT


@dataclass(frozen=True)
class _Kind:
    """A usual property of coal.

    Attributes
    ----------
    headings
        Other words for it, which say nothing of its basis.
    pattern
        The names that are this property on some basis, such as ash_ad.
    rarely_under
        For a percentage, the value under which it is more likely a fraction.
    """

    name: str
    unit: str
    headings: str
    pattern: str
    rarely_under: float = 0.0


_KINDS = (
    _Kind("density", "t/m3", "rd relative_density sg densidade 密度 视密度 容重 视相对密度", "density"),
    _Kind("ash", "%", "ash_content cinzas 灰分", r"ash.*|灰分.*|a(d|ad|ar)", 1.0),
    _Kind(
        "sulphur",
        "%",
        "sulfur total_sulphur total_sulfur ts enxofre 硫分 全硫",
        r".*sul(ph|f)ur.*|.*硫.*|ts|st(a?d)?",
        0.08,
    ),
    _Kind("moisture", "%", "inherent_moisture im umidade 水分", r".*moisture.*|.*水分.*|[it]m|m(ad|t|ar)", 0.7),
    _Kind("volatiles", "%", "volatile_matter vm 挥发分", r"volatile.*|挥发分.*|vm|v(a?d|daf)", 1.0),
    _Kind("fixed_carbon", "%", "fc 固定碳", r"fixedcarbon.*|固定碳.*|fc(a?d)?", 1.0),
    _Kind("cv", "MJ/kg", "calorific_value specific_energy gcv 发热量", r"[gn]?cv.*|calorific.*|.*发热量.*|q(gr|net).*"),
)
USUAL_QUALITIES = tuple(kind.name for kind in _KINDS[1:])

# The most that each unit can hold. No coal gives 45 MJ/kg, which is about what oil does.
_HIGHEST = {"%": 100.0, "MJ/kg": 45.0, "kJ/kg": 45_000.0, "kcal/kg": 10_750.0, "Btu/lb": 19_350.0, "ppm": 1e6}
_CONVERTED = {"fraction": ("%", 100.0), "kg/m3": ("t/m3", 0.001), "lb/ft3": ("t/m3", 0.0160185), "g/cm3": ("t/m3", 1.0)}
_SPELLINGS = {re.sub(r"\W", "", unit).casefold(): unit for unit in (*_HIGHEST, *_CONVERTED, "t/m3") if unit != "%"}
_SPELLINGS |= {"pct": "%", "percent": "%", "gcc": "g/cm3"}
_LIMIT = re.compile(r"\s*([<>≤≥＜＞])=?\s*(?=\S)")
_PER_CENT = re.compile(r"(?<=\d)\s*[%％]\s*$")
_TIMES_SMALLER = 10  # than the usual value, for a stray fraction among percentages


def field_for(name: str) -> Field:
    """Return the column that a property's name means. A usual property is also found under its other names."""
    key = parse_heading(name)[0]
    families = ([kind.name, *kind.headings.split()] for kind in _KINDS)
    words = [name, *next((words for words in families if key in (parse_heading(word)[0] for word in words)), ())]
    return Field(name, (*words, *(f"{word}_{unit}" for word in words for unit in _SPELLINGS)))


def read_property(table: InputTable, settings: QualitySettings) -> tuple[Property, Floats]:
    """Return a property and its value in each row, NaN where it has none. Impossible values are refused."""
    heading = table.require(field_for(settings.name))
    names = (parse_heading(text)[0] for text in (settings.name, heading))
    kind = next((kind for name in names for kind in _KINDS if re.fullmatch(kind.pattern, name)), None)
    values, spelt_out = _numbers(table, heading)
    given = _unit(settings.unit) or settings.unit or _unit(heading) or (kind.unit if kind else "")
    unit, factor = _CONVERTED.get(given, (given, 1.0))
    values = values * factor
    if settings.name == DENSITY.name:
        measure = DENSITY
    else:
        measure = Property(settings.name, unit, by_mass=settings.weight == "mass")
        if unit in _HIGHEST or (kind or not (values < 0).any()):
            measure = replace(measure, lowest=0.0, highest=_HIGHEST.get(unit, np.inf))
    if settings.range:
        measure = replace(measure, lowest=settings.range[0], highest=settings.range[1])
    _refuse_impossible(table, heading, measure, values)
    if kind and given == "%" and not settings.unit:
        _refuse_fractions(table, heading, settings.name, np.where(spelt_out, np.nan, values), kind.rarely_under)
    return measure, values


def rows_of(table: InputTable, chosen: Bools) -> str:
    """Return how a message names some rows, such as "samples.csv, rows 3, 8"."""
    return named_rows([table.origins[origin].label for origin in table.origin[chosen]], table.rows[chosen].tolist())


def _unit(text: str | None) -> str | None:
    """Return the known unit that a text ends in, or holds in brackets."""
    if text is None:
        return None
    if "%" in plain(text):
        return "%"
    words = (re.sub(r"[\W_]", "", part) for part in (parse_heading(text)[1], plain(text)))
    return next((unit for word in words for spelling, unit in _SPELLINGS.items() if word.endswith(spelling)), None)


def _numbers(table: InputTable, heading: str) -> tuple[Floats, Bools]:
    """Return a column's values, and which cells say more than a number: "<0.1", ">50" or "12%"."""
    cells = table.columns[heading]
    if cells.dtype.kind != "T":
        return table.values(heading), np.zeros(len(table), bool)
    texts = cells.tolist()
    limits = [_LIMIT.match(text) for text in texts]
    bare = [
        _PER_CENT.sub("", text[limit.end() :] if limit else text) for text, limit in zip(texts, limits, strict=True)
    ]
    values = replace(table, columns={**table.columns, heading: np.array(bare, TEXT)}).values(heading)
    for signs, share, reading in (("<≤＜", 0.5, "half that limit"), (">≥＞", 1.0, "that limit")):
        if (chosen := np.array([bool(limit and limit[1] in signs) for limit in limits])).any():
            values = np.where(chosen, values * share, values)
            table.job.monitor.warn(
                f'{rows_of(table, chosen)}: a result such as "{texts[int(chosen.argmax())]}" under "{heading}" is '
                f"taken as {reading}. Write a number to use another value.",
                "minor",
            )
    return values, np.array(bare) != np.array(texts)


def _refuse_impossible(table: InputTable, heading: str, measure: Property, values: Floats) -> None:
    wrong = (values < measure.lowest) | (values > measure.highest)
    if wrong.any():
        value, lowest, highest = (f"{number:,.10g}" for number in (values[wrong][0], measure.lowest, measure.highest))
        span = f"from {lowest} to {highest}" if np.isfinite(measure.highest) else f"no less than {lowest}"
        example = "kg/m3" if measure.name == DENSITY.name else "kcal/kg" if "/" in measure.unit else "ppm"
        raise InputError(
            f'{rows_of(table, wrong)}: {value} under "{heading}" is impossible, since {measure.name} runs '
            f"{f'{span} {measure.unit}'.strip()}. Correct it, or leave the cell empty. If the column has another "
            f'unit, put that in its heading, as in "{measure.name} ({example})".'
        )


def _refuse_fractions(table: InputTable, heading: str, name: str, values: Floats, rarely_under: float) -> None:
    usual = values[values >= rarely_under]
    small = (values > 0) & (values < rarely_under)
    if len(usual):
        small &= values * _TIMES_SMALLER < np.median(usual)
    if small.any():
        fix = (
            "Write it in per cent, as the other rows are" if len(usual) else f"If so, write {_entry(name, 'fraction')}"
        )
        raise InputError(
            f'{rows_of(table, small)}: {values[small][0]:.10g} under "{heading}" looks like a fraction, where per cent '
            f"is expected. {fix}. If it is in per cent, write {_entry(name, '%')} in [resources]."
        )


def _entry(name: str, unit: str) -> str:
    return f'qualities = [{{ name = "{name}", unit = "{unit}" }}]'
