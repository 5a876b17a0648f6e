"""A cross-section as a picture."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import shapely

from graben.analysis.contours import round_step
from graben.analysis.sections import Cut, ProjectedHole, SectionCuts, beds_by_unit
from graben.report.colours import colours_for
from graben_interfaces import Floats

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FAULT = "#c62828"
_CHINESE_FONTS = re.compile(r"NotoSans(CJK|SC).*Regular|SourceHanSans|msyh|simhei|PingFang|Hiragino Sans GB|wqy", re.I)
_FIRST_CHINESE = "\u2e80"
_WIDTH = 13.0  # inches
_LOG_WIDTH = 3.0  # points


class ModelSection(SectionCuts):
    """A vertical cut through a model, which can draw itself."""

    def figure(self, exaggeration: float | None = None) -> Figure:
        """The section as a Matplotlib figure."""
        return section_figure(self, exaggeration)


def section_figure(
    section: SectionCuts, exaggeration: float | None = None, colours: Mapping[str, str] | None = None
) -> Figure:
    """Return a section as a Matplotlib figure. By default its exaggeration is a round number that fills the page."""
    import matplotlib
    from matplotlib.figure import Figure

    labels = [section.name, *(part.name for part in section.cuts), *(hole.name for hole in section.holes)]
    fonts = ["DejaVu Sans", *(_chinese_font() if max("".join(labels), default="") >= _FIRST_CHINESE else ())]
    (low, high), length = _frame(section), section.bends[-1]
    exaggeration = exaggeration or max(1, round_step(0.22 * length / (high - low)))
    height = float(np.clip(0.85 * _WIDTH * exaggeration * (high - low) / length, 1, 12)) + 1.2
    rock = [cut for cut in section.cuts if cut.role != "fault"]
    logged = [unit for hole in section.holes for unit in hole.beds]
    palette = {**colours_for([*(cut.name for cut in rock), *logged]), **(colours or {})}

    with matplotlib.rc_context({"font.family": fonts, "font.size": 9, "text.parse_math": False}):
        figure = Figure((_WIDTH, height), layout="constrained")
        axes = figure.subplots()
        keys = [(_draw(axes, cut, palette[cut.name]), cut.name) for cut in rock]
        for cut in section.cuts:
            if cut.role == "fault":
                _draw_fault(axes, cut)
        log_keys = _draw_holes(axes, section.holes, palette, highest_name=high - 0.12 * (high - low))
        keys += [(key, unit) for unit, key in log_keys.items() if unit not in {cut.name for cut in rock}]
        for bend in section.bends[1:-1]:
            axes.axvline(bend, color="0.6", linewidth=0.6, linestyle="--")
        axes.set(xlim=(0, length), ylim=(low, high), aspect=exaggeration, ylabel="Elevation (m)")
        start, end = (f"{east:.0f} E, {north:.0f} N" for east, north in section.line[[0, -1]])
        axes.set_xlabel(f"Distance (m) from {start} to {end}")
        axes.set_title(f"{section.name}, vertical exaggeration {exaggeration:g}", loc="left")
        if keys:
            handles, names = zip(*keys, strict=True)
            columns = 1 + len(keys) // 16
            axes.legend(handles, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, ncols=columns)
    return figure


def section_png(
    section: SectionCuts, exaggeration: float | None = None, colours: Mapping[str, str] | None = None
) -> bytes:
    """Return the figure of a section as the contents of a PNG file."""
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        section_figure(section, exaggeration, colours).savefig(picture, format="png", dpi=130)
    return picture.getvalue()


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


def _draw_holes(
    axes: Axes, holes: Sequence[ProjectedHole], palette: Mapping[str, str], highest_name: float
) -> dict[str, Artist]:
    """Draw each hole as a white column with its logged units in it, and return a legend's key for each unit."""
    from matplotlib.collections import LineCollection

    def draw(lines: Sequence[Floats], colour: str, width: float) -> Artist:
        return axes.add_collection(
            LineCollection(lines, colors=colour, linewidths=width, capstyle="butt", snap=False, zorder=5)
        )

    draw([hole.path for hole in holes], "0.25", 0.5)
    columns = [hole.path for hole in holes if hole.beds]
    draw(columns, "0.05", _LOG_WIDTH + 1.3)
    draw(columns, "white", _LOG_WIDTH)
    for hole in holes:
        name_at = hole.path[0, 0], min(hole.path[0, 1], highest_name)
        axes.annotate(hole.name, name_at, (-6, 2), textcoords="offset points", size=6, rotation=90, ha="center")
    return {unit: draw(pieces, palette[unit], _LOG_WIDTH) for unit, pieces in beds_by_unit(holes).items()}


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
