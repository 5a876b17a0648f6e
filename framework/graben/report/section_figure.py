"""A cross-section as a picture."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from graben.analysis.contours import round_step
from graben.analysis.sections import Cut, SectionCuts

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PALETTE = (
    "#3b6ea5",
    "#e0a030",
    "#4f9a5c",
    "#8e6bb0",
    "#8c5a3c",
    "#3fa7b5",
    "#d07aa8",
    "#8a8f2e",
    "#6e7781",
    "#a9c4e4",
    "#f0d9a0",
    "#a8d5b0",
)
_FAULT = "#c62828"
_CHINESE_FONTS = re.compile(r"NotoSans(CJK|SC).*Regular|SourceHanSans|msyh|simhei|PingFang|Hiragino Sans GB|wqy", re.I)
_WIDTH = 13.0


class ModelSection(SectionCuts):
    """A vertical cut through a model, which can draw itself."""

    def figure(self, exaggeration: float | None = None) -> Figure:
        """The section as a Matplotlib figure."""
        return section_figure(self, exaggeration)


def section_figure(
    section: SectionCuts, exaggeration: float | None = None, colours: Mapping[str, str] | None = None
) -> Figure:
    """By default the vertical exaggeration is a round number that fills the page."""
    import matplotlib
    from matplotlib.figure import Figure

    labels = [section.name, *(part.name for part in section.cuts), *(hole.name for hole in section.holes)]
    fonts = ["DejaVu Sans", *(_chinese_font() if max("".join(labels), default="") >= "\u2e80" else ())]
    (low, high), length = _frame(section), section.bends[-1]
    exaggeration = exaggeration or max(1, round_step(0.22 * length / (high - low)))
    height = float(np.clip(0.85 * _WIDTH * exaggeration * (high - low) / length, 1, 12)) + 1.2

    with matplotlib.rc_context({"font.family": fonts, "font.size": 9, "text.parse_math": False}):
        figure = Figure((_WIDTH, height), layout="constrained")
        axes = figure.subplots()
        palette = dict(colours or colours_for([cut.name for cut in section.cuts if cut.role != "fault"]))
        keys = [_draw(axes, cut, palette.get(cut.name, _PALETTE[-1])) for cut in section.cuts if cut.role != "fault"]
        for cut in section.cuts:
            if cut.role == "fault":
                _draw_fault(axes, cut)
        for hole in section.holes:
            axes.plot(*hole.path.T, color="0.25", linewidth=0.5)
            name_at = hole.path[0, 0], min(hole.path[0, 1], high - 0.12 * (high - low))
            axes.annotate(hole.name, name_at, (-3, 2), textcoords="offset points", size=6, rotation=90, ha="center")
        for bend in section.bends[1:-1]:
            axes.axvline(bend, color="0.6", linewidth=0.6, linestyle="--")
        axes.set(xlim=(0, length), ylim=(low, high), aspect=exaggeration, ylabel="Elevation (m)")
        start, end = (f"{east:.0f} E, {north:.0f} N" for east, north in section.line[[0, -1]])
        axes.set_xlabel(f"Distance (m) from {start} to {end}")
        axes.set_title(f"{section.name}, vertical exaggeration {exaggeration:g}", loc="left")
        if keys:
            names = [cut.name for cut in section.cuts if cut.role != "fault"]
            axes.legend(keys, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, ncols=1 + len(keys) // 16)
    return figure


def section_png(
    section: SectionCuts, exaggeration: float | None = None, colours: Mapping[str, str] | None = None
) -> bytes:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        section_figure(section, exaggeration, colours).savefig(picture, format="png", dpi=130)
    return picture.getvalue()


def colours_for(names: list[str]) -> dict[str, str]:
    """A colour per name, to keep it the same in every section."""
    return {name: _PALETTE[index % len(_PALETTE)] for index, name in enumerate(dict.fromkeys(names))}


def _frame(section: SectionCuts) -> tuple[float, float]:
    """The elevations to show: the model with a margin, and as much of the holes as does not dwarf it."""
    model = [z for cut in section.cuts for z in cut.shape.bounds[1::2]] or [0, 1]
    span = max(np.ptp(model), 1)
    ends = np.clip(
        [z for hole in section.holes for z in hole.path[[0, -1], 1]], min(model) - span / 4, max(model) + span / 4
    )
    return min([*model, *ends]) - 0.08 * span, max([*model, *ends]) + 0.2 * span


def _chinese_font() -> list[str]:
    """Looked up among the files, since Matplotlib's list of fonts may be older than their installation."""
    from matplotlib import font_manager

    paths = sorted(filter(_CHINESE_FONTS.search, font_manager.findSystemFonts()))[:1]
    for path in paths:
        font_manager.fontManager.addfont(path)
    return [font_manager.FontProperties(fname=path).get_name() for path in paths]


def _draw(axes: Axes, cut: Cut, colour: str) -> Artist:
    from matplotlib.collections import LineCollection
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    if cut.role == "surface":
        return axes.add_collection(LineCollection(cut.lines, colors=colour, linewidths=1.2, zorder=3))
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(cut.shape)))
    outline = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
    return axes.add_patch(PathPatch(outline, facecolor=colour, edgecolor=colour, linewidth=0.3))


def _draw_fault(axes: Axes, cut: Cut) -> None:
    from matplotlib.collections import LineCollection

    axes.add_collection(LineCollection(cut.lines, colors=_FAULT, linewidths=0.9, zorder=4))
    # The model holds a fault only where it offsets a surface; a dotted line leads the eye from one piece to the next.
    pieces = sorted((line[np.argsort(line[:, 1])[[0, -1]]] for line in cut.lines), key=lambda ends: ends[0, 1])
    for lower, upper in pairwise(pieces):
        link, piece = upper[0] - lower[1], lower[1] - lower[0]
        if link @ piece > 0.95 * np.linalg.norm(link) * np.linalg.norm(piece):
            axes.plot(*np.c_[lower[1], upper[0]], color=_FAULT, linewidth=0.7, linestyle=":")
    points = np.vstack(cut.lines)
    lowest = points[points[:, 1].argmin()]
    axes.annotate(cut.name, lowest, (0, -3), textcoords="offset points", color=_FAULT, size=7, ha="center", va="top")
