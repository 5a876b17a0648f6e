"""Whether a voxel model's probabilities can be trusted: the reliability diagram, and the scores of data left out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graben.report import charts
from graben.report.charts import Chart, axis
from graben.report.page import Block, Listing, Note, Plot

Scores = Mapping[str, Any]
"""A `Reliability` as JSON values, in validation.json with the yardsticks' scores."""

_FEWEST_CASES = 20
"""A point of the diagram with fewer is mostly chance, and is not drawn."""
_CAPTION = "On the diagonal, a class with a probability of 70% is there in 70% of the cases."


def reliability_chart(scores: Scores) -> Chart:
    """How often a class was there, against the probability that it was given."""
    cases = np.array(scores["cases"])
    shown = cases >= min(_FEWEST_CASES, cases.max())
    points = 100 * np.column_stack([scores["forecast"], scores["observed"]])[shown]
    curve = charts.line_trace([points], charts.ACCENT, 2) | {
        "mode": "lines+markers",
        "marker": {"size": 7},
        "text": [f"{count:,}" for count in cases[shown]],
        "cliponaxis": False,
        "hoverinfo": "all",
        "hovertemplate": "Given %{x:.0f}, found %{y:.0f} per cent, in %{text} cases<extra></extra>",
    }
    diagonal = charts.line_trace([np.array([[0.0, 0.0], [100.0, 100.0]])], "#b8c0c8", 1)
    layout = {
        "xaxis": axis("Probability given to a class (%)", {"range": [0, 100]}),
        "yaxis": axis("How often it was there (%)", {"range": [0, 100]}),
        "width": 440,
        "height": 420,
    }
    return Chart([diagonal, curve], layout)


def calibration_blocks(scores: Scores) -> list[Block]:
    about = (
        f"The spread was calibrated on {scores['cells']:,} cells of the data, left out in turn. There, two trial "
        f"realizations differ in {scores['spread']:.1%} of the cells, and one is wrong in {scores['error']:.1%}; in an "
        'honest ensemble the two are equal. "graben validate" checks this with whole realizations.'
    )
    return [Note(about), Plot(reliability_chart(scores), _CAPTION)]


def hole_blocks(scores: Scores) -> list[Block]:
    title = f"Voxels, with {scores['holes']:,} holes left out in {scores['folds']} groups"
    rows = [[name, f"{scores[key]:.3f}"] for name, key in BRIER_SCORES.items()]
    about = (
        f"The most likely class is right in {scores['accuracy']:.1%} of {scores['cells']:,} cells. Two realizations "
        f"differ in {scores['spread']:.1%}, and one is wrong in {scores['error']:.1%}."
    )
    table = Listing(title, ("Prediction", "Brier score (lower is better)"), rows)
    return [table, Note(about), Plot(reliability_chart(scores), _CAPTION)]


BRIER_SCORES = {"The ensemble": "brier", "The nearest data": "nearest_brier", "The shares by level": "level_brier"}
SIMULATOR_HEADINGS = ("Simulator", "Brier score", "Most likely right (%)", "Spread over error", "Seconds")


def simulator_rows(rows: Sequence[Scores], in_use: str) -> list[list[str]]:
    """The cells under `SIMULATOR_HEADINGS`, with the yardsticks last. `in_use` marks the project's simulator."""
    table = []
    for row in rows:
        figures = ["-"] * 4
        if scores := row["scores"]:
            ratio = f"{scores['spread'] / scores['error']:.2f}" if scores["error"] else "-"
            figures = [f"{scores['brier']:.3f}", f"{100 * scores['accuracy']:.1f}", ratio, f"{row['seconds']:,.1f}"]
        table.append([row["simulator"] + in_use * row["current"], *figures])
    if scores := rows[0]["scores"]:
        yardsticks = {name: key for name, key in BRIER_SCORES.items() if key != "brier"}
        table += [[f"({name.lower()})", f"{scores[key]:.3f}", "", "", ""] for name, key in yardsticks.items()]
    return table


def simulator_blocks(rows: Sequence[Scores]) -> list[Block]:
    table = Listing(
        "Simulators on the same folds, the best first", SIMULATOR_HEADINGS, simulator_rows(rows, " (in use)")
    )
    return [table, *(Note(f"{row['simulator']}: {row['problem']}") for row in rows if row["problem"])]
