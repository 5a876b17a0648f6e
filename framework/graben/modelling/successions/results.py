"""What is reported and written of the units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from graben.modelling.horizons.results import cutoff_lines, fault_polygons, fault_summaries
from graben.modelling.successions.reserves import Reserve
from graben.modelling.successions.unit import Unit
from graben_interfaces import NamedMesh, Product, Table


def unit_summary(unit: Unit) -> dict[str, Any]:
    return {
        **_figures(unit, unit.reserves[0]),
        "density": unit.density,
        "split_of": unit.parent,
        "fault_blocks": int(unit.prisms.block.max(initial=-1)) + 1,
        "faults": [fault.name for fault in unit.network],
        "holes": dict(Counter(status for _, status in {(record.hole, record.status): 0 for record in unit.holes})),
        "fault_details": fault_summaries(unit.network, unit.found),
        "found": {key: value for key, value in unit.found.items() if key != "faults"},
        "triangles": len(unit.solid.triangles),
        "reserves": [_row(unit, reserve) for reserve in unit.reserves],
    }


def _figures(unit: Unit, reserve: Reserve) -> dict[str, Any]:
    tonnes = None if unit.density is None else reserve.volume_m3 * unit.density
    return {
        "volume_m3": reserve.volume_m3,
        "tonnes": tonnes,
        "tonnes_without_partings": None if tonnes is None else tonnes * unit.net_share,
        "area_m2": reserve.area_m2,
        "mean_vertical_thickness_m": reserve.mean_vertical_thickness_m,
        "mean_true_thickness_m": reserve.mean_true_thickness_m,
    }


def _row(unit: Unit, reserve: Reserve) -> dict[str, Any]:
    place = {"polygon": reserve.polygon, "block": reserve.block, "min_thickness_m": reserve.min_thickness_m}
    return place | _figures(unit, reserve)


def unit_products(unit: Unit) -> list[Product]:
    name = unit.name
    products: list[Product] = [
        NamedMesh(name, "solid", unit.solid),
        NamedMesh(f"{name}-floor", "surface", unit.floor),
        NamedMesh(f"{name}-roof", "surface", unit.roof),
    ]
    if len(unit.network):
        floor = f"{name}-floor"
        products += [
            NamedMesh(floor, "faults", unit.fault_faces),
            cutoff_lines(floor, unit.network),
            fault_polygons(floor, unit.network, unit.floor),
        ]
    return products


def unit_tables(units: Sequence[Unit]) -> list[Table]:
    volumes = [
        {"unit": unit.name, **_row(unit, row), "polygon": row.polygon or "(all)", "block": str(row.block or "(all)")}
        | ({"split_of": unit.parent or ""} if any(one.parent for one in units) else {})
        for unit in units
        for row in unit.reserves
    ]
    records = [{"unit": unit.name, **asdict(record)} for unit in units for record in unit.holes]
    return [table_of(rows, name) for rows, name in ((volumes, "volumes"), (records, "intercepts")) if rows]


def table_of(rows: Sequence[Mapping[str, Any]], name: str) -> Table:
    """Numbers are rounded to the millimetre's place."""
    cells = {key: [round(row[key], 3) if isinstance(row[key], float) else row[key] for row in rows] for key in rows[0]}
    return Table(cells, name)
