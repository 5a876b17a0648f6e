"""A map of one seam's quality, cover, interburden or strip ratio."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.analysis.resources.maps import SeamMap
from graben.analysis.resources.properties import COVER, INTERBURDEN, STRIP_RATIO
from graben.analysis.resources.qualities import Ply
from graben.report import charts
from graben.report.charts import Chart, Spec, plain
from graben.report.maps import fault_traces, map_layout
from graben_interfaces import FaultNetwork

_SCALED = (0.002, 0.99)  # quantiles; beside a pinch-out the strip ratio grows without limit
_MEANINGS = {
    COVER: "Depth from the ground to the roof of {}.",
    INTERBURDEN: "Vertical distance from the roof of {} to the next seam above it.",
    STRIP_RATIO: "Rock over coal, for all seams from the ground down to the floor of {}.",
}


def map_caption(seam_map: SeamMap) -> str:
    if meaning := _MEANINGS.get(seam_map.quantity):
        return meaning.format(seam_map.seam)
    return f"Mean {seam_map.quantity.name} of the coal of {seam_map.seam}. The dots are the composites."


def seam_map_chart(seam_map: SeamMap, plies: Sequence[Ply], pixels: int) -> Chart:
    """Return the map with no more than about this many pixels, under the seam's faults and composites."""
    lattice, quantity = seam_map.lattice, seam_map.quantity
    stride = int(np.ceil(np.sqrt(seam_map.values.size / pixels)))
    least, most = np.nanquantile(seam_map.values, _SCALED).tolist()
    low = np.array(lattice.origin)
    high = low + (np.array(lattice.shape) - 1) * lattice.step
    name, unit = plain(quantity.name), plain(quantity.unit)
    colours = {
        "type": "heatmap",
        "z": np.ascontiguousarray(seam_map.values[::stride, ::stride].T),
        **{"x0": low[0], "y0": low[1], "dx": stride * lattice.step, "dy": stride * lattice.step},
        **{"zmin": least, "zmax": max(most, least + 0.001), "zsmooth": "fast", "hoverongaps": False},
        "colorscale": charts.colour_scale(charts.ELEVATION[::-1] if quantity == COVER else charts.THICKNESS),
        "colorbar": charts.colour_bar(plain(quantity.title)),
        "hovertemplate": f"{name} %{{z:,.4~r}} {unit}<br>%{{x:,.0f}} E, %{{y:,.0f}} N<extra></extra>",
    }
    faults = fault_traces(FaultNetwork(plies[-1].faults), float((high - low).max()))
    return Chart([colours, *faults, *_composites(plies, quantity.name)], map_layout(low, high))


def _composites(plies: Sequence[Ply], name: str) -> list[Spec]:
    """Return a dot for each hole, which tells the composite of every ply."""
    places, texts = {}, {}
    for ply in plies:
        for one in (one for one in ply.composites if name in one.values):
            hole, value = (
                one.intercept.hole,
                np.format_float_positional(one.values[name], 4, fractional=False, trim="-"),
            )
            places.setdefault(hole, one.intercept.position[:2])
            texts[hole] = texts.get(hole, f"<b>{plain(hole)}</b>") + f"<br>{plain(ply.name)}: {value}"
    if not places:
        return []
    east, north = np.array(list(places.values())).T
    dots = {"type": "scatter", "mode": "markers", "name": "Composites", "x": east, "y": north}
    marker = {"size": 5 if len(places) <= 300 else 3, "color": charts.INK}
    return [dots | {"marker": marker, "text": list(texts.values()), "hovertemplate": "%{text}<extra></extra>"}]
