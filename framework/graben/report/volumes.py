"""The volumes and tonnages of the units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from graben.report import charts
from graben.report.charts import Chart, axis, plain
from graben.report.page import Block, Folded, Listing, Note, Plot, Row

if TYPE_CHECKING:
    from graben.analysis.model import ModelParts
    from graben.analysis.uncertainty.result import VolumeRange
    from graben.modelling.successions.model import SeamModel
    from graben.modelling.successions.reserves import Reserve
    from graben.modelling.successions.unit import Unit

_FIGURES = ("Volume (m³)", "Tonnes", "Area (m²)", "Mean true thickness (m)")


def ranges_of(model: ModelParts) -> Sequence[VolumeRange]:
    return model.uncertainty.volumes if model.uncertainty else ()


def volume_chart(seams: SeamModel, colours: Mapping[str, str], ranges: Sequence[VolumeRange]) -> Chart:
    """A bar per unit, and a mark from P10 to P90 where it was simulated."""
    rows = {name: row for row, name in enumerate(seams.units)}
    names = [plain(name) for name in rows]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(rows.values()),
        "x": [unit.reserves[0].volume_m3 for unit in seams.units.values()],
        "marker": {"color": [colours[name] for name in rows]},
        "hovertext": names,
        "hovertemplate": "<b>%{hovertext}</b><br>%{x:,.0f} m³<extra></extra>",
    }
    whole = [one for one in ranges if one.polygon is None and not one.min_thickness]
    spans = [np.array([(one.p10, rows[one.unit]), (one.p90, rows[one.unit])]) for one in whole]
    ends = {"symbol": "line-ns", "size": 9, "line": {"color": charts.INK, "width": 1.2}}
    marks = charts.line_trace(spans, charts.INK, 1.2) | {"mode": "lines+markers", "marker": ends}
    layout = {
        "xaxis": axis("Volume (m³)", {"nticks": 5, "rangemode": "nonnegative"}),
        "yaxis": axis("", {"tickvals": bars["y"], "ticktext": names, "autorange": "reversed", "showgrid": False}),
        "height": 60 + 30 * len(rows),
        "width": 700,
        "margin": {"l": 40, "r": 30, "t": 10, "b": 50},
        "showlegend": False,
    }
    return Chart([bars, marks], layout)


def volume_blocks(seams: SeamModel, colours: Mapping[str, str], ranges: Sequence[VolumeRange]) -> list[Block]:
    units = list(seams.units.values())
    totals = Listing("", ("Unit", *_FIGURES), [[unit.name, *_figures(unit, unit.reserves[0])] for unit in units])
    blocks: list[Block] = [Row([totals, Plot(volume_chart(seams, colours, ranges))]), *_ranges(ranges)]
    parts = [(unit, row) for unit in units for row in unit.reserves[1:]]
    if places := [(unit, row) for unit, row in parts if row.block is None]:
        blocks.append(Folded("In polygons, and above the thickness cut-off", [_breakdown(places)]))
    if by_block := [(unit, row) for unit, row in parts if row.block is not None]:
        blocks.append(Folded("By fault block", [_breakdown(by_block)]))
    if changes := [
        [name, one["state"], f"{one['volume_before_m3']:,.0f}", f"{one['volume_m3']:,.0f}", f"{one['change_m3']:+,.0f}"]
        for name, one in seams.changes.items()
        if one["state"] != "reused"
    ]:
        headings = ("Unit", "State", "Before (m³)", "Now (m³)", "Change (m³)")
        blocks.append(Listing("Changes since the build before", headings, changes, words=2))
    return blocks


def _ranges(ranges: Sequence[VolumeRange]) -> list[Block]:
    if not ranges:
        return []
    rows = [
        [
            *_place(one.unit, one.polygon, one.min_thickness),
            *(f"{volume:,.0f}" for volume in (one.built, one.p10, one.p50, one.p90)),
            *(f"{volume * one.density:,.0f}" if one.density else "" for volume in (one.p10, one.p50, one.p90)),
        ]
        for one in sorted(ranges, key=lambda one: one.polygon is not None)
    ]
    cases = [f"{case} ({unit})" for unit in ("m³", "t") for case in ("P10", "P50", "P90")]
    headings = ("Unit", "Polygon", "Cut-off (m)", "As built (m³)", *cases)
    return [
        Listing(f"From {len(ranges[0].realizations):,} conditional simulations", headings, rows, words=2),
        Note("P10 is the low case: one realization in ten holds less."),
    ]


def _breakdown(parts: list[tuple[Unit, Reserve]]) -> Listing:
    rows = [
        [*_place(unit.name, row.polygon, row.min_thickness_m), str(row.block or "all"), *_figures(unit, row)]
        for unit, row in parts
    ]
    return Listing("", ("Unit", "Polygon", "Cut-off (m)", "Fault block", *_FIGURES), rows, words=2)


def _place(unit: str, polygon: str | None, cutoff: float) -> list[str]:
    return [unit, polygon or "whole area", f"{cutoff:g}" if cutoff else "none"]


def _figures(unit: Unit, row: Reserve) -> list[str]:
    tonnes = "" if unit.density is None else f"{row.volume_m3 * unit.density:,.0f}"
    return [f"{row.volume_m3:,.0f}", tonnes, f"{row.area_m2:,.0f}", f"{row.mean_true_thickness_m:,.2f}"]
