"""A chart as plain plotly.js data, and the look that all charts share."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from os.path import commonprefix
from typing import Any, TypeAlias

import numpy as np

from graben_interfaces import Floats

Spec: TypeAlias = dict[str, Any]

INK, MUTED, RULE, ACCENT, ALARM = "#1f2933", "#66717d", "#e4e8ec", "#2f6690", "#c62828"
FAULT_COLOURS = {"normal": "#30363d", "reverse": "#b3261e", "vertical": "#5e3c99"}
ELEVATION = ("#4a6fa5", "#5d9fb8", "#8cc5a9", "#d3e1a4", "#f3df9a", "#e3ac70", "#c27a56")
THICKNESS = ("#fdf8e4", "#f8e0a0", "#f0b868", "#dc8748", "#b55a38", "#7d3a30")
DOUBT = ("#f7f6fb", "#d9d5ec", "#b1a7d6", "#8672b8", "#583f8f")
SERIES = ("#2f6690", "#d9822b", "#3d8b5a", "#b3261e", "#7b5aa6", "#8c5a3c", "#2a9bab", "#c4679b")
FONT = 'system-ui, "Segoe UI", "Noto Sans", "Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei", sans-serif'
LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.005, "yanchor": "bottom", "traceorder": "normal"}

# Plotly reads tags and entities in any label, %{...} in hover templates, and $...$ where MathJax is loaded.
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure's traces and layout as plotly.js takes them, with NumPy arrays for long runs of numbers."""

    traces: Sequence[Spec]
    layout: Spec

    def spec(self) -> Spec:
        """Return the figure, with the look that all charts share."""
        shared = {
            "font": {"family": FONT, "size": 12, "color": INK},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "hoverlabel": {"bgcolor": "white", "bordercolor": MUTED, "font": {"color": INK}, "namelength": -1},
            "hovermode": "closest",
            "margin": {"l": 70, "r": 20, "t": 30, "b": 50},
            "height": 380,
        }
        return {"data": list(self.traces), "layout": shared | self.layout}

    def json(self) -> str:
        """Return the figure as JSON that is safe inside a script element."""
        return json.dumps(self.spec(), default=_encoded, ensure_ascii=False, separators=(",", ":")).replace(
            "<", "\\u003c"
        )


def _encoded(value: np.ndarray | np.generic) -> Any:
    if not value.ndim or not value.size or value.dtype.kind not in "fiu":
        return value.tolist()
    if value.dtype.kind != "f" and value.dtype.itemsize == 8:  # JavaScript has no such array
        value = value.astype(np.int32)
    packed = base64.b64encode(value.astype(value.dtype.newbyteorder("<"), copy=False).tobytes()).decode("ascii")
    return {"dtype": value.dtype.str[1:], "bdata": packed, "shape": ",".join(map(str, value.shape))}


def plain(text: str) -> str:
    """A user's text as a label that shows every character and is never markup."""
    return text.translate(_MARKUP)


def short_names(names: Sequence[str]) -> list[str]:
    """Return the names without the words that all begin with, such as "Top_Hugin:" in "Top_Hugin:F_8"."""
    start = commonprefix(list(names))  # noqa: RUF071
    shared = re.match(r".*[\W_](?=[^\W\d_])", start) if len(set(names)) > 1 else None
    return [name[shared.end() if shared else 0 :] for name in names]


def axis(title: str = "", changes: Spec | None = None) -> Spec:
    """Return an axis in the shared look, with some keys changed."""
    return {
        "title": {"text": title, "standoff": 8, "font": {"color": MUTED}},
        "tickfont": {"size": 11, "color": MUTED},
        "gridcolor": RULE,
        "linecolor": "#b8c0c8",
        "showline": True,
        "zeroline": False,
        "exponentformat": "none",
        "separatethousands": True,
        "automargin": True,
    } | (changes or {})


def colour_scale(colours: Sequence[str]) -> list[tuple[float, str]]:
    """Return a scale that runs evenly through these colours."""
    return [(index / (len(colours) - 1), colour) for index, colour in enumerate(colours)]


def mixed(colour: str, other: str, share: float) -> str:
    """Return a colour with a share of another mixed in. Both are #rrggbb."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(own + share * (far - own)) for own, far in pairs).hex()


def colour_bar(title: str) -> Spec:
    """Return a slim colour bar."""
    return {
        "title": {"text": title, "side": "right"},
        "thickness": 12,
        "len": 0.7,
        "outlinewidth": 0,
        "exponentformat": "none",
    }


def joined(lines: Sequence[Floats], width: int = 2) -> Floats:
    """Many lines as the rows of one trace, with a row of NaN where the pen lifts."""
    lift = np.full((1, width), np.nan)
    return np.vstack([lift, *(part for line in lines for part in (line[:, :width], lift))])[1:-1]


def line_trace(lines: Sequence[Floats], colour: str, width: float) -> Spec:
    """Return many lines as one trace, with no entry in the legend."""
    x, y = joined(lines).T
    return {
        "type": "scatter",
        "mode": "lines",
        "x": x,
        "y": y,
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def label_trace(xy: Floats, labels: Sequence[str], colour: str, size: int = 11) -> Spec:
    """Text with a white halo. The labels are escaped here."""
    return {
        "type": "scatter",
        "mode": "text",
        "x": xy[:, 0],
        "y": xy[:, 1],
        "text": [plain(label) for label in labels],
        "textfont": {"size": size, "color": colour, "shadow": "0 0 2px white, 0 0 2px white, 0 0 3px white"},
        "hoverinfo": "skip",
        "showlegend": False,
    }
