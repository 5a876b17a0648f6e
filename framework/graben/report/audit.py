"""The audit's chapter, and its marks on the maps."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.audit.result import MOST_SPOTS, Audit, Support
from graben.report import charts
from graben.report.charts import Spec, plain
from graben.report.page import Block, Folded, Listing, Note
from graben_interfaces import Floats
from graben_interfaces.wording import format_number

_MARK_COLOURS = {"failure": charts.ALARM, "caution": "#d9930d", "remark": charts.MUTED}
_PLACES_LISTED = 200
_LEAST_FAR_SHARE = 0.01
_DISTANCE_NODES = 70  # along each side of a map


@dataclass(frozen=True)
class _Verdict:
    audit: Audit

    def html(self) -> str:
        findings = "".join(
            f'<li class="{finding.severity}"><b>{finding.severity.capitalize()}:</b> {escape(finding.message)}</li>'
            for finding in self.audit.findings
        )
        outcome = "passed" if self.audit.passed else "failed"
        return f'<p class="verdict {outcome}">{escape(self.audit.verdict)}</p><ul class="warnings">{findings}</ul>'


def audit_blocks(audit: Audit) -> list[Block]:
    """Return the chapter: the verdict and the findings, then the details, folded."""
    blocks: list[Block] = [_Verdict(audit)]
    spots = [(finding, spot) for finding in audit.findings for spot in finding.spots[:_PLACES_LISTED]]
    places = {
        (finding.severity, spot.note, *(f"{value:z,.1f}" for value in (spot.easting, spot.northing, spot.elevation)))
        : None for finding, spot in spots
    }  # fmt: skip
    if places:
        table = Listing("", ("Severity", "Found", "Easting", "Northing", "Elevation"), list(places), words=2)
        blocks.append(Folded("Where", [Note("The maps mark these places with diamonds."), table]))
    if audit.support:
        rows = [(name, format_number(one.distance), f"{one.far_share:.0%}") for name, one in audit.support.items()]
        table = Listing("", ("Horizon or unit", "Far is beyond (m)", "Share that is far"), rows)
        note = Note("The share is of a unit's volume, or of a horizon's area. The maps show that part pale.")
        blocks.append(Folded("Distance from the data", [note, table]))
    return blocks


def audit_traces(audit: Audit, name: str) -> list[Spec]:
    """Return the marks for the map of one horizon or unit, a trace per severity."""
    traces = []
    for severity, colour in _MARK_COLOURS.items():
        spots = [
            spot
            for finding in audit.findings
            if finding.severity == severity
            for spot in [spot for spot in finding.spots if spot.name == name][:MOST_SPOTS]
        ]
        if spots:
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": f"Audit: {severity}s",
                    "x": np.array([spot.easting for spot in spots]),
                    "y": np.array([spot.northing for spot in spots]),
                    "text": [plain(spot.note) for spot in spots],
                    "marker": {"symbol": "diamond-open", "size": 12, "color": colour, "line": {"width": 2}},
                    "hovertemplate": "%{text}<br>%{x:,.1f} E, %{y:,.1f} N<extra></extra>",
                }
            )
    return traces


def far_traces(support: Support | None, low: Floats, high: Floats) -> list[Spec]:
    """Return a veil over the part of a map, from corner `low` to `high`, that is far from the data."""
    if support is None or support.far_share < _LEAST_FAR_SHARE:
        return []
    x, y = np.linspace(low, high, _DISTANCE_NODES).T
    distances = KDTree(support.positions).query(np.stack(np.meshgrid(x, y), axis=-1))[0]
    return [
        {
            "type": "contour",
            "name": f"Over {format_number(support.distance)} m from data",
            "x": x,
            "y": y,
            "z": distances.astype(np.float32),
            "contours": {"type": "constraint", "operation": "<", "value": support.distance},  # shades the rest
            "fillcolor": "rgba(255,255,255,0.55)",
            "line": {"color": charts.INK, "width": 1, "dash": "dash"},
            "hoverinfo": "skip",
            "showlegend": True,
        }
    ]
