"""From fault points and picks to labelled cut-off lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import shapely
from threadpoolctl import threadpool_limits

from graben.core.observations import FaultLine, FaultPoints, Picks
from graben.structure.fault_surfaces.cuts import Cut, trace_on
from graben.structure.fault_surfaces.ends import decide_ends
from graben.structure.fault_surfaces.inference import Evidence
from graben.structure.fault_surfaces.lines import cutoff_lines
from graben.structure.fault_surfaces.surface import FaultSurface
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import InputError, Monitor


def derive_cutoffs(
    faults: Sequence[FaultPoints],
    picks: Picks,
    area: shapely.Polygon,
    spacing: float,
    method: object,
    settings: Mapping[str, FaultSettings],
    monitor: Monitor,
) -> list[FaultLine]:
    """The hanging-wall and footwall line of each fault that meets the horizon, with vertices about `spacing` apart.

    The lines do not depend on `method`, so that interpolators can be compared on one structure.
    """
    if not faults:
        return []
    if not len(picks):
        raise InputError(f"{picks.source}: cut-off lines cannot be derived without picks on the horizon. Add some.")
    with threadpool_limits(1, "blas"):  # the matrices are small, and one thread rounds alike on every machine
        return _derive(faults, picks, area, spacing, settings, monitor)


def _derive(
    faults: Sequence[FaultPoints],
    picks: Picks,
    area: shapely.Polygon,
    spacing: float,
    settings: Mapping[str, FaultSettings],
    monitor: Monitor,
) -> list[FaultLine]:
    evidence = Evidence(picks.xyz, area)
    stated = {fault.name: _settings_of(fault.name, settings) for fault in faults}
    cuts = _first_cuts(faults, evidence, stated, monitor)
    if not cuts:
        return []
    evidence.learn_style(cuts)
    cuts = [_retraced(cuts, index, evidence) for index in range(len(cuts))]
    cuts = decide_ends(cuts, evidence, area, spacing, stated)
    evidence.learn_style(cuts)
    lines = []
    for index, cut in enumerate(cuts):
        monitor.progress("deriving cut-off lines", index, len(cuts))
        lines += cutoff_lines(cuts, index, evidence.model(cuts, index), spacing, monitor.about(f"fault {cut.name}"))
    monitor.progress("deriving cut-off lines", len(cuts), len(cuts))
    return lines


def _settings_of(name: str, settings: Mapping[str, FaultSettings]) -> FaultSettings:
    own = settings.get(name, FaultSettings())
    return settings.get("*", FaultSettings()).model_copy(update={k: v for k, v in own if v is not None})


def _first_cuts(
    faults: Sequence[FaultPoints], evidence: Evidence, stated: Mapping[str, FaultSettings], monitor: Monitor
) -> list[Cut]:
    """Where each fault meets a smooth horizon that ignores them all."""
    smooth, cuts = evidence.unfaulted(), []
    for fault in faults:
        surface, own = FaultSurface(fault), stated[fault.name]
        if trace := trace_on(surface, smooth.elevation):
            cuts.append(Cut(fault.name, surface, *trace, own.kind or fault.kind, own.throw, source=fault.source))
        else:
            monitor.warn(
                f"{fault.source}, fault {fault.name}: its points, at elevations from {fault.points[:, 2].min():.0f} to "
                f"{fault.points[:, 2].max():.0f} m, do not reach the horizon, so it is left out. If it should cut it, "
                "check whether z is depth or elevation, or add points at the horizon's level."
            )
    return cuts


def _retraced(cuts: Sequence[Cut], index: int, evidence: Evidence) -> Cut:
    """The cut midway between its walls, now that the other faults are allowed for."""
    cut = cuts[index]
    trace = trace_on(cut.surface, partial(evidence.model(cuts, index).elevation, walls={index: 0}))
    return cut if trace is None else replace(cut, along=trace[0], trace=trace[1])
