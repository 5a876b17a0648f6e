"""The resource statement, its maps, and how well the qualities are predicted."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from graben.analysis.resources.headings import RESOURCE
from graben.analysis.resources.properties import DENSITY
from graben.analysis.resources.result import Resources
from graben.analysis.resources.tables import totals_by_class
from graben.report.page import Block, Folded, Listing, Note, Plot, Tabs
from graben.report.resource_maps import map_caption, seam_map_charts

_PIXELS_IN_ALL = 600_000
_SIGNIFICANT = 4


@dataclass(frozen=True)
class _Total:
    """A cell of a row that sums the rows above it."""

    text: str

    def html(self) -> str:
        return f"<strong>{escape(self.text)}</strong>"


def resource_blocks(resources: Resources) -> list[Block]:
    """Return the chapter: the statement by class, what was lost, the other breakdowns, and the maps."""
    totals = totals_by_class(resources)
    blocks: list[Block] = [
        _listing("", ("seam", "class"), totals, resources) if totals else Note("No coal meets the project's rules."),
        Note(
            "Coal in the ground under the project's own classes, cut-offs and exclusions. The figures are whole tonnes "
            "so that they add up, and are not that certain. They claim compliance with no reporting code."
        ),
    ]
    everything = resources.statement("seam", "status", "reason", status=None)
    if any(row["status"] != RESOURCE for row in everything):
        rows = []
        for total in resources.statement("seam", status=None):
            rows += [*(row for row in everything if row["seam"] == total["seam"]), total | {"reason": ""}]
        blocks.append(_listing("From coal in place to the resource", ("seam", "status", "reason"), rows, resources))
    for heading, title in (("polygon", "By polygon"), ("depth", "By depth"), ("thickness", "By thickness")):
        if any(resources.labels[heading]) and (rows := resources.statement("seam", heading, "class")):
            blocks.append(Folded(title, [_listing("", ("seam", heading, "class"), rows, resources)]))
    return [*blocks, *_validation(resources), *_maps(resources)]


def _listing(title: str, headings: Sequence[str], rows: Sequence[Mapping[str, Any]], resources: Resources) -> Listing:
    """Return rows of the statement as a table. A row that lacks a heading is the total over it."""
    figures = ("Tonnes", "Coal (m³)", "Partings (m³)", "True thickness (m)", "Density (t/m³)")
    qualities = [
        _capitalised(quality.name) + quality.title.removeprefix(quality.name) for quality in resources.qualities
    ]
    headings = [heading for heading in headings if any(resources.labels[heading])]
    cells = [
        [
            *(row.get(heading, "all") for heading in headings),
            f"{row['tonnes']:,}",
            f"{row['volume_m3']:,}",
            f"{row['parting_m3']:,}" if row["parting_m3"] else "",
            _figure(row["mean_true_thickness_m"]),
            _figure(row["density"], 3),
            *map(_figure, row["qualities"].values()),
        ]
        for row in rows
    ]
    marked: list[Sequence[str | Block]] = [
        own if row.keys() >= set(headings) else [_Total(cell) if cell else cell for cell in own]
        for row, own in zip(rows, cells, strict=True)
    ]
    return Listing(title, [*map(str.capitalize, headings), *figures, *qualities], marked, words=len(headings))


def _capitalised(name: str) -> str:
    """Return a quality's name as a heading. One of two letters, such as cv, stays as the user wrote it."""
    return name if len(name) <= 2 else name[0].upper() + name[1:]


def _figure(value: float | None, places: int = 2) -> str:
    """Return a mean with fewer places if it is large, and more if they would hide it."""
    if value is None:
        return ""
    digits = int(np.floor(np.log10(abs(value)))) + 1 if abs(value) > 1e-6 else 1
    return f"{value:,.{max(min(places, _SIGNIFICANT - digits), 2 - digits, 0)}f}"


def _validation(resources: Resources) -> list[Block]:
    titles = {measure.name: measure.title for measure in (DENSITY, *resources.qualities)}
    rows = [
        [ply.name, titles.get(name, name), f"{found.composites:,}"]
        + [_figure(error, 3) for error in (found.rmse, found.rmse_of_mean, found.bias)]
        for plies in resources.plies.values()
        for ply in plies
        for name, field in ply.fields.items()
        if (found := field.validation)
    ]
    headings = ("Ply", "Property", "Composites", "RMS error", "RMS error of the mean", "Bias")
    note = Note(
        "Each composite is predicted from the others. Where the error is no lower than that of their plain mean, "
        "the map shows no real pattern."
    )
    return [Folded("Cross-validation of the qualities", [Listing("", headings, rows, words=2), note])] if rows else []


def _maps(resources: Resources) -> list[Block]:
    panels: dict[str, dict[str, list[Block]]] = {}
    losses = [reason for reason in resources.labels["reason"] if reason]
    varying = [one for one in resources.maps if np.nanmin(one.values) < np.nanmax(one.values)]
    for seam, plies in resources.plies.items():
        if own := [one for one in varying if one.seam == seam]:
            drawn = zip(own, seam_map_charts(own, plies, losses, _PIXELS_IN_ALL // len(varying)), strict=True)
            panels[seam] = {
                _capitalised(one.quantity.name): [Plot(chart, map_caption(one), packed=bool(one.labels))]
                for one, chart in drawn
            }
    return [Tabs("seam", {seam: [Tabs("quality", maps)] for seam, maps in panels.items()})] if panels else []
