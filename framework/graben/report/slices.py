"""Slices through a voxel model: classes, the probability of one class, and entropy."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from graben.analysis.contours import round_step
from graben.report import charts
from graben.report.charts import Chart, Spec, axis, line_trace, plain
from graben_interfaces import InputError, Ints, VoxelGrid

if TYPE_CHECKING:
    from graben.modelling.voxels.classes import VoxelClass
    from graben.modelling.voxels.result import VoxelResult

AXES = ("Easting", "Northing", "Elevation")
_PLANES = 8
_CLASS_PIXELS, _ENSEMBLE_PIXELS = 400, 160
_LARGEST = np.array([860, 520])
_MARGIN = {"l": 80, "r": 230, "t": 30, "b": 130}
_PROBABILITY = ("#f7fbff", "#c6dbef", "#6baed6", "#2171b5", "#08306b")


def spaced(count: int, most: int) -> Ints:
    """The middle cell of each of at most `most` equal stretches."""
    parts = min(count, most)
    return ((np.arange(parts) + 0.5) * count / parts).astype(np.int64)


def plane_at(grid: VoxelGrid, normal: int, at: float) -> int:
    low, high = grid.origin[normal], grid.origin[normal] + grid.shape[normal] * grid.cell[normal]
    if not low <= at <= high:
        raise InputError(f"{AXES[normal]} {at} is outside the grid, which runs from {low:.10g} to {high:.10g}.")
    return min(int((at - low) / grid.cell[normal]), grid.shape[normal] - 1)


def class_slices(result: VoxelResult, codes: Any, normal: int, planes: Sequence[int] | None = None) -> Chart:
    """normal: the axis that the planes cut, from 0 for easting. planes: their cell numbers along it."""
    known = [entry.code for entry in result.classes]
    limits = np.array([known[0] - 0.5, *((low + high) / 2 for low, high in pairwise(known)), known[-1] + 0.5])
    stops = ((limits - limits[0]) / np.ptp(limits)).tolist()
    look = {
        "zmin": limits[0],
        "zmax": limits[-1],
        "colorscale": [(stop, entry.colour) for k, entry in enumerate(result.classes) for stop in stops[k : k + 2]],
        "showscale": False,
        "hovertemplate": "Code %{z}<extra></extra>",
    }

    def shown(plane: np.ndarray) -> np.ndarray:
        outside = plane == result.no_class
        return np.where(outside, np.nan, plane).astype(np.float32) if outside.any() else plane

    chart = _slices(result, codes, normal, planes, _CLASS_PIXELS, shown, look)
    return Chart([*chart.traces, *map(_key, result.classes)], chart.layout)


def probability_slices(result: VoxelResult, code: int, normal: int, planes: Sequence[int] | None = None) -> Chart:
    def shown(plane: np.ndarray) -> np.ndarray:
        return (100 * plane).round().astype(np.float32 if np.isnan(plane).any() else np.uint8)

    look = _graded("Probability (%)", _PROBABILITY, 100, "%{z} %")
    return _slices(result, result.probabilities[code], normal, planes, _ENSEMBLE_PIXELS, shown, look)


def entropy_slices(result: VoxelResult, normal: int, planes: Sequence[int] | None = None) -> Chart:
    most = float(np.log2(max(min(result.count, len(result.classes)), 2)))
    look = _graded("Entropy (bits)", charts.DOUBT, most, "%{z:.2f} bits")
    return _slices(result, result.entropy, normal, planes, _ENSEMBLE_PIXELS, lambda v: v.astype(np.float32), look)


def _graded(title: str, colours: Sequence[str], most: float, hover: str) -> Spec:
    scale = {"colorscale": charts.colour_scale(colours), "colorbar": charts.colour_bar(title)}
    return scale | {"zmin": 0, "zmax": most, "hovertemplate": f"{hover}<extra></extra>"}


def _key(entry: VoxelClass) -> Spec:
    """An entry of the legend, with nothing to draw."""
    name = plain(entry.name) + ("" if entry.name == f"class {entry.code}" else f" ({entry.code})")
    marker = {"symbol": "square", "size": 13, "color": entry.colour}
    return {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "name": name, "marker": marker}


def _slices(
    result: VoxelResult,
    values: Any,
    normal: int,
    planes: Sequence[int] | None,
    pixels: int,
    shown: Callable[[np.ndarray], np.ndarray],
    look: Spec,
) -> Chart:
    """`values` is only ever indexed by plane, so it may be on disk. A slider chooses among several planes."""
    grid = result.grid
    across, up = (k for k in range(3) if k != normal)
    numbers = spaced(grid.shape[normal], _PLANES).tolist() if planes is None else planes
    columns, rows = (spaced(grid.shape[k], pixels) for k in (across, up))
    low, span = np.array(grid.origin), np.multiply(grid.cell, grid.shape)
    dx, dy = span[across] / len(columns), span[up] / len(rows)
    place = {"type": "heatmap", "x0": low[across] + dx / 2, "y0": low[up] + dy / 2, "dx": dx, "dy": dy}
    images = [shown(np.asarray(values[(slice(None),) * normal + (n,)])[np.ix_(columns, rows)].T) for n in numbers]
    # A graded quantity opens on the plane that has most of it.
    first = int(np.argmax([np.nansum(image) for image in images])) if "colorbar" in look else len(numbers) // 2
    traces = [place | look | {"z": z, "visible": k == first, "hoverongaps": False} for k, z in enumerate(images)]
    if normal == 2 and result.traces:
        lines = line_trace(list(result.traces.values()), charts.INK, 0.8)
        traces.append(lines | {"name": "Given sections", "showlegend": "colorbar" not in look})
    return Chart(traces, _layout(grid, normal, numbers, first))


def _layout(grid: VoxelGrid, normal: int, numbers: Sequence[int], first: int) -> Spec:
    axes = [k for k in range(3) if k != normal]
    low, span = np.array(grid.origin)[axes], np.multiply(grid.cell, grid.shape)[axes]
    factor = 1 if normal == 2 else max(1, round_step(span[0] / span[1] / 5))
    size = span * (1, factor)
    width, height = np.maximum(size * (_LARGEST / size).min(), (420, 200))
    frames = [
        {
            "range": [start, start + length],
            "constrain": "domain",
            "showgrid": False,
            "mirror": True,
            "tickformat": ",~f",
        }
        for start, length in zip(low, span, strict=True)
    ]
    decimals = max(0, int(np.ceil(-np.log10(grid.cell[normal] / 2))))
    steps = [
        {
            "label": f"{grid.centres(normal)[number]:,.{decimals}f}",
            "method": "restyle",
            "args": [{"visible": [other == index for other in range(len(numbers))]}, list(range(len(numbers)))],
        }
        for index, number in enumerate(numbers)
    ]
    slider = {
        "steps": steps,
        "active": first,
        "currentvalue": {"prefix": f"{AXES[normal]} ", "suffix": " m", "font": {"size": 12}},
        "pad": {"t": 45},
        "font": {"size": 10},
        "minorticklen": 0,
    }
    stretched = f", exaggerated ×{factor:g}" if factor > 1 else ""
    return {
        "xaxis": axis(
            f"{AXES[axes[0]]} (m)", frames[0] | {"nticks": int(size[0] * height / size[1] / 110) + 2, "tickangle": 0}
        ),
        "yaxis": axis(f"{AXES[axes[1]]} (m){stretched}", frames[1] | {"scaleanchor": "x", "scaleratio": factor}),
        "sliders": [slider] if len(numbers) > 1 else [],
        "legend": {"itemclick": False, "itemdoubleclick": False},
        "showlegend": True,
        "width": int(width) + _MARGIN["l"] + _MARGIN["r"],
        "height": int(height) + _MARGIN["t"] + _MARGIN["b"],
        "margin": _MARGIN,
    }
