"""Cross-sections: those that the project names, or else one across the faults and one along them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from graben.analysis.sections import Cut, SectionCuts, beds_by_unit
from graben.core.geometry.polylines import norm
from graben.report import charts
from graben.report.charts import Chart, Spec, axis, label_trace, line_trace, plain
from graben.report.layers import Layer
from graben.report.scene import largest_factor
from graben_interfaces import Floats

if TYPE_CHECKING:
    from graben.analysis.model import ModelParts

_WIDTH, _TALLEST = 900, 480
_MARGIN = {"l": 70, "r": 20, "t": 60, "b": 50}
_NAMED_HOLES = 30
_LOG_WIDTH = 5  # pixels


@dataclass(frozen=True, eq=False)
class SectionLine:
    """Where a section runs, as eastings and northings (n, 2), and how it is drawn."""

    name: str
    points: Floats
    exaggeration: float | None = None
    corridor: float | None = None


def section_lines(model: ModelParts, layers: Sequence[Layer]) -> list[SectionLine]:
    """Return the project's sections or, without any, two that show the structure."""
    order = -1 if model.settings.get("xy") == "north-east" else 1
    stated = [
        SectionLine(entry["name"], np.array(entry["line"], float)[:, ::order], entry["exaggeration"], entry["corridor"])
        for entry in model.settings.get("cross_sections", ())
    ]
    return stated or _usual_lines(max(layers, key=lambda layer: (not layer.cover, len(layer.network))))


def _usual_lines(layer: Layer) -> list[SectionLine]:
    """Return two sections at right angles, through the middle of the faults, or of the surface if it has none."""
    points = layer.fields[0].mesh.vertices
    if len(layer.network):
        steps = np.vstack([np.diff(fault.trace, axis=0) for fault in layer.network])
        # Directions are averaged at twice their angle, so that opposite ones agree.
        strike = np.angle((norm(steps) * np.exp(2j * np.arctan2(steps[:, 1], steps[:, 0]))).sum()) / 2
        middle, names = (
            np.vstack([fault.trace for fault in layer.network]).mean(0),
            ("Across the faults", "Along the faults"),
        )
    else:
        offsets = points - points.mean(0)
        east, north = np.linalg.lstsq(offsets[:, :2], offsets[:, 2])[0]
        strike, middle, names = np.arctan2(east, -north), points[:, :2].mean(0), ("Along dip", "Along strike")
    low, high = points[:, :2].min(0), points[:, :2].max(0)
    middle = middle.clip(low + 0.1 * (high - low), high - 0.1 * (high - low))
    lines = []
    for name, angle in zip(names, (strike + np.pi / 2, strike), strict=True):
        reach = np.array([np.cos(angle), np.sin(angle)]) * np.copysign(np.hypot(*(high - low)), np.cos(angle))
        inside = shapely.LineString([middle - reach, middle + reach]) & shapely.box(*low, *high)
        lines.append(SectionLine(name, shapely.get_coordinates(inside)))
    return lines


def section_chart(section: SectionCuts, colours: Mapping[str, str], exaggeration: float | None = None) -> Chart:
    """Return a section's chart. By default its vertical exaggeration is a round number that fills the frame."""
    length = float(section.bends[-1])
    elevations = [z for cut in section.cuts for z in cut.shape.bounds[1::2]]
    elevations += [z for hole in section.holes for z in hole.path[[0, -1], 1]]
    low, high = min(elevations, default=0), max(elevations, default=1)
    margin = 0.08 * max(high - low, 1)
    low, high = low - 1.5 * margin, high + 1.5 * margin
    exaggeration = exaggeration or largest_factor(_TALLEST / _WIDTH * length / (high - low))
    height = float(np.clip(_WIDTH * exaggeration * (high - low) / length, 100, _TALLEST))

    faults = [cut for cut in section.cuts if cut.role == "fault"]
    traces = [_cut(cut, colours.get(cut.name, charts.MUTED)) for cut in section.cuts if cut.role != "fault"]
    if faults:
        shared = {"name": "Faults", "legendgroup": "faults"}
        labels = _fault_names(faults, length, 14 / height * (high - low))
        lines = line_trace([line for cut in faults for line in cut.lines], charts.ALARM, 1.4)
        traces += [lines | shared | {"showlegend": True}, labels | shared]
    frame = {"constrain": "domain", "tickformat": ",~f"}
    bend = {
        "type": "line",
        "yref": "y domain",
        "y0": 0,
        "y1": 1,
        "line": {"color": charts.MUTED, "width": 1, "dash": "dot"},
    }
    title = f"Distance from A to B (m), vertical exaggeration ×{exaggeration:g}"
    layout = {
        "xaxis": axis(title, frame | {"range": [0, length], "showgrid": False}),
        "yaxis": axis("Elevation (m)", frame | {"range": [low, high], "scaleanchor": "x", "scaleratio": exaggeration}),
        "shapes": [bend | {"x0": at, "x1": at} for at in section.bends[1:-1].tolist()],
        "height": int(height) + _MARGIN["t"] + _MARGIN["b"],
        "margin": _MARGIN,
        "legend": charts.LEGEND_ABOVE,
        "showlegend": True,
    }
    return Chart([*traces, *_holes(section, colours)], layout)


def _cut(cut: Cut, colour: str) -> Spec:
    named = {"name": plain(cut.name), "showlegend": True}
    if cut.role == "solid":
        shapes = shapely.get_parts(shapely.orient_polygons(shapely.simplify(shapely.get_parts(cut.shape), 0.01)))
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapes)]
        fill = {"fill": "toself", "fillcolor": colour, "hoveron": "fills", "hoverinfo": "name"}
        return line_trace(rings, colour, 0.8) | named | fill
    hover = f"<b>{plain(cut.name)}</b><br>%{{y:,.1f}} m at %{{x:,.0f}} m<extra></extra>"
    return line_trace(cut.lines, colour, 2) | named | {"hoverinfo": "all", "hovertemplate": hover}


def _fault_names(faults: Sequence[Cut], length: float, line_height: float) -> Spec:
    """Under each fault, and a line further down where an earlier name is in the way."""
    places = np.array([points[points[:, 1].argmin()] for points in (np.vstack(cut.lines) for cut in faults)])
    places[:, 1] -= 0.8 * line_height
    for index, place in enumerate(places):
        while (np.abs(places[:index] - place) < (length / 30, 0.9 * line_height)).all(1).any():
            place[1] -= line_height / 2
    return label_trace(places, [cut.name for cut in faults], charts.ALARM) | {"cliponaxis": False}


def _holes(section: SectionCuts, colours: Mapping[str, str]) -> list[Spec]:
    """Return each hole as a white column with its logged units in it, under its name."""
    if not section.holes:
        return []
    shared = {"name": "Holes", "legendgroup": "holes"}
    collars = np.array([hole.path[0] for hole in section.holes])
    labels = label_trace(collars, [hole.name for hole in section.holes], charts.INK, 10) | {
        "mode": "markers+text" if len(collars) <= _NAMED_HOLES else "markers",
        "marker": {"symbol": "triangle-down", "size": 6, "color": charts.INK},
        "textposition": "top center",
        "cliponaxis": False,
        "customdata": np.array([hole.offset for hole in section.holes]),
        "hoverinfo": "all",
        "hovertemplate": "<b>%{text}</b><br>%{customdata:,.0f} m off the section<extra></extra>",
    }
    paths = line_trace([hole.path for hole in section.holes], charts.INK, 0.7)
    columns = [hole.path for hole in section.holes if hole.beds]
    logs = (
        [line_trace(columns, charts.INK, _LOG_WIDTH + 1.4), line_trace(columns, "white", _LOG_WIDTH)] if columns else []
    )
    for unit, pieces in beds_by_unit(section.holes).items():
        hover = {"hoverinfo": "all", "hovertemplate": f"<b>{plain(unit)}</b> as logged<br>%{{y:,.2f}} m<extra></extra>"}
        logs.append(line_trace(pieces, colours.get(unit, charts.MUTED), _LOG_WIDTH) | hover)
    return [trace | shared for trace in (paths | {"showlegend": True}, *logs, labels)]


def locator(line: Floats, layer: Layer) -> Chart:
    """A small map of where a section runs."""
    xy = layer.fields[0].mesh.vertices[:, :2]
    (west, south), (east, north) = xy.min(0), xy.max(0)
    frame = np.array([[west, south], [east, south], [east, north], [west, north], [west, south]])
    faults = [fault.trace[np.unique(np.linspace(0, len(fault.trace) - 1, 12).astype(int))] for fault in layer.network]
    traces = [
        line_trace([frame], "#b8c0c8", 1) | {"fill": "toself", "fillcolor": "#f5f7f9"},
        line_trace(faults, charts.MUTED, 1),
        line_trace([line], charts.ACCENT, 2.5),
        label_trace(line[[0, -1]], ["A", "B"], charts.ACCENT, 14) | {"textposition": "top center", "cliponaxis": False},
    ]
    low, high = (corner(np.vstack([frame, line]), axis=0) for corner in (np.min, np.max))
    low, high = low - 0.02 * (high - low), high + 0.02 * (high - low)
    hidden = {"visible": False, "fixedrange": True}
    layout = {
        "xaxis": hidden | {"range": [low[0], high[0]], "constrain": "domain"},
        "yaxis": hidden | {"range": [low[1], high[1]], "constrain": "domain", "scaleanchor": "x"},
        "margin": {"l": 8, "r": 8, "t": 50, "b": 4},
    }
    return Chart(traces, layout | {"height": 270})
