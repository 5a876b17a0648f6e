"""The statement, the composites and the maps as products for the writers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from graben.analysis.resources.composites import Composite
from graben.analysis.resources.headings import AMOUNTS, HEADINGS
from graben.analysis.resources.properties import DENSITY
from graben.analysis.resources.result import Resources
from graben_interfaces import Product, Table

ALL = "(all)"


def resource_products(resources: Resources) -> Iterator[Product]:
    """Yield the tables that have rows, then the maps of quantities as grids."""
    tables = {
        "resources": [_flat(row, HEADINGS, resources) for row in resources.statement(*HEADINGS, status=None)],
        "resource-totals": [_flat(row, ("seam", "class"), resources) for row in totals_by_class(resources)],
        "composites": [
            {"seam": seam, "ply": ply.name, **_composite_row(composite, resources)}
            for seam, plies in resources.plies.items()
            for ply in plies
            for composite in ply.composites
            if composite.sampled
        ],
        "quality-validation": [
            {"ply": ply.name, "property": name, **asdict(field.validation)}
            for plies in resources.plies.values()
            for ply in plies
            for name, field in ply.fields.items()
            if field.validation
        ],
    }
    for name, rows in tables.items():
        if rows:
            yield Table({key: [_rounded(row[key]) for row in rows] for key in rows[0]}, name)
    yield from (one.grid() for one in resources.maps if not one.labels)


def totals_by_class(resources: Resources) -> list[dict[str, Any]]:
    """Return each seam's classes and its total, then the same for all seams. A total has no "class" or no "seam"."""
    by_class = [row for row in resources.statement("seam", "class") if row["class"]]
    rows = []
    for total in resources.statement("seam"):
        rows += [*(row for row in by_class if row["seam"] == total["seam"]), total]
    if len(resources.plies) > 1:
        rows += [*(row for row in resources.statement("class") if row["class"]), *resources.statement()]
    return rows


def _flat(row: Mapping[str, Any], headings: Sequence[str], resources: Resources) -> dict[str, Any]:
    return {
        **{heading: row.get(heading, ALL) for heading in headings},
        **{name: row[name] for name in (*AMOUNTS, "mean_true_thickness_m")},
        DENSITY.title: row["density"],
        **{quality.title: row["qualities"][quality.name] for quality in resources.qualities},
    }


def _composite_row(composite: Composite, resources: Resources) -> dict[str, Any]:
    intercept = composite.intercept
    row: dict[str, Any] = {
        "hole": intercept.hole,
        "intercept": "whole" if intercept.whole else "cut short",
        "from": intercept.beds[0][0],
        "to": intercept.beds[-1][1],
        "coal_m": intercept.coal,
        **dict(zip(("easting", "northing", "elevation"), intercept.position, strict=True)),
    }
    for measure in (DENSITY, *resources.qualities):
        row[measure.title] = composite.values.get(measure.name)
        row[f"share sampled for {measure.name}"] = composite.sampled.get(measure.name, 0.0)
    return row


def _rounded(value: Any) -> Any:
    return round(value, 4) if isinstance(value, float) else value
