"""Structure, thickness and uncertainty maps, with contours that stop at the faults."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from graben.analysis.contours import contour, round_step
from graben.core.geometry.polylines import stations
from graben.report import charts
from graben.report.audit import audit_traces, far_traces
from graben.report.charts import Chart, Spec, axis, label_trace, line_trace, plain, short_names
from graben.report.layers import Field, Layer, Spots
from graben.report.raster import nearest_triangles
from graben.report.thinning import edge_segments, evenly
from graben.structure.faults.network import given_name
from graben_interfaces import Fault, FaultNetwork, Floats

MOST_SPOTS = 3000
_NAMED_SPOTS = 60
_PIXELS, _PIXELS_IN_ALL = (16_000, 64_000), 640_000
_CONTOURS = 32
_CONTOUR_LABELS = 24
_SCALED_SHARE = {"elevation": 1, "thickness": 0.999, "deviation": 0.98}
_SCALES = {"elevation": charts.ELEVATION, "thickness": charts.THICKNESS, "deviation": charts.DOUBT}
_MARGIN = {"l": 90, "r": 100, "t": 56, "b": 50}


def field_maps(layer: Layer, intervals: Mapping[str, float | None], among: int = 1) -> list[Chart]:
    """Return a map of each of a layer's fields.

    The colours come from a raster; contours, faults and picks are drawn over it as exact lines and points. The raster
    is the coarser the more maps it is `among` in one file. `intervals` are those of the contours, by kind of field.
    """
    xy = layer.fields[0].mesh.vertices[:, :2]
    low, high = layer.frame or (xy.min(0), xy.max(0))
    size = float((high - low).max())
    support = layer.audit.support.get(layer.name) if layer.audit else None
    under_holes = [*far_traces(support, low, high), *fault_traces(layer.network, size)]
    over_holes = [
        *_barren(layer.barren.within(low, high)),
        *(audit_traces(layer.audit, layer.name) if layer.audit else ()),
    ]
    maps = []
    for field in layer.fields:
        colours = _colours(field, low, high, np.clip(_PIXELS_IN_ALL / among, *_PIXELS))
        limits = colours["zmin"], colours["zmax"]
        traces = [
            colours,
            *_limits(field, colours),
            *_contours(field, _interval(field, intervals.get(field.kind), limits), limits, size),
            *under_holes,
            *_spots(field.spots.within(low, high), field.quantity.capitalize()),
            *over_holes,
        ]
        maps.append(Chart(traces, map_layout(low, high)))
    return maps


def _interval(field: Field, stated: float | None, limits: tuple[float, float]) -> float:
    """Return the stated interval of the contours or, if there is none or its lines would run together, a round one."""
    spread = limits[1] - limits[0]
    if stated and spread / stated <= 4 * _CONTOURS:
        return stated
    return round_step(spread / (_CONTOURS if field.kind == "elevation" else _CONTOURS / 2))


def map_layout(low: Floats, high: Floats, largest: tuple[int, int] = (1000, 680)) -> Spec:
    """Return the layout of a map: equal scales, in a frame that fits the area."""
    span = np.maximum(high - low, 1e-3)
    width, height = np.maximum(span * (largest / span).min(), (420, 120))
    frame = {"showgrid": False, "mirror": True, "ticks": "outside", "constrain": "domain", "tickformat": ",~f"}
    return {
        "xaxis": axis("Easting (m)", frame | {"range": [low[0], high[0]], "nticks": int(width / 110) + 2}),
        "yaxis": axis("Northing (m)", frame | {"range": [low[1], high[1]], "scaleanchor": "x", "nticks": 8}),
        "width": int(width) + _MARGIN["l"] + _MARGIN["r"],
        "height": int(height) + _MARGIN["t"] + _MARGIN["b"],
        "margin": _MARGIN,
        "legend": charts.LEGEND_ABOVE,
        "showlegend": True,
        "hoverdistance": 6,
        "plot_bgcolor": "#e9edf1",
    }


def _colours(field: Field, low: Floats, high: Floats, pixels: float) -> Spec:
    """Return the field as a raster of about that many pixels. It shows the top sheet, where there are several."""
    columns, rows = np.maximum(np.round((high - low) * np.sqrt(pixels / (high - low).prod())), 2).clip(2, 1500)
    step = (high - low) / (columns, rows)
    points = np.c_[(field.mesh.vertices[:, :2] - low) / step - 0.5, field.mesh.vertices[:, 2]]
    image = nearest_triangles(points, field.mesh.triangles, (int(rows), int(columns))).image(field.values)
    # The scale is not spent on a few slivers beside a fault, or on the doubt in a far corner.
    seen = image[np.isfinite(image)] if np.isfinite(image).any() else field.values
    least, most = np.quantile(seen, (0, _SCALED_SHARE[field.kind])).tolist()
    return {
        "type": "heatmap",
        "name": field.title,
        "z": without_narrow_gaps(image).astype(np.float32),
        "x0": low[0] + step[0] / 2,
        "y0": low[1] + step[1] / 2,
        "dx": step[0],
        "dy": step[1],
        "zmin": least,
        "zmax": max(most, least + 0.01),
        "zsmooth": "fast",
        "colorscale": charts.colour_scale(_SCALES[field.kind]),
        "colorbar": charts.colour_bar(f"{field.title} (m)"),
        "hoverongaps": False,
        "hovertemplate": f"{field.title} %{{z:,.2f}} m<br>%{{x:,.0f}} E, %{{y:,.0f}} N<extra></extra>",
    }


def without_narrow_gaps(image: Floats) -> Floats:
    """Return the image with narrow gaps filled, so that the colour reaches under the outline of each fault."""
    filled = np.fmax.reduce(_neighbours(image))
    return np.where(np.isnan(image) & ~np.isnan(_neighbours(filled)).any(0), filled, image)


def _neighbours(image: np.ndarray) -> np.ndarray:
    """Each pixel and the four beside it."""
    padded = np.pad(image, 1, mode="edge")
    return np.array([image, padded[1:-1, :-2], padded[1:-1, 2:], padded[:-2, 1:-1], padded[2:, 1:-1]])


def _limits(field: Field, colours: Spec) -> list[Spec]:
    """The exact edge of each empty part of the raster, such as a pinch-out or a boundary."""
    empty = _neighbours(_neighbours(np.isnan(colours["z"])).max(0)).max(0)
    if not empty.any():
        return []
    segments = edge_segments(field.mesh)[:, :, :2]
    pixels = ((segments.mean(1) - (colours["x0"], colours["y0"])) / (colours["dx"], colours["dy"])).round()
    column, row = pixels.astype(int).clip(0, np.array(empty.shape[::-1]) - 1).T
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments[empty[row, column]])))
    return [
        line_trace(
            [shapely.get_coordinates(line) for line in shapely.simplify(lines, colours["dx"] / 20)], "#7d8791", 1.5
        )
    ]


def _contours(field: Field, interval: float, limits: tuple[float, float], size: float) -> list[Spec]:
    """Return the contours, every fifth one bold, with labels on the longest. `size` is the width of the map."""
    found = contour(field.mesh, field.values.clip(*limits), interval)
    if not found.lines:
        return []
    owner = np.repeat(np.arange(len(found.lines)), [len(line) for line in found.lines])
    exact = shapely.linestrings(np.vstack(found.lines)[:, :2], indices=owner)
    shapes = shapely.simplify(exact, size / 4000, preserve_topology=False)
    lines = [shapely.get_coordinates(shape) for shape in shapes]
    bold = np.round(found.levels / interval) % 5 == 0
    traces = [
        line_trace([lines[i] for i in np.flatnonzero(bold == heavy)], f"rgba(40,45,50,{shade})", width)
        for heavy, shade, width in ((False, 0.35, 0.6), (True, 0.6, 1.1))
    ]
    lengths = shapely.length(shapes)
    longest = [i for i in np.argsort(-lengths * (1 + 2 * bold)) if lengths[i] > size / 8][: 4 * _CONTOUR_LABELS]
    places = shapely.get_coordinates(shapely.line_interpolate_point(shapes[longest], 0.5, normalized=True))
    clear = _apart(places, size / 12)[:_CONTOUR_LABELS]
    traces.append(label_trace(places[clear], [f"{found.levels[longest[i]] + 0:g}" for i in clear], "#454d55", 10))
    shared = {"name": f"Contours every {interval:g} m", "legendgroup": "contours"}
    return [trace | shared | {"showlegend": number == 1} for number, trace in enumerate(traces)]


def _apart(places: Floats, distance: float) -> list[int]:
    """The places that keep their distance from all earlier ones that were kept."""
    kept: list[int] = []
    for index, place in enumerate(places):
        if (np.hypot(*(places[kept] - place).T) > distance).all():
            kept.append(index)
    return kept


def fault_traces(network: FaultNetwork, size: float) -> list[Spec]:
    """Return the polygons by kind, a tick on each hanging wall, and the names. `size` is the width of the map."""
    traces: list[Spec] = []
    short = short_names([given_name(fault) for fault in network])
    for kind, colour in charts.FAULT_COLOURS.items():
        faults = [fault for fault in network if fault.kind == kind]
        if not faults:
            continue
        rings = [np.vstack([fault.foot, fault.hanging[::-1], fault.foot[:1]])[:, :2] for fault in faults]
        rings = [
            shapely.get_coordinates(shapely.LineString(ring).simplify(size / 20_000, preserve_topology=False))
            for ring in rings
        ]
        shared = {"name": f"{kind.capitalize()} faults", "legendgroup": kind}
        labels = {"name": "Fault names", "legendgroup": "names", "legendrank": 2000}
        places, ticks = zip(*(_tick(fault, size / 90) for fault in faults), strict=True)
        names = [name for name, fault in zip(short, network, strict=True) if fault.kind == kind]
        traces += [
            line_trace(rings, colour, 1)
            | shared
            | {"fill": "toself", "fillcolor": _pale(colour, 0.28 if kind == "reverse" else 0.7), "showlegend": True},
            line_trace(ticks, colour, 1.5) | shared,
            label_trace(np.array(places), names, charts.mixed(colour, "#000000", 0.3))
            | labels
            | {"showlegend": not traces},
        ]
    return traces


def _pale(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _tick(fault: Fault, length: float) -> tuple[Floats, Floats]:
    """Where the name goes, on the footwall, and a tick that points into the hanging wall."""
    along = stations(fault.trace)
    middle = int(np.clip(np.searchsorted(along, along[-1] / 2), 1, len(along) - 1))
    east, north = fault.trace[min(middle + 2, len(along) - 1)] - fault.trace[max(middle - 2, 0)]
    left = np.array([-north, east]) / max(np.hypot(east, north), 1e-9)
    centre, reach = fault.trace[middle], fault.heave[middle] / 2
    return centre - left * (reach + 1.6 * length), centre + np.outer([reach, reach + length], left)


def _spots(spots: Spots, quantity: str) -> list[Spec]:
    """Return the holes or picks, their names if they are few, and the picks that were left out."""
    shown = evenly(len(spots.positions), MOST_SPOTS)
    names = None if spots.names is None else [spots.names[index] for index in shown]
    size = 5 if len(shown) <= 300 else 3 if len(shown) <= 1000 else 2
    marker = {"size": size, "color": charts.INK, "opacity": 1 if size == 5 else 0.5}
    part = "" if len(shown) == len(spots.positions) else f" ({len(shown):,} of {len(spots.positions):,})"
    title = f"{'Picks' if names is None else 'Holes'}{part}"
    traces = [_points(title, spots.positions[shown], spots.values[shown], names, quantity, marker)]
    if names is not None and len(names) <= _NAMED_SPOTS:
        labels = label_trace(spots.positions[shown], names, charts.INK, 10)
        traces.append(labels | {"textposition": "top center", "legendgroup": title})
    if spots.left_out:
        out = [spots.left_out[index] for index in evenly(len(spots.left_out), MOST_SPOTS // 6)]
        xyz = np.array([(pick.x, pick.y, pick.z) for pick in out])
        marker = {"size": 6, "symbol": "x-thin", "line": {"color": charts.ALARM, "width": 1.3}}
        reasons = [f"{pick.label}: {pick.reason}" for pick in out]
        traces.append(_points(f"Left out ({len(spots.left_out):,})", xyz, xyz[:, 2], reasons, "Elevation", marker))
    return traces


def _barren(holes: Spots) -> list[Spec]:
    """Return the holes without the unit, as open circles."""
    if not len(holes.positions):
        return []
    shown = evenly(len(holes.positions), MOST_SPOTS)
    names = [holes.names[index] for index in shown] if holes.names else None
    marker = {"size": 8 if len(shown) <= 300 else 4, "color": "white", "line": {"color": charts.INK, "width": 1.2}}
    return [_points("Barren holes", holes.positions[shown], holes.values[shown], names, "Thickness", marker)]


def _points(name: str, xy: Floats, values: Floats, labels: Sequence[str] | None, quantity: str, marker: Spec) -> Spec:
    where = f"{quantity} %{{customdata:,.2f}} m<br>%{{x:,.1f}} E, %{{y:,.1f}} N<extra></extra>"
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "legendgroup": name,
        "x": xy[:, 0],
        "y": xy[:, 1],
        "customdata": values,
        "marker": marker,
        "hovertemplate": where if labels is None else f"<b>%{{text}}</b><br>{where}",
    } | ({} if labels is None else {"text": [plain(label) for label in labels]})
