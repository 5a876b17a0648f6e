"""How the faults connect, and the throw along each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry.polylines import length, norm, stations
from graben.report import charts
from graben.report.charts import Chart, Spec, axis, label_trace, line_trace, plain, short_names
from graben.report.layers import Layer
from graben.report.page import Listing, Sparkline
from graben_interfaces import Bools, Fault, FaultNetwork, Floats, Mesh

MANY_FAULTS = 20
_SAME_PLACE = 0.01


@dataclass(frozen=True, eq=False)
class Throws:
    """The throw that the model has along one fault. It is negative where the walls have moved against its kind."""

    fault: Fault
    distances: Floats
    throws: Floats

    @property
    def largest(self) -> float:
        return float(np.abs(self.throws).max(initial=0))


def modelled_throws(layer: Layer) -> list[Throws]:
    """Return the throws along each fault, read from its faces, since cut-off lines may lack elevations.

    Distances count from the western or southern end. Stretches outside the model are left out, and so are those
    where another fault comes between the walls.
    """
    network, found = layer.network, []
    on_hanging = _heights_on_faces(layer.fault_faces, [fault.hanging for fault in network])
    on_foot = _heights_on_faces(layer.fault_faces, [fault.foot for fault in network])
    for fault, hanging, foot, met in zip(network, on_hanging, on_foot, _met_by_others(network), strict=True):
        if fault.kind == "vertical":  # both walls are at one place
            throws = np.fmax.reduce(foot, axis=1) - np.fmin.reduce(foot, axis=1)
        else:
            throws = (foot[:, 0] - hanging[:, 0]) * (1 if fault.kind == "normal" else -1)
        throws[met] = np.nan
        along, run = stations(fault.trace), fault.trace[-1] - fault.trace[0]
        if run[np.abs(run).argmax()] < 0:
            along, throws = along[-1] - along[::-1], throws[::-1]
        found.append(Throws(fault, along[np.isfinite(throws)], throws[np.isfinite(throws)]))
    return found


def _heights_on_faces(faces: Mesh, lines: Sequence[Floats]) -> list[Floats]:
    """Return per fault and point of a line on it the heights of up to three vertices of its faces there, or NaN."""
    owners = np.zeros(0, np.int64) if faces.groups is None else faces.groups.astype(np.int64)
    count = max(len(faces.vertices), 1)
    fault, vertex = np.divmod(np.unique(owners[:, None] * count + faces.triangles), count)
    # With the fault's number as a third coordinate, one tree serves all faults and keeps them apart.
    tree = KDTree(np.c_[faces.vertices[vertex, :2], fault], balanced_tree=False)
    lengths = [len(line) for line in lines]
    places = np.c_[np.vstack(lines)[:, :2], np.repeat(np.arange(len(lines)), lengths)]
    nearest = tree.query(places, 3, distance_upper_bound=_SAME_PLACE)[1]
    return np.split(np.r_[faces.vertices[vertex, 2], np.nan][nearest], np.cumsum(lengths)[:-1])


def _met_by_others(network: FaultNetwork) -> list[Bools]:
    """Per fault and pair of cut-off points, whether the line between them meets another fault's gap or outline."""
    rings = [np.vstack([fault.foot, fault.hanging[::-1], fault.foot[:1]])[:, :2] for fault in network]
    shapes = [
        (shapely.Polygon if f.kind == "normal" else shapely.LineString)(ring)
        for f, ring in zip(network, rings, strict=True)
    ]
    counts = [len(fault.foot) for fault in network]
    pairs = np.vstack([np.stack([fault.foot, fault.hanging], axis=1)[:, :, :2] for fault in network])
    pairs[:, 1] += 1e-6  # GEOS skips a line without length
    shape, pair = shapely.STRtree(shapely.linestrings(pairs)).query(shapes, "intersects")
    met = np.zeros(len(pairs), bool)
    met[pair[shape != np.repeat(np.arange(len(network)), counts)[pair]]] = True
    return np.split(met, np.cumsum(counts)[:-1])


def throw_chart(profiles: Sequence[Throws]) -> Chart:
    """Return the chart of throws. The faults with the largest have colours and a legend; the others are grey."""
    traces = []
    for rank, one in enumerate(sorted(profiles, key=lambda one: -one.largest)):
        name, large = plain(one.fault.name), rank < len(charts.SERIES)
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": name,
                "x": one.distances.astype(np.float32),
                "y": one.throws.astype(np.float32),
                "line": {"color": charts.SERIES[rank] if large else "#c3cad1", "width": 2 if large else 1},
                "showlegend": large,
                "legendrank": rank,
                "hovertemplate": f"<b>{name}</b><br>Throw %{{y:,.1f}} m at %{{x:,.0f}} m<extra></extra>",
            }
        )
    layout = {
        "xaxis": axis("Distance from the western or southern end (m)", {"rangemode": "tozero"}),
        "yaxis": axis("Throw (m)", {"rangemode": "tozero"}),
        "legend": charts.LEGEND_ABOVE,
        "showlegend": True,
        "height": 440,
    }
    return Chart(traces[::-1], layout)


def crossings(network: FaultNetwork) -> list[tuple[int, int]]:
    """The pairs of faults whose midlines cross, unless one stops on the other."""
    traces = [shapely.linestrings(fault.trace) for fault in network]
    stops = {frozenset(pair) for pair in _truncations(network)}
    pairs = shapely.STRtree(traces).query(traces, "crosses").T.tolist()
    return [(one, other) for one, other in pairs if one < other and frozenset((one, other)) not in stops]


def _truncations(network: FaultNetwork) -> list[tuple[int, int]]:
    """Each fault with the one that it stops on."""
    return [(index, end.host) for index, fault in enumerate(network) for end in fault.ends if end.kind == "truncated"]


def network_chart(network: FaultNetwork) -> Chart:
    """The graph, laid over the faults' traces so that each node is near its fault."""
    traces = [fault.trace[np.r_[: len(fault.trace) - 1 : len(fault.trace) // 30 + 1, -1]] for fault in network]
    shapes = [shapely.linestrings(trace) for trace in traces]
    middles = shapely.get_coordinates(shapely.line_interpolate_point(shapes, 0.5, normalized=True))
    size = max(float(np.ptp(middles, axis=0).max()), float(np.median(shapely.length(shapes))))
    nodes = _spread(middles, size * min(0.15, 0.62 / np.sqrt(len(network))))
    low, high = nodes.min(0) - 0.1 * size, nodes.max(0) + 0.1 * size
    names = short_names([fault.name for fault in network])
    stops, crosses = ([nodes[list(pair)] for pair in pairs] for pairs in (_truncations(network), crossings(network)))
    head = {"symbol": "arrow", "angleref": "previous", "standoff": 6, "opacity": 1, "color": charts.ACCENT}
    arrows = {"mode": "lines+markers", "marker": head | {"size": [0, 10, 0] * len(stops)}}
    drawn: list[Spec] = [
        line_trace(traces, "#d5dbe1", 2),
        line_trace(crosses, "#d9822b", 1.2)
        | {"name": "Crosses", "showlegend": True, "line": {"color": "#d9822b", "width": 1.2, "dash": "dot"}},
        line_trace(stops, "#7fa6c4", 1.2) | {"name": "Stops on", "showlegend": True} | arrows,
    ]
    for kind, colour in charts.FAULT_COLOURS.items():
        if chosen := [index for index, fault in enumerate(network) if fault.kind == kind]:
            look = {
                "name": kind.capitalize(),
                "showlegend": True,
                "mode": "markers+text",
                "marker": {"size": 9, "color": colour, "line": {"color": "white", "width": 1}},
                "textposition": "top center",
                "cliponaxis": False,
                "hoverinfo": "text",
                "hovertext": [plain(f"{network[i].name}: {_ends(network[i], network)}") for i in chosen],
            }
            drawn.append(label_trace(nodes[chosen], [names[index] for index in chosen], colour) | look)
    layout = {
        "xaxis": {"visible": False, "range": [low[0], high[0]]},
        "yaxis": {"visible": False, "range": [low[1], high[1]], "scaleanchor": "x"},
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "legend": charts.LEGEND_ABOVE,
        "showlegend": True,
        "height": 440 if len(network) <= MANY_FAULTS else 700,
    }
    return Chart(drawn, layout)


def _spread(nodes: Floats, distance: float) -> Floats:
    """Return the nodes, pushed away from one another until they are about that far apart."""
    turn = np.arange(len(nodes)) * 2.4
    nodes = nodes + 1e-3 * distance * np.c_[np.cos(turn), np.sin(turn)]  # so that no two are at one place
    for _ in range(30):
        first, second = KDTree(nodes).query_pairs(0.95 * distance, output_type="ndarray").T
        if not len(first):
            break
        offsets = nodes[first] - nodes[second]
        push = offsets * (0.3 * (distance / norm(offsets) - 1))[:, None]
        np.add.at(nodes, np.r_[first, second], np.vstack([push, -push]))
    return nodes


def _ends(fault: Fault, network: FaultNetwork) -> str:
    if fault.closed:
        return "closes in a ring"
    words = {"tip": "dies out", "infinite": "leaves the area"}
    return ", ".join(dict.fromkeys(words.get(end.kind) or f"stops on {network[end.host].name}" for end in fault.ends))


def fault_table(network: FaultNetwork, profiles: Sequence[Throws]) -> Listing:
    """Return the table of all faults, with their ends, sizes and throws."""
    crossed: list[list[str]] = [[] for _ in network]
    for one, other in crossings(network):
        crossed[one].append(network[other].name)
        crossed[other].append(network[one].name)
    rows = [
        [
            fault.name,
            fault.kind,
            _ends(fault, network),
            ", ".join(others),
            f"{length(fault.trace):,.0f}",
            f"{fault.heave.max():,.1f}",
            f"{profile.largest:,.1f}" if len(profile.throws) else "",
            _sparkline(profile) if profile.largest else "",
        ]
        for fault, profile, others in zip(network, profiles, crossed, strict=True)
    ]
    headings = (
        "Fault",
        "Kind",
        "Ends",
        "Crosses",
        "Length (m)",
        "Largest heave (m)",
        "Largest throw (m)",
        "Throw along it",
    )
    return Listing("", headings, rows, words=4)


def _sparkline(profile: Throws) -> Sparkline:
    along = np.linspace(profile.distances[0], profile.distances[-1], 40)
    return Sparkline(np.linspace(0, 1, 40), np.interp(along, profile.distances, profile.throws) / profile.largest)
