"""Horizons and units that change places."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from graben.analysis.audit.piercing import NUDGE, PlanIndex, vertical_crossings
from graben.analysis.audit.probes import Probes
from graben.analysis.audit.result import Finding, Severity, place, spot_at, worst_of_each_patch
from graben.analysis.audit.subjects import LOG_PRECISION, AuditedHorizon, AuditedStack
from graben.core.boreholes.holes import listed
from graben_interfaces import Floats, Ints
from graben_interfaces.wording import format_number

_POSITIONS = 10_000
_LEAST_SHARE = 0.001  # of the area; surfaces that touch but have different triangles cross on less


@dataclass(frozen=True, eq=False)
class _Reversal:
    """Where `lower` lies above `upper`, by how many metres, and on which share of the area that both cover."""

    upper: str
    lower: str
    places: Floats
    heights: Floats
    share: float


def spread_over(area: shapely.Geometry) -> Floats:
    """Return some thousands of positions on a regular lattice in an area."""
    west, south, east, north = area.bounds
    box = (east - west) * (north - south)
    step = np.sqrt(max(area.area, box / 20) / _POSITIONS)
    axes = (
        np.linspace(low, high, 2 * int((high - low) / step) + 3)[1::2] for low, high in ((west, east), (south, north))
    )
    xy = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2) + NUDGE[:2]
    return xy[shapely.contains_xy(area, *xy.T)]


def horizon_order(horizons: Sequence[AuditedHorizon], zones: Sequence[tuple[str, str]]) -> Iterator[Finding]:
    """Yield a failure if the horizons of zones are out of order, and a caution if others cross.

    Only places where both have one sheet are compared, since a thrust does put older over younger.
    """
    conformable = [horizon for horizon in horizons if not horizon.erosive]
    if len(conformable) < 2:
        return
    verticals = PlanIndex(spread_over(conformable[0].area))
    levels = {}
    for horizon in conformable:
        crossings = vertical_crossings(horizon.mesh, verticals)
        levels[horizon.name] = _where_single(crossings.line, crossings.position, len(verticals.xy))
    in_zones = {name for zone in zones for name in zone}
    reversals: dict[Severity, list[_Reversal]] = {"failure": [], "caution": []}
    for first, second in combinations(levels, 2):
        pair = (second, first) if (second, first) in zones else (first, second)
        found = _reversal(pair, levels, verticals.xy, np.ones(len(verticals.xy)), order_is_stated=pair in zones)
        reversals["failure" if {first, second} <= in_zones else "caution"] += found
    yield from _finding(reversals["failure"], "failure", "Check their picks there, and the zones' top and base.")
    yield from _finding(
        reversals["caution"], "caution", "If they are conformable, put a zone between them in [[units]]."
    )


def unit_order(stack: AuditedStack, probes: Probes) -> Iterator[Finding]:
    """Yield a failure if a unit lies above another in one place and below it in another, with no fault between."""
    levels = {
        unit.name: _where_single(spans.probe, (spans.bottom + spans.top) / 2, len(probes.xy))
        for unit, spans in zip(stack.units, probes.spans, strict=True)
    }
    weights = probes.areas * ~probes.at_fault
    reversals = [
        reversal
        for pair in combinations(levels, 2)
        if not stack.related(*pair)
        for reversal in _reversal(pair, levels, probes.xy, weights, order_is_stated=False)
    ]
    return _finding(reversals, "failure", "Check their logs and faults there.")


def _where_single(line: Ints, z: Floats, count: int) -> Floats:
    """Return per line its elevation if it has exactly one, and else NaN."""
    return np.where(np.bincount(line, minlength=count) == 1, np.bincount(line, z, count), np.nan)


def _reversal(
    pair: tuple[str, str], levels: dict[str, Floats], xy: Floats, weights: Floats, *, order_is_stated: bool
) -> Iterator[_Reversal]:
    """Yield where a pair is not in its order. Unless that is stated, it is the one that holds on most of the area."""
    upper, lower = pair
    rise = levels[lower] - levels[upper]
    if not order_is_stated and weights @ (rise > 0) > weights @ (rise < 0):
        upper, lower, rise = lower, upper, -rise
    wrong = (rise > LOG_PRECISION) & (weights > 0)
    if wrong.any() and (share := weights @ wrong / (weights @ np.isfinite(rise))) >= _LEAST_SHARE:
        yield _Reversal(upper, lower, np.c_[xy, levels[upper]][wrong], rise[wrong], float(share))


def _finding(reversals: list[_Reversal], severity: Severity, advice: str) -> Iterator[Finding]:
    reversals = sorted(reversals, key=lambda reversal: -reversal.share)
    spots, phrases = [], []
    for one in reversals:
        phrases.append(f"{one.lower} lies above {one.upper} on {format_number(100 * one.share, 2)}% of the area")
        for row in worst_of_each_patch(one.places, one.heights):
            note = f"{one.lower} lies {format_number(one.heights[row], 2)} m above {one.upper}."
            spots += [spot_at(name, one.places[row], note) for name in (one.upper, one.lower)]
    if spots:
        worst = f"At {place(spots[0])}, {spots[0].note}"
        yield Finding(
            "order", severity, f"surfaces are out of order: {listed(phrases, 3)}. {worst} {advice}", tuple(spots)
        )
