"""Vertical lines through all solids at once, dense at faults, where solids go wrong."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben.analysis.audit.piercing import NUDGE, Crossings, PlanIndex, in_group, vertical_crossings
from graben_interfaces import Bools, Floats, Ints, Mesh

_SMALLEST_FACE = 0.01  # square metres in plan; a line aimed at a smaller one would miss it
_FEWEST_AT_FAULTS, _FEWEST_ELSEWHERE = 12_000, 2500
_TRIANGLES_PER_PROBE = 16  # of the mean solid; this keeps the audit's time in step with the build's


@dataclass(frozen=True, eq=False)
class Spans:
    """The stretches of the probes that lie inside one solid, sorted by probe and from the bottom up."""

    probe: Ints
    bottom: Floats
    top: Floats
    winding: Ints
    """How many times the solid holds the stretch. It is negative where the solid is inside out."""


@dataclass(frozen=True, eq=False)
class Probes:
    """Vertical lines, and what each solid has on them."""

    xy: Floats
    areas: Floats
    """The square metres that each stands for."""
    at_fault: Bools
    spans: Sequence[Spans]


def probe(solids: Sequence[Mesh]) -> Probes:
    """Return probes through the middles of all of the solids' triangles or, if these are many, of a sample."""
    areas = [_plan_areas(solid) for solid in solids]
    on_fault = [in_group(solid, "fault") for solid in solids]
    chances = _chances(areas, [_touching(solid, faults) for solid, faults in zip(solids, on_fault, strict=True)])
    random = np.random.default_rng(0)
    middles = [
        solid.vertices[solid.triangles[random.random(len(chance)) < chance], :2].mean(1)
        for solid, chance in zip(solids, chances, strict=True)
    ]
    verticals = PlanIndex(np.vstack(middles) + NUDGE[:2])
    count = len(verticals.xy)

    # Every face that a probe meets might have given a probe there, so the faces' chances add up to a density.
    density, at_fault, spans = np.zeros(count), np.zeros(count, bool), []
    for solid, area, chance, faults in zip(solids, areas, chances, on_fault, strict=True):
        crossings = vertical_crossings(solid, verticals)
        met = crossings.triangle
        density += np.bincount(crossings.line, chance[met] / np.maximum(area[met], _SMALLEST_FACE), count)
        at_fault[crossings.line[faults[met]]] = True
        spans.append(_spans(crossings))
    return Probes(verticals.xy, np.divide(1, density, out=np.zeros(count), where=density > 0), at_fault, spans)


def _plan_areas(mesh: Mesh) -> Floats:
    corners = np.ascontiguousarray(mesh.triangles.T)
    (ax, bx, cx), (ay, by, cy) = mesh.vertices[:, 0].take(corners), mesh.vertices[:, 1].take(corners)
    return np.abs((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)) / 2


def _touching(mesh: Mesh, chosen: Bools) -> Bools:
    """Return per triangle whether it shares a vertex with a chosen one."""
    marked = np.zeros(len(mesh.vertices), bool)
    marked[mesh.triangles[chosen]] = True
    a, b, c = mesh.triangles.T
    return marked[a] | marked[b] | marked[c]


def _chances(areas: Sequence[Floats], at_fault: Sequence[Bools]) -> list[Floats]:
    """Return per solid and triangle the chance of getting a probe. It grows with the triangle's area."""
    area, faults = np.concatenate(areas), np.concatenate(at_fault)
    usual = len(area) / len(areas) / _TRIANGLES_PER_PROBE
    chance = np.zeros(len(area))
    for kind, wanted in ((faults, max(_FEWEST_AT_FAULTS, usual)), (~faults, max(_FEWEST_ELSEWHERE, usual / 2))):
        chosen = kind & (area >= _SMALLEST_FACE)
        # The square root is a middle way: small triangles crowd where the geometry is hard, large ones hold the volume.
        weights = np.sqrt(area[chosen])
        chance[chosen] = 1 if len(weights) <= wanted else np.minimum(wanted * weights / weights.sum(), 1)
    return np.split(chance, np.cumsum([len(part) for part in areas])[:-1])


def _spans(crossings: Crossings) -> Spans:
    winding = crossings.winding()
    lower = np.flatnonzero((np.diff(crossings.line) == 0) & (winding[:-1] != 0))
    return Spans(crossings.line[lower], crossings.position[lower], crossings.position[lower + 1], winding[lower])
