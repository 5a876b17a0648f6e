"""Variograms: what the picks show, and the model that the interpolator fitted, if it has one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from graben.core.geometry.polylines import norm
from graben.report import charts
from graben.report.charts import Chart, axis
from graben.report.layers import Field, Spots
from graben.report.record import in_words
from graben.report.thinning import evenly
from graben_interfaces import FaultNetwork, Floats

_FEWEST_SPOTS = 8
_MOST_PAIRS = 6000
_CLASSES = 12


def has_variogram(field: Field) -> bool:
    return not field.deviation and ("variogram" in field.found or len(field.spots.values) >= _FEWEST_SPOTS)


def experimental(spots: Spots, network: FaultNetwork) -> tuple[Floats, Floats, Floats]:
    """Mean lag, semivariance and count per class, up to half the data's extent, of pairs that no fault separates."""
    if len(spots.values) < 2:
        return np.empty(0), np.empty(0), np.empty(0)
    shown = evenly(len(spots.values), 500)
    xy, values = spots.positions[shown, :2], spots.values[shown]
    first, second = np.triu_indices(len(xy), 1)
    lags, reach = norm(xy[first] - xy[second]), np.hypot(*np.ptp(xy, axis=0)) / 2
    pairs = np.flatnonzero(lags < reach)
    pairs = pairs[evenly(len(pairs), _MOST_PAIRS)]
    if len(network):
        faults = shapely.multilinestrings([shapely.LineString(fault.trace).simplify(reach / 500) for fault in network])
        shapely.prepare(faults)
        links = shapely.linestrings(np.stack([xy[first[pairs]], xy[second[pairs]]], axis=1))
        pairs = pairs[~shapely.intersects(faults, links)]
    lag_class = (lags[pairs] / reach * _CLASSES).astype(int)
    halves = (values[first[pairs]] - values[second[pairs]]) ** 2 / 2
    counts = np.bincount(lag_class)
    lag, semivariance = (
        np.bincount(lag_class, part)[counts > 0] / counts[counts > 0] for part in (lags[pairs], halves)
    )
    return lag, semivariance, counts[counts > 0].astype(float)


def variogram_chart(field: Field, network: FaultNetwork) -> Chart:
    fitted = field.found.get("variogram")
    given = _columns(fitted, "experimental", ("lags", "semivariances", "pairs"))
    lags, semivariances, pairs = given or experimental(field.spots, network)
    traces: list[charts.Spec] = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": "Picks",
            "x": lags,
            "y": semivariances,
            "customdata": pairs,
            "marker": {
                "color": charts.INK,
                "size": (4 + 8 * np.sqrt(pairs / pairs.max(initial=1))).tolist(),
                "opacity": 0.8,
            },
            "hovertemplate": "%{y:,.4~r} m² at %{x:,.0f} m, from %{customdata:,} pairs<extra></extra>",
        }
    ]
    if curve := _columns(fitted, "curve", ("lags", "semivariances")):
        traces.append(
            charts.line_trace([np.column_stack(curve)], charts.ACCENT, 2) | {"name": "Model", "showlegend": True}
        )
    layout = {
        "xaxis": axis("Lag (m)", {"rangemode": "tozero"}),
        "yaxis": axis("Semivariance (m²)", {"rangemode": "tozero"}),
        "legend": charts.LEGEND_ABOVE,
        "height": 320,
        "width": 600,
    }
    return Chart(traces, layout)


def variogram_caption(field: Field) -> str:
    fitted = field.found.get("variogram")
    if not isinstance(fitted, Mapping):
        return f"{field.title}, from pairs of picks that no fault separates. The interpolator fits no variogram."
    return f"{field.title}. Fitted: {in_words(fitted)}."


def _columns(fitted: Any, part: str, names: tuple[str, ...]) -> list[Floats] | None:
    """A plugin may describe its variogram in any way; only this one is drawn."""
    try:
        return list(np.array([fitted[part][name] for name in names], float).reshape(len(names), -1))
    except (TypeError, KeyError, ValueError):
        return None
