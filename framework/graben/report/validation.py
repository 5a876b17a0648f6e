"""What `graben validate` and `graben compare` found. They run after the build, so these parts can be renewed alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from graben.core.boreholes.holes import listed
from graben.report import charts
from graben.report.charts import Chart, axis, plain
from graben.report.maps import map_layout
from graben.report.page import FILE_NAME, Block, Folded, Listing, Note, Plot, Row, Slot, Tabs, Warnings
from graben.report.reliability import hole_blocks, simulator_blocks

Stored: TypeAlias = Mapping[str, Any]
"""A part of validation.json or comparison.json."""

_RANKED_HOLES = 5
_DIVERGING = ("#2166ac", "#92c5de", "#f4f4f4", "#f4a582", "#b2182b")
_SCORES = {"RMSE (m)": "rmse_m", "Mean absolute (m)": "mae_m", "Bias (m)": "bias_m", "Largest (m)": "max_m"}


def validation_slots(fingerprint: str, results: Stored) -> tuple[Slot, Slot]:
    """An alert for the top of the page, and the chapter."""
    validation, comparison = results.get("validation"), results.get("comparison")
    blocks = [*(_validation(validation) if validation else ()), *(_comparison(comparison) if comparison else ())]
    suspects = [hole["hole"] for hole in validation["holes"] if hole["suspicious"]] if validation else []
    alert = f"Validation finds that these do not fit their neighbours: {listed(suspects, 10)}. Check their data."
    hint = Note('Not run on these inputs. "graben validate" and "graben compare" add their results here.')
    return (
        Slot(f"alert {fingerprint}", [Warnings([alert])] if suspects else []),
        Slot(f"validation {fingerprint}", blocks or [hint]),
    )


def renew_validation(out: Path, fingerprint: str, results: Stored) -> bool:
    """Put the results into the report in `out`. False if there is none that was built from the same inputs."""
    try:
        contents = (out / FILE_NAME).read_bytes()
    except FileNotFoundError:
        return False
    for slot in validation_slots(fingerprint, results):
        if (renewed := slot.put_into(contents)) is None:
            return False
        contents = renewed
    draft = out / f".{FILE_NAME}.new"
    try:
        draft.write_bytes(contents)
        draft.replace(out / FILE_NAME)
    finally:
        draft.unlink(missing_ok=True)
    return True


def _validation(validation: Stored) -> list[Block]:
    blocks: list[Block] = []
    if surfaces := validation["surfaces"]:
        rows = [
            [one["name"], one["quantity"], one["method"], _figure(one["holes"], "count", 0)]
            + [_figure(one["holes"], key) for key in _SCORES.values()]
            + [_figure(one["blocks"], "rmse_m")]
            for one in surfaces
        ]
        headings = ("Surface", "Quantity", "Method", "Picks", *_SCORES, "RMSE by blocks (m)")
        panels = {
            f"{one['name']}, {one['quantity']}": [Row([Plot(error_map(one)), Plot(cross_plot(one))])]
            for one in surfaces
            if one["points"]["hole"]
        }
        blocks += [
            Note("Each hole is left out in turn and predicted from the others. An error is observed minus predicted."),
            *_holes(validation["holes"]),
            Listing("Errors", headings, rows, words=3),
            Tabs("validation", panels),
        ]
    if validation["sections"]:
        blocks += _sections(validation["sections"])
    if validation.get("voxel_holes"):
        blocks += hole_blocks(validation["voxel_holes"])
    return [*blocks, *_warnings("validation", validation)]


def _warnings(kind: str, results: Stored) -> list[Block]:
    """Folded, since most of them repeat those of the build."""
    texts = results["warnings"]
    return [Folded(f"Warnings of the {kind}: {len(texts)}", [Warnings(texts)])] if texts else []


def _holes(holes: Sequence[Stored]) -> list[Block]:
    rows = [
        [
            hole["hole"],
            "suspicious" if hole["suspicious"] else "",
            f"{hole['surface']}, {hole['quantity']}",
            hole["note"],
            f"{hole['score']:,.1f}",
        ]
        for hole in holes
    ]
    headings = ("Hole", "Verdict", "Worst pick", "Note", "Times the usual error")
    count = max(_RANKED_HOLES, sum(hole["suspicious"] for hole in holes))
    blocks: list[Block] = [Listing("The holes that fit least", headings, rows[:count], words=4)] if rows else []
    if rest := rows[count:]:
        blocks.append(Folded(f"The next {len(rest)}", [Listing("", headings, rest, words=4)]))
    return blocks


def _sections(sections: Stored) -> list[Block]:
    figures = {
        "Most likely class right (%)": "accuracy",
        "One realization right (%)": "realization_accuracy",
        "Nearest data right (%)": "nearest_accuracy",
        "Error in the shares (%)": "proportion_error",
    }
    rows = [
        [one["section"], f"{one['cells']:,}", *(f"{100 * one[key]:.1f}" for key in figures.values())]
        for one in sections["scores"]
    ]
    return [Listing("Each section, simulated without it", ("Section", "Cells", *figures), rows)]


def _comparison(comparison: Stored) -> list[Block]:
    rows = [
        [
            row["name"],
            row["quantity"],
            row["method"] + " (in use)" * row["current"],
            row["problem"] or "",
            _figure(row["holes"], "rmse_m"),
            _figure(row["blocks"], "rmse_m"),
            f"{row['seconds']:,.1f}",
        ]
        for row in comparison["rows"]
    ]
    headings = ("Surface", "Quantity", "Method", "Problem", "RMSE by holes (m)", "RMSE by blocks (m)", "Seconds")
    table = Listing("Methods on the same folds, the best first", headings, rows, words=4)
    simulators = simulator_blocks(comparison["simulators"]) if comparison.get("simulators") else []
    return [*([table] if rows else []), *simulators, *_warnings("comparison", comparison)]


def _figure(scores: Stored | None, key: str, decimals: int = 2) -> str:
    return f"{scores[key]:z,.{decimals}f}" if scores else ""


def _error_points(surface: Stored, x: np.ndarray, y: np.ndarray) -> charts.Spec:
    """Coloured by error. The worst come last, so that nothing covers them."""
    points = surface["points"]
    errors = np.array(points["error_m"], float)
    order = np.argsort(np.abs(errors))
    limit = max(float(np.quantile(np.abs(errors), 0.98)), 1e-3)
    size = 10 if len(errors) <= 300 else 5
    return {
        "type": "scatter",
        "mode": "markers",
        "x": x[order],
        "y": y[order],
        "text": [plain(points["hole"][index]) for index in order],
        "marker": {
            "size": size,
            "color": errors[order],
            "cmin": -limit,
            "cmax": limit,
            "colorscale": charts.colour_scale(_DIVERGING),
            "line": {"color": charts.MUTED, "width": size / 14},
        },
        "cliponaxis": False,
        "showlegend": False,
        "hovertemplate": "<b>%{text}</b><br>Error %{marker.color:+,.2f} m<extra></extra>",
    }


def error_map(surface: Stored) -> Chart:
    xy = np.c_[surface["points"]["easting"], surface["points"]["northing"]].astype(float)
    trace = _error_points(surface, *xy.T)
    trace["marker"] |= {"showscale": True, "colorbar": charts.colour_bar("Error (m)")}
    margin = 0.05 * max(float(np.ptp(xy, axis=0).max()), 1.0)
    return Chart([trace], map_layout(xy.min(0) - margin, xy.max(0) + margin, (420, 360)))


def cross_plot(surface: Stored) -> Chart:
    observed = np.array(surface["points"]["observed"], float)
    predicted = observed - surface["points"]["error_m"]
    ends = np.repeat([[np.r_[observed, predicted].min()], [np.r_[observed, predicted].max()]], 2, axis=1)
    layout = {
        "xaxis": axis(f"Predicted {surface['quantity']} (m)"),
        "yaxis": axis(f"Observed {surface['quantity']} (m)"),
        "margin": {"l": 70, "r": 20, "t": 56, "b": 50},
        "width": 480,
        "height": 466,
    }
    return Chart([charts.line_trace([ends], "#b8c0c8", 1), _error_points(surface, predicted, observed)], layout)
