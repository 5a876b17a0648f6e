"""Drilling the holes again through a solid, and comparing the result with their logs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graben.analysis.audit.drilling import Drilling, Stretches, runs
from graben.analysis.audit.logs import Demands
from graben.analysis.audit.piercing import NUDGE, Crossings, height_above, in_group, normals
from graben.analysis.audit.result import MOST_SPOTS, Finding, Severity, Spot, spot_at, stacked
from graben.analysis.audit.subjects import AuditedUnit, Tolerance
from graben.core.boreholes.holes import listed
from graben_interfaces import Floats, Mesh
from graben_interfaces.wording import counted, format_number

_FAULT_PLACEMENT = 2.0  # metres across a fault; cut-off lines are seldom surveyed better
_BESIDE = 1e-6  # metres along a hole, to look at one side of an edge
_SAMPLES_PER_MISFIT = 7
_HOLES_NAMED = 5

_MESSAGES: dict[str, tuple[Severity, str, str]] = {
    "missed": (
        "failure",
        "the model contradicts the log of",
        " Check those logs and the faults beside them. If the fit is smoothed on purpose, raise tolerance in [audit].",
    ),
    "at a fault": ("remark", "a fault face is a little off the logged contact in", ""),
    "nearly met": ("remark", "a contact is met only within the tolerance in", ""),
}


@dataclass(frozen=True)
class Misfit:
    """One stretch of a hole where a solid and the log disagree. `size` is in metres, and `outcome` grades it."""

    hole: str
    size: float
    outcome: str
    start: float
    end: float
    logged: bool
    """Whether the log has the unit there, and not the model."""
    spot: Spot


@dataclass(frozen=True, eq=False)
class Comparison:
    """One unit's solid against all logs."""

    misfits: list[Misfit]
    table: dict[str, Any]
    """Logged against modelled contacts."""
    stopped_short: Floats
    """The elevations of the ends of holes that lack the unit, and have it just ahead in the model."""


def compare(unit: AuditedUnit, demands: Demands, drilling: Drilling, tolerance: Tolerance) -> Comparison:
    """Return where a unit's solid disagrees with the logs."""
    crossings = drilling.crossings(unit.solid)
    modelled = drilling.inside(crossings)
    edges = np.unique((modelled | demands.present | demands.absent).edges)
    middles = (edges[:-1] + edges[1:]) / 2
    inside = modelled.holds(middles)
    misfits: list[Misfit] = []
    for logged, wrong in (
        (True, demands.present.holds(middles) & ~inside),
        (False, demands.absent.holds(middles) & inside),
    ):
        found = runs(edges, wrong)
        found = found[found.ends - found.starts > tolerance.noticed]
        misfits += _graded(unit, found, crossings, drilling, tolerance, logged=logged)
    ends = drilling.drilled.ends
    ahead = crossings.line[crossings.position > ends[crossings.line]]
    short = np.setdiff1d(ahead, drilling.hole_at(demands.intercepts.starts))
    table = _table(unit.name, demands, crossings, misfits, drilling)
    return Comparison(misfits, table, drilling.position_at(ends[short])[:, 2])


def log_findings(misfits: Sequence[Misfit]) -> Iterator[Finding]:
    """Yield one finding for the misfits of each grade."""
    for outcome, (severity, statement, advice) in _MESSAGES.items():
        found = sorted((misfit for misfit in misfits if misfit.outcome == outcome), key=lambda misfit: -misfit.size)
        if found:
            holes = list(dict.fromkeys(misfit.hole for misfit in found))
            message = (
                f"{statement} {counted(len(holes), 'hole')} ({listed(holes, _HOLES_NAMED)}), "
                f"by up to {format_number(found[0].size)} m. {found[0].spot.note}{advice}"
            )
            yield Finding("logs", severity, message, tuple(misfit.spot for misfit in found[: 10 * MOST_SPOTS]))


def _graded(
    unit: AuditedUnit, wrong: Stretches, crossings: Crossings, drilling: Drilling, tolerance: Tolerance, *, logged: bool
) -> Iterator[Misfit]:
    if not len(wrong.starts):
        return
    holes, places = drilling.hole_at(wrong.starts), drilling.position_at((wrong.starts + wrong.ends) / 2)
    sizes = _sizes(unit.solid, wrong, drilling)
    across_fault = _across_fault(unit.solid, wrong, crossings, drilling)
    tops, bases = drilling.depth_at(wrong.starts), drilling.depth_at(wrong.ends)
    for row in np.flatnonzero(sizes > tolerance.noticed).tolist():
        size, outcome = float(sizes[row]), "missed" if sizes[row] > tolerance.allowed else "nearly met"
        if across_fault[row] <= _FAULT_PLACEMENT:
            size, outcome = min(size, float(across_fault[row])), "at a fault"
        hole, stretch = str(drilling.names[holes[row]]), f"from {tops[row]:z,.2f} to {bases[row]:z,.2f} m"
        if logged:
            note = f"{hole} logs {unit.name} {stretch}, where the model has none."
        else:
            note = f"The model has {unit.name} {stretch} in {hole}, whose log has none there."
        spot = spot_at(unit.name, places[row], note)
        yield Misfit(hole, size, outcome, wrong.starts[row], wrong.ends[row], logged, spot)


def _sizes(solid: Mesh, wrong: Stretches, drilling: Drilling) -> Floats:
    """Return each misfit's length or, if that is less, how far the solid would have to move up or down.

    A hole that runs along a roof may be on its wrong side for a hundred metres, and by a millimetre.
    """
    sizes = wrong.ends - wrong.starts
    inclined = np.flatnonzero(drilling.inclined[drilling.hole_at(wrong.starts)])
    if len(inclined):
        stations = np.linspace(wrong.starts[inclined], wrong.ends[inclined], _SAMPLES_PER_MISFIT, axis=1)
        heights = np.abs(height_above(solid, drilling.position_at(stations.ravel()) + NUDGE))
        sizes[inclined] = np.minimum(sizes[inclined], heights.reshape(stations.shape).max(1))
    return sizes


def _across_fault(solid: Mesh, wrong: Stretches, crossings: Crossings, drilling: Drilling) -> Floats:
    """Return how far the fault face at an end of each misfit would have to move; infinite if there is no such face."""
    on_fault = in_group(solid, "fault")[crossings.triangle]
    face_at = dict(zip(crossings.position[on_fault].tolist(), crossings.triangle[on_fault].tolist(), strict=True))
    steps = drilling.position_at(wrong.ends) - drilling.position_at(wrong.starts)
    distances = np.full(len(steps), np.inf)
    for row, ends in enumerate(zip(wrong.starts.tolist(), wrong.ends.tolist(), strict=True)):
        if faces := [face_at[end] for end in ends if end in face_at]:
            distances[row] = np.abs(normals(solid, np.array(faces)) @ steps[row]).min()
    return distances


def _table(
    name: str, demands: Demands, crossings: Crossings, misfits: Sequence[Misfit], drilling: Drilling
) -> dict[str, Any]:
    """Return a row for each end of each intercept, and one for each misfit that is at no such end."""
    parts = []
    outcome_at = {end: misfit.outcome for misfit in misfits for end in (misfit.start, misfit.end)}
    for contact, logged, inward in (("top", demands.intercepts.starts, 1), ("base", demands.intercepts.ends, -1)):
        beside_unit, beside_rock = logged + inward * _BESIDE, logged - inward * _BESIDE
        checked, both_sides = demands.present.holds(beside_unit), demands.absent.holds(beside_rock)
        if_fitting = np.select([~checked, both_sides], ["not checked", "met"], "bound").tolist()
        outcomes = [outcome_at.get(station, usual) for station, usual in zip(logged.tolist(), if_fitting, strict=True)]
        modelled = _nearest(logged, crossings.position[crossings.step == inward], drilling)
        parts.append(_rows(contact, logged, modelled, outcomes))

    contacts = set(demands.intercepts.edges.tolist())
    for misfit in misfits:
        if misfit.start not in contacts and misfit.end not in contacts:
            ends, unknown = np.array([misfit.start, misfit.end]), np.full(2, np.nan)
            logged, modelled = (ends, unknown) if misfit.logged else (unknown, ends)
            kind = "gap in the model" if misfit.logged else "not in the log"
            parts.append(_rows(kind, logged, modelled, [misfit.outcome] * 2))

    rows = stacked(parts)
    order = np.argsort(np.where(np.isnan(rows["logged"]), rows["modelled"], rows["logged"]), kind="stable")
    rows = {key: column[order] for key, column in rows.items()}
    stations = np.where(np.isnan(rows["logged"]), rows["modelled"], rows["logged"])
    holes = drilling.hole_at(stations)
    return {
        "hole": drilling.names[holes],
        "unit": np.full(len(holes), name),
        "contact": rows["contact"],
        "logged_depth_m": _millimetres(rows["logged"] - drilling.offsets[holes]),
        "modelled_depth_m": _millimetres(rows["modelled"] - drilling.offsets[holes]),
        "difference_m": _millimetres(rows["modelled"] - rows["logged"]),
        "outcome": rows["outcome"],
        **dict(zip(("easting", "northing", "elevation"), _millimetres(drilling.position_at(stations)).T, strict=True)),
    }


def _rows(contact: str, logged: Floats, modelled: Floats, outcomes: Sequence[str]) -> dict[str, Any]:
    contacts = np.full(len(logged), contact)
    return {"contact": contacts, "logged": logged, "modelled": modelled, "outcome": np.array(outcomes, str)}


def _nearest(stations: Floats, candidates: Floats, drilling: Drilling) -> Floats:
    """Return for each station the nearest of the ascending candidates in its own hole, below the collar, or NaN."""
    candidates = candidates[drilling.depth_at(candidates) > -1e-3]
    if not len(candidates):
        return np.full(len(stations), np.nan)
    after = np.searchsorted(candidates, stations)
    either = candidates[np.array([after - 1, after]).clip(0, len(candidates) - 1)]
    distances = np.where(drilling.hole_at(either) == drilling.hole_at(stations), np.abs(either - stations), np.inf)
    nearest = np.where(distances[0] <= distances[1], either[0], either[1])
    return np.where(np.isfinite(distances.min(0)), nearest, np.nan)


def _millimetres(metres: Floats) -> Floats:
    return metres.round(3) + 0.0  # adding zero turns -0.0 into 0.0
