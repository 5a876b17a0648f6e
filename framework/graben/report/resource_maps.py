"""Maps of one seam's classes, qualities, cover, interburden and strip ratio."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from graben.analysis.resources.maps import SeamMap
from graben.analysis.resources.properties import CLASS, COVER, INTERBURDEN, STRIP_RATIO
from graben.analysis.resources.qualities import Ply
from graben.report import charts
from graben.report.charts import Chart, Spec, plain
from graben.report.maps import fault_traces, map_layout, without_narrow_gaps
from graben_interfaces import FaultNetwork, format_number

_SCALED = (0.002, 0.99)  # quantiles; beside a pinch-out the strip ratio grows without limit
_NEAREST_CLASS, _BEYOND_CLASSES = "#3f83b0", "#e3eff7"
_LOSSES = ("#8d8d8d", "#f0b868", "#c27a56", "#b1a7d6", "#f3df9a", "#8cc5a9", "#c4679b")
_MEANINGS = {
    CLASS: "The class of the top working section of {}, or the reason why it does not count.",
    COVER: "Depth from the ground to the roof of {}.",
    INTERBURDEN: "Vertical distance from the roof of {} to the next seam above it.",
    STRIP_RATIO: "Rock over coal, for all seams from the ground down to the floor of {}.",
}


def map_caption(seam_map: SeamMap) -> str:
    if meaning := _MEANINGS.get(seam_map.quantity):
        return meaning.format(seam_map.seam)
    return f"Mean {seam_map.quantity.name} of the coal of {seam_map.seam}. The dots are the composites."


def seam_map_charts(
    maps: Sequence[SeamMap], plies: Sequence[Ply], losses: Sequence[str], pixels: int
) -> Iterator[Chart]:
    """Yield each of a seam's maps under its faults and composites, with no more than about this many pixels."""
    frame = maps[-1].lattice
    low, span = np.array(frame.origin), (np.array(frame.shape) - 1) * frame.step
    faults = fault_traces(FaultNetwork(plies[-1].faults), float(span.max()))
    for one in maps:
        # Categories are packed, and take little room.
        stride = 1 if one.labels else int(np.ceil(np.sqrt(one.values.size / pixels)))
        raster = {
            "type": "heatmap",
            "z": np.ascontiguousarray(without_narrow_gaps(one.values[::stride, ::stride].T)),
            **{"x0": low[0], "y0": low[1], "dx": stride * one.lattice.step, "dy": stride * one.lattice.step},
            **(_categories(one.labels, losses) if one.labels else _shades(one)),
        }
        layout = map_layout(low, low + span)
        yield Chart([raster, *faults, *_composites(plies, one.quantity.name)], layout)


def _shades(seam_map: SeamMap) -> Spec:
    quantity = seam_map.quantity
    least, most = np.nanquantile(seam_map.values, _SCALED).tolist()
    value = f"{plain(quantity.name)} %{{z:,.4~r}} {plain(quantity.unit)}"
    return {
        "zmin": least,
        "zmax": max(most, least + 0.001),
        "zsmooth": "fast",
        "colorscale": charts.colour_scale(charts.ELEVATION[::-1] if quantity == COVER else charts.THICKNESS),
        "colorbar": charts.colour_bar(plain(quantity.title)),
        "hoverongaps": False,
        "hovertemplate": f"{value}<br>%{{x:,.0f}} E, %{{y:,.0f}} N<extra></extra>",
    }


def _categories(labels: Sequence[str], losses: Sequence[str]) -> Spec:
    """Return blues for the classes, which come first, and for each loss the same colour on every map."""
    count, classes = len(labels), sum(label not in losses for label in labels)
    colours = [charts.mixed(_NEAREST_CLASS, _BEYOND_CLASSES, number / classes) for number in range(classes)]
    colours += [_LOSSES[losses.index(label) % len(_LOSSES)] for label in labels if label in losses]
    steps = [((number + end) / count, colour) for number, colour in enumerate(colours) for end in (0, 1)]
    ticks = {"tickvals": list(range(count)), "ticktext": [plain(label) for label in labels]}
    return {
        "zmin": -0.5,
        "zmax": count - 0.5,
        "colorscale": steps,
        "colorbar": charts.colour_bar("") | ticks,
        "hoverinfo": "skip",
    }


def _composites(plies: Sequence[Ply], name: str) -> list[Spec]:
    """Return a dot for each hole, which tells the composite of every ply."""
    places: dict[str, Sequence[float]] = {}
    texts: dict[str, str] = {}
    for ply in plies:
        for one in (one for one in ply.composites if name in one.values):
            hole = one.intercept.hole
            value = format_number(one.values[name], digits=4)
            places.setdefault(hole, one.intercept.position[:2])
            texts[hole] = texts.get(hole, f"<b>{plain(hole)}</b>") + f"<br>{plain(ply.name)}: {value}"
    if not places:
        return []
    east, north = np.array(list(places.values())).T
    dots = {"type": "scatter", "mode": "markers", "name": "Composites", "x": east, "y": north}
    marker = {"size": 5 if len(places) <= 300 else 3, "color": charts.INK}
    return [dots | {"marker": marker, "text": list(texts.values()), "hovertemplate": "%{text}<extra></extra>"}]
