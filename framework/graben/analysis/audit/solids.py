"""Solids that cannot be rock: open, passing through themselves, or sharing space."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from graben.analysis.audit.probes import Probes
from graben.analysis.audit.result import Check, Finding, Spot, place, spot_at, worst_of_each_patch
from graben.analysis.audit.subjects import AuditedStack
from graben.core.boreholes.holes import listed
from graben_interfaces import Floats, Ints, Mesh
from graben_interfaces.wording import counted, format_number

_THINNEST = 1e-3  # metres; surfaces that touch differ by less through rounding
_MENTIONED, _FAILING = 1.0, 10.0  # cubic metres; a lorry load is the least that could matter
_ADVICE = "Check the faults that meet there."


@dataclass(frozen=True, eq=False)
class _Body:
    """Impossible rock in one solid or between two, as stretches of probes."""

    names: tuple[str, ...]
    probe: Ints
    bottom: Floats
    top: Floats

    def volume(self, probes: Probes) -> float:
        return float((self.top - self.bottom) @ probes.areas[self.probe])

    def spots(self, probes: Probes, note: str) -> list[Spot]:
        places = np.c_[probes.xy[self.probe], (self.bottom + self.top) / 2]
        heights = self.top - self.bottom
        return [
            spot_at(name, places[row], f"{' and '.join(self.names)}: {note} over {format_number(heights[row], 2)} m.")
            for row in worst_of_each_patch(places, heights)
            for name in self.names
        ]


def open_solids(stack: AuditedStack) -> Iterator[Finding]:
    """Yield a failure if a solid has an edge that is not run as often one way as the other."""
    counts, spots = [], []
    for unit in stack.units:
        if len(middles := _open_edges(unit.solid)):
            counts.append(f"{unit.name} ({counted(len(middles), 'edge')})")
            note = f"The solid of {unit.name} is open."
            spots += [
                spot_at(unit.name, middles[row], note) for row in worst_of_each_patch(middles, np.zeros(len(middles)))
            ]
    if spots:
        message = f"solids are not closed: {listed(counts, 5)}, as at {place(spots[0])}. Do not use their volumes."
        yield Finding("open", "failure", message, tuple(spots))


def self_crossings(stack: AuditedStack, probes: Probes) -> Iterator[Finding]:
    """Yield a finding if a solid holds some rock twice, or has its floor above its roof."""
    bodies = []
    for unit, spans in zip(stack.units, probes.spans, strict=True):
        wrong = (spans.winding != 1) & (spans.top - spans.bottom > _THINNEST)
        bodies.append(_Body((unit.name,), spans.probe[wrong], spans.bottom[wrong], spans.top[wrong]))
    return _finding("self-crossing", "solids pass through themselves", "crosses itself", bodies, probes)


def overlaps(stack: AuditedStack, probes: Probes) -> Iterator[Finding]:
    """Yield a finding if two solids share rock. A seam may share it with its splits."""
    unit = np.repeat(np.arange(len(stack.units)), [len(spans.probe) for spans in probes.spans])
    probe, bottom, top = (
        np.concatenate([getattr(spans, column) for spans in probes.spans]) for column in ("probe", "bottom", "top")
    )
    order = np.lexsort((bottom, probe))
    unit, probe, bottom, top = unit[order], probe[order], bottom[order], top[order]
    lower, upper = _reaching_into(probe, bottom, top)
    pairs = np.sort(np.c_[unit[lower], unit[upper]], axis=1) @ (len(stack.units), 1)
    bodies = []
    for pair in np.unique(pairs).tolist():
        names = tuple(stack.units[number].name for number in divmod(pair, len(stack.units)))
        if not stack.related(*names):
            below, above = lower[pairs == pair], upper[pairs == pair]
            bodies.append(_Body(names, probe[above], bottom[above], np.minimum(top[below], top[above])))
    return _finding("overlap", "solids overlap", "overlap", bodies, probes)


def _open_edges(solid: Mesh) -> Floats:
    """Return the middle of each open edge."""
    count = len(solid.vertices)
    # An edge's tag changes sign with its direction, so those of a closed solid add up to zero. That spares a sort.
    corners = np.ascontiguousarray(solid.triangles.T)
    left, right = (tags.take(corners) for tags in np.random.default_rng(0).integers(0, 2**63, (2, count), np.uint64))
    if not (left * (right[[1, 2, 0]] - right[[2, 0, 1]])).sum():
        return np.empty((0, 3))
    tail, head = corners.ravel().astype(np.int64), corners[[1, 2, 0]].ravel().astype(np.int64)
    edges, edge = np.unique(np.minimum(tail, head) * count + np.maximum(tail, head), return_inverse=True)
    first, second = np.divmod(edges[np.bincount(edge, np.sign(head - tail)) != 0], count)
    return (solid.vertices[first] + solid.vertices[second]) / 2


def _reaching_into(probe: Ints, bottom: Floats, top: Floats) -> tuple[Ints, Ints]:
    """Return each pair of spans, sorted by probe and bottom, of which the lower reaches into the upper."""
    lower = np.arange(len(probe))
    pairs = [(lower[:0], lower[:0])]
    for apart in range(1, len(probe)):
        lower = lower[lower + apart < len(probe)]
        lower = lower[(probe[lower + apart] == probe[lower]) & (bottom[lower + apart] < top[lower] - _THINNEST)]
        if not len(lower):
            break
        pairs.append((lower, lower + apart))
    return np.concatenate([pair[0] for pair in pairs]), np.concatenate([pair[1] for pair in pairs])


def _finding(check: Check, statement: str, note: str, bodies: Sequence[_Body], probes: Probes) -> Iterator[Finding]:
    found = sorted((body for body in bodies if body.volume(probes) > _MENTIONED), key=lambda body: -body.volume(probes))
    if found:
        sizes = [f"{' and '.join(body.names)} by about {_rounded(body.volume(probes))} m3" for body in found]
        spots = tuple(spot for body in found for spot in body.spots(probes, note))
        message = f"{statement}: {listed(sizes, 3)}, as at {place(spots[0])}. {_ADVICE}"
        yield Finding(check, "failure" if found[0].volume(probes) > _FAILING else "remark", message, spots)


def _rounded(volume: float) -> str:
    """Return two digits of a volume, which is all that a sample of probes can tell."""
    return format_number(round(volume, 1 - int(np.log10(volume))))
