"""A still picture of the horizons and units, drawn apart so that each can be seen. It needs no browser or screen."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from graben.analysis.contours import round_step
from graben.report import charts
from graben.report.canvas import Canvas
from graben.report.layers import Layer
from graben.report.scene import FAULT_COLOUR, HOLE_COLOUR, display_sides, merged
from graben.report.thinning import edge_segments
from graben_interfaces import Floats, Mesh

if TYPE_CHECKING:
    from PIL import Image, ImageFont

_OVERSAMPLING = 2
_TILT = np.radians(27)
_VERTICES = 60_000
_MOST_PICKS = 400


def still(layers: Sequence[Layer], width: int, azimuth: float, exaggeration: float | None) -> Image.Image:
    """Return a picture of the layers, seen from `azimuth`, in degrees clockwise from north."""
    from PIL import Image

    layers = sorted(layers, key=lambda layer: -layer.fields[0].values.mean())
    sides = [display_sides(layer, _VERTICES) for layer in layers]
    corners = [np.vstack([side.vertices for side in own]) for own in sides]
    across, relief = np.hypot(*np.ptp(np.vstack(corners)[:, :2], axis=0)), max(np.ptp(c[:, 2]) for c in corners)
    exaggeration = exaggeration or max(1, round(min(0.16 * across / max(relief, 1e-3), 20)))
    size, interval = width * _OVERSAMPLING, round_step(float(relief) / 25)

    view = _view(azimuth, exaggeration)
    wide, tall = np.ptp(np.vstack(corners) @ view[:, :2], axis=0)
    view *= size * min(0.86 / wide, 0.7 / tall)
    flat = [points @ view for points in corners]
    left, top = np.vstack(flat).min(0)[:2]
    step = max(np.ptp(points[:, 1]) for points in flat) * min(0.48, 1.6 / len(layers))
    shifts = [np.array([0.1 * size - left, 0.035 * size - top + k * step, 0]) for k in range(len(layers))]
    bottom = max(points[:, 1].max() + shift[1] for points, shift in zip(flat, shifts, strict=True))
    canvas, labels = Canvas(int(bottom + 0.05 * size), size), []
    for layer, own, points, shift in reversed(list(zip(layers, sides, flat, shifts, strict=True))):
        canvas.lay_over(_sheet(layer, own, view, shift, canvas.shape, exaggeration, interval), size / 110)
        labels.append((layer.name, (points[points[:, 0].argmin()] + shift)[:2] / _OVERSAMPLING))

    pixels = (canvas.colours.clip(0, 1) * 255).round().astype(np.uint8).reshape(*canvas.shape, 3)
    image = Image.fromarray(pixels).reduce(_OVERSAMPLING).point(lambda level: level | 3)  # compresses better
    apart = "Drawn apart. " * (len(layers) > 1)
    _write(image, labels, f"{apart}Vertical exaggeration ×{exaggeration:g}, contours every {interval:g} m.")
    return image


def _view(azimuth: float, exaggeration: float) -> Floats:
    """The parallel projection from the world to right, down and toward the viewer."""
    east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    toward = np.array([east * np.cos(_TILT), north * np.cos(_TILT), np.sin(_TILT)])
    right = np.array([-north, east, 0])
    return np.c_[right, np.cross(right, toward), toward] * np.array([[1], [1], [exaggeration]])


def _sheet(
    layer: Layer,
    sides: list[Mesh],
    view: Floats,
    shift: Floats,
    shape: tuple[int, int],
    exaggeration: float,
    interval: float,
) -> Canvas:
    canvas, pen = Canvas(*shape), shape[1] / 1000
    for mesh, colour, spacing in (
        (merged(sides), layer.colour, interval * exaggeration),
        (layer.fault_faces, FAULT_COLOUR, None),
    ):
        if len(mesh.triangles):
            stretched = replace(mesh, vertices=mesh.vertices * (1, 1, exaggeration))
            canvas.surface(stretched, mesh.vertices @ view + shift, colour, spacing)

    edges = edge_segments(sides[0])
    starts, ends = (edges @ view + shift).transpose(1, 0, 2)
    walls = [shapely.LineString(wall[:, :2]) for fault in layer.network for wall in (fault.hanging, fault.foot)]
    reach = 3 * pen / np.hypot(*view[:2, 0])
    cutoff = shapely.intersects_xy(shapely.MultiLineString(walls).buffer(reach), *edges.mean(1)[:, :2].T)
    for chosen, width, colour in (
        (~cutoff, 0.8, charts.mixed(layer.colour, "#000000", 0.4)),
        (cutoff, 1.5, FAULT_COLOUR),
    ):
        canvas.segments(starts[chosen], ends[chosen], width * pen, colour)

    plan = sides[0].vertices[:, :2]
    picks = layer.fields[0].spots.within(plan.min(0), plan.max(0)).positions
    if 0 < len(picks) <= _MOST_PICKS:  # each as a pin
        feet = picks @ view + shift
        heads = feet + view[2] / np.abs(view[2, 1]) * 11 * pen
        canvas.segments(feet, heads, 0.8 * pen, HOLE_COLOUR)
        canvas.segments(heads, heads, 3 * pen, HOLE_COLOUR)
    return canvas


def _write(image: Image.Image, labels: Sequence[tuple[str, Floats]], caption: str) -> None:
    from PIL import ImageDraw

    pen, unit = ImageDraw.Draw(image), image.width / 100
    for name, (x, y) in labels:
        font = _font(name, 1.7 * unit)
        fitting = font.size * min(1, (x - 1.5 * unit) / max(font.getlength(name), 1))
        pen.text((x - unit, y), name, charts.INK, font.font_variant(size=max(fitting, 1)), anchor="rm")
    corner = (image.width - 2 * unit, image.height - 1.5 * unit)
    pen.text(corner, caption, charts.MUTED, _font("", 1.1 * unit), anchor="rs")


def _font(text: str, size: float) -> ImageFont.FreeTypeFont:
    """The usual one, or else the first installed one that has all the characters."""
    from matplotlib import font_manager
    from PIL import ImageFont

    usual = str(font_manager.findfont("DejaVu Sans"))
    # Looked up among the files, since Matplotlib's list of fonts may be older than their installation.
    others = [] if text.isascii() else font_manager.findSystemFonts()
    for path in (usual, *sorted(others, key=lambda path: ("Bold" in path, "Sans" not in path, path))):
        with suppress(OSError, RuntimeError):  # a file that is damaged, or holds only bitmaps
            if set(map(ord, text)) <= font_manager.get_font(path).get_charmap().keys():
                return ImageFont.truetype(path, size)
    return ImageFont.truetype(usual, size)
