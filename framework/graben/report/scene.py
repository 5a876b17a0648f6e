"""The 3D view: horizons, solids, faults, holes and voxel bodies."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben.analysis.contours import round_step
from graben.core.cache import NO_CACHE, Cache
from graben.report import charts
from graben.report.charts import Chart, Spec, plain
from graben.report.layers import Layer, Spots
from graben.report.thinning import edge_segments, evenly, thinned
from graben_interfaces import Floats, Mesh, format_number

FAULT_COLOUR, HOLE_COLOUR = "#a8402f", "#2b333b"
FACTORS = (0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30, 50, 100, 200)
_EYES = {"Oblique": (0.55, -1.5, 0.95), "Top": (0, -0.001, 2), "South": (0, -2, 0), "West": (-2, 0, 0)}
CAMERAS = {
    name: {
        "eye": dict(zip("xyz", eye, strict=True)),
        "center": dict.fromkeys("xyz", 0),
        "up": {"x": 0, "y": 0, "z": 1},
        "projection": {"type": "orthographic"},
    }
    for name, eye in _EYES.items()
}
_VERTICES_IN_ALL = 120_000
_MOST_PICKS, _MOST_HOLES = 2000, 2000
_DIAGONAL = 2.75
_LIGHT: Spec = {
    "lighting": {"ambient": 0.52, "diffuse": 0.56, "specular": 0.04, "roughness": 0.9, "fresnel": 0.05}
    | {"vertexnormalsepsilon": 0, "facenormalsepsilon": 0},
    "lightposition": {"x": -90_000, "y": 70_000, "z": -150},  # on the screen, where depth counts 500 times
}


@dataclass(frozen=True)
class Toggle:
    """A check box beside the 3D view."""

    group: str
    label: str
    colour: str
    on: bool = True

    @property
    def key(self) -> str:
        return f"{self.group}: {plain(self.label)}"


@dataclass(frozen=True, eq=False)
class Part:
    """Something to draw, in world coordinates. It shows while all its toggles are on."""

    toggles: tuple[Toggle, ...]
    points: Floats
    trace: Spec
    """The plotly trace without its coordinates."""


@dataclass(frozen=True, eq=False)
class Scene:
    """The 3D view's chart, with what its controls need."""

    chart: Chart
    toggles: Sequence[Toggle]
    exaggeration: float

    def with_legend(self) -> Chart:
        """Return the chart for use without the page: each trace's first toggle becomes an entry of the legend."""
        labels, traces = {toggle.key: plain(toggle.label) for toggle in self.toggles}, []
        for trace in self.chart.traces:
            key = trace["meta"][0]
            entry = {"legendgroup": key, "showlegend": key in labels, "name": labels.pop(key, trace["name"])}
            hidden = key in {toggle.key for toggle in self.toggles if not toggle.on}
            if trace["visible"] or hidden:
                traces.append(trace | entry | {"visible": "legendonly" if hidden else True})
        return Chart(traces, self.chart.layout | {"showlegend": True})


def scene(parts: Sequence[Part], exaggeration: float | None = None) -> Scene:
    """Return the 3D view of some parts.

    WebGL computes in single precision, so it gets offsets from the lower corner, and the axes get true labels.
    """
    low = np.min([np.nanmin(part.points, axis=0) for part in parts], axis=0)
    high = np.max([np.nanmax(part.points, axis=0) for part in parts], axis=0)
    span = np.maximum(high - low, 1e-3 * (high - low).max())
    origin = low * (1, 1, 0)
    exaggeration = exaggeration or largest_factor(np.hypot(*span[:2]) / span[2] / 3.5)
    box = span * (1, 1, exaggeration)
    box *= _DIAGONAL / np.linalg.norm(box * (1, 1, 1.9))

    titles = ("Easting (m)", "Northing (m)", "")  # a third title would lie on its ticks
    axes = {f"{'xyz'[k]}axis": _axis(titles[k], low[k], span[k], origin[k]) for k in range(3)}
    view = {"aspectmode": "manual", "aspectratio": dict(zip("xyz", box.tolist(), strict=True))}
    layout = {
        "scene": axes | view | {"camera": CAMERAS["Oblique"], "dragmode": "turntable"},
        "margin": dict.fromkeys("lrtb", 0),
        "height": 640,
        "showlegend": False,
    }
    toggles = list(dict.fromkeys(toggle for part in parts for toggle in part.toggles))
    return Scene(Chart([_trace(part, origin) for part in parts], layout), toggles, exaggeration)


def largest_factor(most: float) -> float:
    """A round vertical exaggeration, at least 1."""
    return max(factor for factor in FACTORS if factor <= max(most, 1))


def _trace(part: Part, origin: Floats) -> Spec:
    return {
        **part.trace,
        **dict(zip("xyz", (part.points - origin).astype(np.float32).T, strict=True)),
        "meta": [toggle.key for toggle in part.toggles],
        "visible": all(toggle.on for toggle in part.toggles),
    }


def _axis(title: str, low: float, span: float, origin: float) -> Spec:
    step = round_step(span / 5)
    ticks = np.arange(np.ceil(low / step + 0.15), (low + span) / step - 0.15) * step + 0
    return {
        "title": {"text": title, "font": {"size": 12, "color": charts.MUTED}},
        "range": [low - origin - 0.005 * span, low - origin + 1.005 * span],
        "tickvals": (ticks - origin).tolist(),
        "ticktext": [format_number(tick, 10) + ("" if title else " m") for tick in ticks],
        "tickfont": {"size": 10, "color": charts.MUTED},
        "gridcolor": "#d5dbe1",
        "showbackground": False,
        "showspikes": False,
        "tickangle": 0,
        "zeroline": False,
    }


def mesh_part(toggles: tuple[Toggle, ...], name: str, mesh: Mesh, look: Spec) -> Part:
    """Return a lit mesh. `look` holds the trace's keys for its colour."""
    indices = mesh.triangles.astype(np.uint16 if len(mesh.vertices) < 65_536 else np.uint32)
    trace = {
        "type": "mesh3d",
        "name": plain(name),
        **dict(zip("ijk", indices.T, strict=True)),
        "hovertemplate": f"<b>{plain(name)}</b><br>Elevation %{{z:,.1f}} m<extra></extra>",
    }
    return Part(toggles, mesh.vertices, trace | _LIGHT | look)


def layer_parts(layers: Sequence[Layer], holes: Mapping[str, Floats], cache: Cache = NO_CACHE) -> Iterator[Part]:
    """Yield each layer's surface, outline, faults and picks, and then the holes, given as paths by name."""
    layers = [layer for layer in layers if not layer.is_split]  # its seam fills the same space
    if not layers:
        return
    plan = np.vstack([layer.fields[0].mesh.vertices[:, :2] for layer in layers])
    low, high = plan.min(0), plan.max(0)
    collars = Spots(np.array([path[0] for path in holes.values()]).reshape(-1, 3), np.zeros(len(holes)), list(holes))
    holes = {name: holes[name] for name in collars.within(low, high).names or ()}
    vertices = _VERTICES_IN_ALL // sum(2 if layer.solid else 1 for layer in layers)
    only_cover = all(layer.cover for layer in layers)
    faults, picks = Toggle("Show", "Faults", FAULT_COLOUR), Toggle("Show", "Picks", HOLE_COLOUR, not holes)
    outlines = Toggle("Show", "Outlines", "#9aa3ac")
    for layer in layers:
        own = Toggle("Units" if layer.solid else "Surfaces", layer.name, layer.colour, only_cover or not layer.cover)
        sides = cache.call(display_sides, layer, vertices)
        mesh = merged(sides)
        yield mesh_part((own,), layer.name, mesh, _by_height(mesh) if len(layers) == 1 else _tinted(mesh, layer.colour))
        if len(edges := cache.call(_outline, sides[0])):
            look = {"type": "scatter3d", "mode": "lines", "line": {"color": "#3a3f45", "width": 1.5}}
            yield Part((own, outlines), edges, look | {"name": "Outlines", "hoverinfo": "skip"})
        if len((faces := layer.fault_faces).triangles):
            yield mesh_part((own, faults), "Faults", faces, _fault_look(faces))
        if len((spots := layer.fields[0].spots.within(low, high)).positions):
            shown = evenly(len(spots.positions), _MOST_PICKS)
            names = [spots.names[index] if spots.names else layer.name for index in shown]
            look = {"mode": "markers", "marker": {"size": 2.5 if len(shown) < 500 else 1.5, "color": HOLE_COLOUR}}
            yield Part((own, picks), spots.positions[shown], _labelled("Picks", names) | look)
    if holes:
        yield from _holes(holes)


def _holes(holes: Mapping[str, Floats]) -> Iterator[Part]:
    names = list(holes)
    paths = {names[index]: _bends(holes[names[index]]) for index in evenly(len(names), _MOST_HOLES)}
    labels = [name for name, path in paths.items() for _ in range(len(path) + 1)][:-1]
    look = {"mode": "lines", "line": {"color": HOLE_COLOUR, "width": 2}}
    points = charts.joined(list(paths.values()), 3)
    shown = (Toggle("Show", "Holes", HOLE_COLOUR),)
    yield Part(shown, points, _labelled("Holes", labels) | look)
    dots = {"mode": "markers", "marker": {"size": 3 if len(paths) < 60 else 1.8, "color": HOLE_COLOUR}}
    yield Part(shown, np.array([path[0] for path in paths.values()]), _labelled("Collars", list(paths)) | dots)


def display_sides(layer: Layer, vertices: int) -> list[Mesh]:
    """A horizon, or a solid's roof, floor and walls. Kept apart, their edges are thinned and shaded as edges."""
    surface = thinned(layer.fields[0].mesh, vertices)[0]
    if (solid := layer.solid) is None:
        return [surface]
    sides = {
        name: solid.select(np.asarray(solid.groups) == k) for k, name in enumerate(solid.group_names) if name != "floor"
    }
    return [thinned(sides.pop("roof"), vertices)[0], surface, *sides.values()]


def merged(meshes: Sequence[Mesh]) -> Mesh:
    """Return several meshes as one, without welding them."""
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    triangles = [mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)]
    return Mesh(np.vstack([mesh.vertices for mesh in meshes]), np.vstack(triangles))


def _outline(mesh: Mesh) -> Floats:
    """Return a mesh's edge as one broken line, which shows the faults that face away from the viewer."""
    return np.pad(edge_segments(mesh), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 3)


def _bends(path: Floats) -> Floats:
    """Return the points that a path needs; of a vertical hole, only its ends."""
    return path[[0, -1]] if not np.ptp(path[:, :2], axis=0).any() else path


def _by_height(mesh: Mesh) -> Spec:
    corner = {"len": 0.3, "x": 0.99, "xanchor": "right", "y": 0.02, "yanchor": "bottom", "tickfont": {"size": 10}}
    return {
        "intensity": mesh.vertices[:, 2].astype(np.float32),
        "colorscale": charts.colour_scale(charts.ELEVATION),
        "colorbar": charts.colour_bar("Elevation (m)") | corner,
    }


def _tinted(mesh: Mesh, colour: str) -> Spec:
    """Return a look that is darker where the mesh lies deep, so that a throw shows as a step in tone."""
    z = mesh.vertices[:, 2]
    tones = [charts.mixed(colour, "#000000", 0.15), colour, charts.mixed(colour, "#ffffff", 0.5)]
    height = (255 * (z - z.min()) / max(np.ptp(z), 1.0)).astype(np.uint8)
    light = _LIGHT["lighting"] | {"ambient": 0.66, "diffuse": 0.42}
    scale = {"cmin": 0, "cmax": 255, "colorscale": charts.colour_scale(tones), "showscale": False}
    return scale | {"intensity": height, "lighting": light}


def _fault_look(faces: Mesh) -> Spec:
    assert faces.groups is not None
    owner = np.zeros(len(faces.vertices), int)
    owner[faces.triangles] = faces.groups[:, None]
    names = np.array([plain(name) for name in faces.group_names])[owner]
    light = _LIGHT["lighting"] | {"ambient": 0.8, "diffuse": 0.4}
    return {
        "color": FAULT_COLOUR,
        "lighting": light,
        "text": names,
        "hovertemplate": "Fault <b>%{text}</b><extra></extra>",
    }


def _labelled(name: str, labels: Sequence[str]) -> Spec:
    return {
        "type": "scatter3d",
        "name": name,
        "text": [plain(label) for label in labels],
        "hovertemplate": "<b>%{text}</b><br>Elevation %{z:,.1f} m<extra></extra>",
    }
