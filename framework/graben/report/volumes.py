"""The volumes and tonnages of the units."""

from __future__ import annotations

from typing import TYPE_CHECKING

from graben.report.charts import Chart, axis, plain
from graben.report.page import Block, Folded, Listing, Plot, Row

if TYPE_CHECKING:
    from collections.abc import Mapping

    from graben.seams.model import SeamModel
    from graben.seams.reserves import Reserve
    from graben.seams.unit import Unit

_FIGURES = ("Volume (m³)", "Tonnes", "Area (m²)", "Mean true thickness (m)")


def volume_chart(seams: SeamModel, colours: Mapping[str, str]) -> Chart:
    units = list(seams.units.values())
    names = [plain(unit.name) for unit in units]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": list(range(len(units))),
        "x": [unit.reserves[0].volume_m3 for unit in units],
        "marker": {"color": [colours[unit.name] for unit in units]},
        "hovertext": names,
        "hovertemplate": "<b>%{hovertext}</b><br>%{x:,.0f} m³<extra></extra>",
    }
    rows = {"tickvals": bars["y"], "ticktext": names, "autorange": "reversed", "showgrid": False, "ticksuffix": " "}
    layout = {
        "xaxis": axis("Volume (m³)", {"nticks": 5}),
        "yaxis": axis("", rows),
        "height": 90 + 28 * len(units),
        "width": 700,
    }
    return Chart([bars], layout | {"showlegend": False, "margin": {"l": 40, "r": 30, "t": 10, "b": 50}})


def volume_blocks(seams: SeamModel, colours: Mapping[str, str]) -> list[Block]:
    units = list(seams.units.values())
    totals = [[unit.name, *_figures(unit, unit.reserves[0])] for unit in units]
    blocks: list[Block] = [Row([Listing("", ("Unit", *_FIGURES), totals), Plot(volume_chart(seams, colours))])]
    parts = [(unit, row) for unit in units for row in unit.reserves[1:]]
    if places := [(unit, row) for unit, row in parts if row.block is None]:
        blocks.append(_breakdown("In polygons, and above the thickness cut-off", places))
    if by_block := [(unit, row) for unit, row in parts if row.block is not None]:
        blocks.append(Folded("By fault block", [_breakdown("", by_block)]))
    if changes := [
        [
            name,
            change["state"],
            *(f"{change[key]:,.0f}" for key in ("volume_before_m3", "volume_m3")),
            f"{change['change_m3']:+,.0f}",
        ]
        for name, change in seams.changes.items()
        if change["state"] != "reused"
    ]:
        headings = ("Unit", "State", "Before (m³)", "Now (m³)", "Change (m³)")
        blocks.append(Listing("Changes since the build before", headings, changes, words=2))
    return blocks


def _breakdown(title: str, parts: list[tuple[Unit, Reserve]]) -> Listing:
    rows = [
        [
            unit.name,
            row.polygon or "whole area",
            str(row.block or "all"),
            _cutoff(row.min_thickness_m),
            *_figures(unit, row),
        ]
        for unit, row in parts
    ]
    return Listing(title, ("Unit", "Polygon", "Fault block", "Cut-off (m)", *_FIGURES), rows, words=2)


def _cutoff(thickness: float) -> str:
    return f"{thickness:g}" if thickness else "none"


def _figures(unit: Unit, row: Reserve) -> list[str]:
    tonnes = "" if unit.density is None else f"{row.volume_m3 * unit.density:,.0f}"
    return [f"{row.volume_m3:,.0f}", tonnes, f"{row.area_m2:,.0f}", f"{row.mean_true_thickness_m:,.2f}"]
