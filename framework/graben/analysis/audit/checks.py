"""All checks of the audit, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from graben.analysis.audit import solids
from graben.analysis.audit.drilling import Drilling
from graben.analysis.audit.extrapolation import Evidence, distance_findings, height_findings, support
from graben.analysis.audit.holes import Misfit, compare, log_findings
from graben.analysis.audit.logs import Logs
from graben.analysis.audit.order import horizon_order, spread_over, unit_order
from graben.analysis.audit.picks import drill_picks, pick_findings
from graben.analysis.audit.piercing import in_group
from graben.analysis.audit.probes import probe
from graben.analysis.audit.result import Audit, Finding, LoggedBeds, Severity, Support, stacked
from graben.analysis.audit.subjects import AuditedHorizon, AuditedStack, AuditedUnit, Tolerance
from graben_interfaces import Floats

_PRISMS_SAMPLED = 10_000


@dataclass(eq=False)
class _DrilledHoles:
    """What drilling the holes through all solids gave."""

    misfits: list[Misfit] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)
    beds: LoggedBeds = field(default_factory=LoggedBeds)
    checked: set[str] = field(default_factory=set)
    """The holes that say something within the area."""
    floored: set[str] = field(default_factory=set)
    """The units that some hole passes right through."""
    stopped_short: dict[str, Floats] = field(default_factory=dict)


def audit(
    horizons: Sequence[AuditedHorizon],
    stack: AuditedStack | None,
    tolerance: Tolerance = Tolerance(),  # noqa: B008
    max_distance: float | None = None,
) -> Audit:
    """Check a model's meshes against its inputs.

    `max_distance` says what is far from data. Without it, each horizon and unit takes that from its data's spacing.
    """
    units = stack.units if stack else ()
    holes = _drill_holes(stack, tolerance) if stack else _DrilledHoles()
    picks = [drill_picks(one.name, one.mesh, one.picks, one.area, tolerance) for one in horizons]
    for unit in units:
        if stack and unit.points is not None:
            floor = unit.solid.select(in_group(unit.solid, "floor"))
            picks.append(drill_picks(unit.name, floor, unit.points, stack.area, tolerance))

    evidence = _evidence(horizons, stack, holes)
    vertices = {one.name: one.mesh.vertices for one in horizons}
    vertices |= {unit.name: unit.solid.vertices for unit in units if unit.between is None}
    supports = _supports(horizons, units, evidence, max_distance)
    in_volumes = {unit.name for unit in units}
    in_zones = {name for unit in units for name in unit.between or ()} - in_volumes
    judged = {name: one for name, one in supports.items() if name not in in_zones}
    if max_distance:
        judged = {name: one for name, one in judged.items() if name in in_volumes}

    findings = [
        *log_findings(holes.misfits),
        *pick_findings(picks, tolerance),
        *(_check_solids(stack) if stack and units else ()),
        *horizon_order(horizons, [unit.between for unit in units if unit.between]),
        *height_findings(
            {name: points for name, points in vertices.items() if name in evidence}, evidence, max_distance
        ),
        *distance_findings(judged, limited=max_distance is not None),
    ]
    return Audit(
        findings=tuple(sorted(findings, key=lambda finding: get_args(Severity).index(finding.severity))),
        holes=len(holes.checked),
        picks=sum(len(one.rows) for one in picks),
        contacts=stacked(holes.tables),
        pick_misfits=stacked([one.table(tolerance) for one in picks]),
        support=supports,
        beds=holes.beds,
    )


def _drill_holes(stack: AuditedStack, tolerance: Tolerance) -> _DrilledHoles:
    logged = [unit for unit in stack.units if unit.between is None]
    if not logged or not any(hole.labels for hole in stack.boreholes):
        return _DrilledHoles()
    meshes = [unit.solid for unit in logged] + ([stack.ground] if stack.ground else [])
    sky = max(mesh.vertices[:, 2].max(initial=0) for mesh in meshes)
    drilling = Drilling(stack.boreholes.holes, stack.area, sky)
    logs = Logs(stack, drilling)
    found = _DrilledHoles(beds=logs.beds())
    for unit in logged:
        demands = logs.demands(unit)
        comparison = compare(unit, demands, drilling, tolerance)
        found.misfits += comparison.misfits
        found.tables.append(comparison.table)
        found.stopped_short[unit.name] = comparison.stopped_short
        found.checked.update(drilling.names[drilling.hole_at((demands.present | demands.absent).starts)].tolist())
        bases = demands.intercepts.ends
        left_to_drill = drilling.depths[drilling.hole_at(bases)] - drilling.depth_at(bases)
        if stack.boreholes.selective or (left_to_drill > tolerance.noticed).any():
            found.floored.add(unit.name)
    return found


def _check_solids(stack: AuditedStack) -> list[Finding]:
    probes = probe([unit.solid for unit in stack.units])
    return [
        *solids.open_solids(stack),
        *solids.self_crossings(stack, probes),
        *solids.overlaps(stack, probes),
        *unit_order(stack, probes),
    ]


def _evidence(
    horizons: Sequence[AuditedHorizon], stack: AuditedStack | None, holes: _DrilledHoles
) -> dict[str, Evidence]:
    """Return the data of each horizon and logged unit that has some. A seam and its splits share theirs."""
    evidence = {one.name: Evidence(one.picks.xyz, len(one.picks), one.stated_heights) for one in horizons}
    beds = holes.beds
    for unit in stack.units if stack else ():
        if stack and unit.between is None:
            family = [k for k, name in enumerate(beds.units) if name == unit.name or stack.related(name, unit.name)]
            own = np.isin(beds.unit, family)
            given = np.empty((0, 3)) if unit.points is None else unit.points.xyz
            evidence[unit.name] = Evidence(
                points=np.vstack([beds.ends[own].reshape(-1, 3), given]),
                count=len(np.unique(beds.hole[own])) + len(given),
                stated_heights=unit.stated_heights,
                lies_below=float(holes.stopped_short.get(unit.name, np.empty(0)).min(initial=np.inf)),
                bottomless=unit.name not in holes.floored and not len(given),
            )
    return {name: one for name, one in evidence.items() if one.count}


def _supports(
    horizons: Sequence[AuditedHorizon], units: Sequence[AuditedUnit], evidence: dict[str, Evidence], limit: float | None
) -> dict[str, Support]:
    supports = {}
    for horizon in horizons:
        if horizon.name in evidence and not horizon.erosive:
            xy = spread_over(horizon.area)
            supports[horizon.name] = support(evidence[horizon.name], xy, np.ones(len(xy)), limit)
    for unit in units:
        # A zone is known as well as the less known of its horizons.
        sources = [evidence[name] for name in unit.between or (unit.name,) if name in evidence]
        if sources:
            prisms = unit.prisms
            sample = np.random.default_rng(0).random(len(prisms.triangles)) * len(prisms.triangles) < _PRISMS_SAMPLED
            xy = prisms.xy[prisms.triangles[sample]].mean(1)
            sparsest = min(sources, key=lambda source: source.count)
            supports[unit.name] = support(sparsest, xy, prisms.volumes[sample], limit)
    return supports
