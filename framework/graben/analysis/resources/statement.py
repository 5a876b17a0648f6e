"""The rows of a resource statement, and their totals. Amounts are whole numbers, so that rows add up exactly."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graben.analysis.resources import working_sections as sections
from graben.analysis.resources.headings import AMOUNTS
from graben.analysis.resources.partition import Heading
from graben.analysis.resources.properties import Property
from graben.analysis.resources.rules import Rules
from graben.core.geometry.pieces import Pieces, mean_of_corners
from graben_interfaces import Floats, Ints


@dataclass(frozen=True)
class Row:
    """The coal under one label of each heading.

    Attributes
    ----------
    labels
        By heading. One is empty where the project does not use that heading.
    amounts
        By the names in `AMOUNTS`. The tonnes include the parting's; the volume is that of the coal alone.
    thickness
        The mean true thickness of the working sections.
    qualities
        The mean of each quality that the seam has samples of.
    """

    labels: Mapping[str, str]
    amounts: Mapping[str, int]
    thickness: float
    qualities: Mapping[str, float]


def statement_rows(seam: str, pieces: Pieces, headings: Mapping[str, Heading], rules: Rules) -> list[Row]:
    """Return a row for each combination of labels that holds coal, in the order of the labels."""
    sizes = [len(heading.labels) for heading in headings.values()]
    keys, row = np.unique(np.ravel_multi_index([one.codes for one in headings.values()], sizes), return_inverse=True)
    codes, areas = dict(zip(headings, np.unravel_index(keys, sizes), strict=True)), pieces.areas

    def total(at_corners: Floats) -> Floats:
        return np.bincount(row, areas * mean_of_corners(at_corners), len(keys)).astype(float)

    def mean(contents: Floats, weights: Floats) -> Floats:
        return total(contents) / np.maximum(total(weights), 1e-300)

    everywhere = np.ones((len(pieces), 3))
    exact = {
        "tonnes": total(pieces[sections.MASS]),
        "volume_m3": total(pieces[sections.COAL]),
        "parting_tonnes": total(pieces[sections.PARTING_MASS]),
        "parting_m3": total(pieces[sections.PARTING]),
        "area_m2": total(everywhere),
    }
    amounts = {name: _whole(values) for name, values in exact.items()}
    thickness = mean(pieces[sections.THICKNESS], everywhere)
    qualities = {
        quality.name: mean(pieces[sections.content(quality)], sections.weight(pieces, quality, rules))
        for quality in rules.qualities
    }
    return [
        Row(
            labels={"seam": seam} | {name: heading.labels[codes[name][number]] for name, heading in headings.items()},
            amounts={name: int(values[number]) for name, values in amounts.items()},
            thickness=float(thickness[number]),
            qualities={name: float(values[number]) for name, values in qualities.items()},
        )
        for number in np.flatnonzero(amounts["tonnes"] + amounts["volume_m3"])
    ]


def _whole(values: Floats) -> Ints:
    """Return whole numbers with the same rounded sum. The largest remainders are the ones rounded up."""
    values = values.clip(0)
    whole = np.floor(values).astype(np.int64)
    whole[np.argsort(whole - values, kind="stable")[: round(values.sum()) - whole.sum()]] += 1
    return whole


def total_of(rows: Iterable[Row], qualities: Sequence[Property]) -> dict[str, Any]:
    """Return the sums and means over some rows. A mean is None if they hold no coal, or some lack that quality."""
    rows = list(rows)
    amounts = {name: sum(row.amounts[name] for row in rows) for name in AMOUNTS}
    tonnes, areas = ([row.amounts[name] for row in rows] for name in ("tonnes", "area_m2"))
    volumes = [_weighed_volume(row) for row in rows]
    return {
        **amounts,
        "mean_true_thickness_m": _mean([row.thickness for row in rows], areas),
        "density": sum(tonnes) / sum(volumes) if sum(volumes) else None,
        "qualities": {
            quality.name: _mean(
                [row.qualities.get(quality.name) for row in rows], tonnes if quality.by_mass else volumes
            )
            for quality in qualities
        },
    }


def _weighed_volume(row: Row) -> int:
    return row.amounts["volume_m3"] + (row.amounts["parting_m3"] if row.amounts["parting_tonnes"] else 0)


def _mean(values: Sequence[float | None], weights: Sequence[int]) -> float | None:
    if not sum(weights) or None in values:
        return None
    return float(np.average(np.array(values, float), weights=weights))
