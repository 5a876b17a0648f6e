"""The chapter on a voxel model: slices, shares, volumes, and how the simulator converged."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from graben.report import charts
from graben.report.charts import Chart, axis, plain
from graben.report.page import Block, Folded, Listing, Note, Plot, Tabs
from graben.report.reliability import calibration_blocks
from graben.report.slices import class_slices, entropy_slices, probability_slices

if TYPE_CHECKING:
    from graben.modelling.voxels.result import VoxelResult

_DIRECTIONS = {"West to east": 1, "South to north": 0, "In plan": 2}
_MAPPED_CLASSES = 12
_DRAWN_REALIZATIONS = 20


def slice_blocks(result: VoxelResult) -> list[Block]:
    views = {"First realization": _directions(partial(class_slices, result, result.realizations[0]))}
    if result.count > 1:
        # The others are too rare to show on a few planes.
        commonest = np.sort(np.argsort(-next(iter(result.volumes.values())).mean(0))[:_MAPPED_CLASSES])
        chances = {
            f"{entry.name} ({entry.code})": _directions(partial(probability_slices, result, entry.code))
            for entry in (result.classes[index] for index in commonest)
        }
        views |= {
            "Most likely class": _directions(partial(class_slices, result, result.most_likely)),
            "Probability": [Tabs("class", chances)],
            "Entropy": _directions(partial(entropy_slices, result)),
        }
    shape, cell = (" × ".join(f"{value:,g}" for value in values) for values in (result.grid.shape, result.grid.cell))
    about = f"{shape} cells of {cell} m, in {result.count:,} realization{'s' * (result.count > 1)}."
    blocks: list[Block] = [Note(about), Tabs("voxels", views), _shares(result)]
    if result.reliability and result.count > 1:
        blocks += calibration_blocks(result.reliability.summary())
    if any(result.iterations):
        blocks.append(Folded("The objective, iteration by iteration", [Plot(objective_chart(result))]))
    return blocks


def _directions(chart: Callable[[int], Chart]) -> list[Block]:
    return [Tabs("direction", {name: [Plot(chart(normal), packed=True)] for name, normal in _DIRECTIONS.items()})]


def _shares(result: VoxelResult) -> Listing:
    """The model's share comes first, since there may be dozens of sections."""
    columns = dict(result.shares().columns)
    names = columns.pop("class").tolist()
    last = [heading for heading in ("model (%)", "mean of sections (%)") if heading in columns]
    headings = [*last, *(heading for heading in columns if heading not in (*last, "code"))]
    rows = [[name, *(f"{columns[heading][k]:.1f}" for heading in headings)] for k, name in enumerate(names)]
    labels = [heading[0].upper() + heading[1:].removesuffix(" (%)") for heading in headings]
    return Listing("The share of each class (%)", ("Class", *labels), rows)


def class_volume_blocks(result: VoxelResult) -> list[Block]:
    columns = result.region_volumes().columns
    figures = {"Mean (m³)": "mean_m3", "P10 (m³)": "p10_m3", "P50 (m³)": "p50_m3", "P90 (m³)": "p90_m3"}
    figures = figures if result.count > 1 else {"Volume (m³)": "mean_m3"}
    decimals = 0 if result.grid.size * result.grid.cell_volume > 1e4 else 2
    panels: dict[str, list[Block]] = {}
    for region in result.volumes:
        rows = [
            [
                str(columns["class"][k]),
                f"{columns['share_percent'][k]:.1f}",
                *(f"{columns[key][k]:,.{decimals}f}" for key in figures.values()),
            ]
            for k in np.flatnonzero(columns["region"] == region)
        ]
        panels[region] = [Listing("", ("Class", "Share (%)", *figures), rows)]
    note = [Note("P10 is the low case: one realization in ten holds less.")] if result.count > 1 else []
    return [Tabs("region", panels), *note]


def objective_chart(result: VoxelResult) -> Chart:
    """A line per stage and scale, since the objective starts anew with each."""
    lines: dict[tuple[str, int], list[np.ndarray]] = {}
    for steps in result.iterations[:_DRAWN_REALIZATIONS]:
        for key in dict.fromkeys((step.stage, step.scale) for step in steps):
            points = [(n, step.objective) for n, step in enumerate(steps, 1) if (step.stage, step.scale) == key]
            lines.setdefault(key, []).append(np.array(points, float))
    traces = [
        charts.line_trace(own, charts.SERIES[k % len(charts.SERIES)], 1)
        | {"name": plain(f"{stage or 'whole model'}, scale {scale}"), "showlegend": True}
        | {"mode": "lines+markers", "marker": {"size": 4}, "hoverinfo": "x+y"}
        for k, ((stage, scale), own) in enumerate(lines.items())
    ]
    layout = {"xaxis": axis("Iteration"), "yaxis": axis("Objective", {"rangemode": "tozero"}), "width": 860}
    return Chart(traces, layout | {"showlegend": True})
