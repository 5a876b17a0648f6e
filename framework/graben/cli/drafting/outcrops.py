"""Points that were mapped on the ground, and so say little of what lies below it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben.cli.drafting.findings import Finding, with_column
from graben.cli.drafting.horizons import DraftHorizon
from graben.io.inputs.fields import FAULT, ORDER, X, Y, Z
from graben_interfaces import Floats

_SHARE_OF_RELIEF = 0.25  # of the points' own relief, that a coarse terrain model may be off by


def lie_on_ground(xyz: Floats, ground: DraftHorizon | None) -> bool:
    """Return whether some points follow the ground, now above it and now below."""
    if ground is None or not len(xyz):
        return False
    above = xyz[:, 2] - ground.heights_at(xyz[:, :2])
    on_both_sides = abs(np.sign(above).mean()) < 0.8
    return bool(on_both_sides and np.median(abs(above)) <= _SHARE_OF_RELIEF * np.ptp(xyz[:, 2]))


def as_traces(faults: Finding) -> Finding:
    """Return points on faults as their traces in plan, in the order of the axis along which all of them run."""
    table, xyz = faults.table, faults.raw
    assert xyz is not None
    names = table.text(FAULT)
    spans = np.array([np.ptp(xyz[names == name, :2], axis=0) for name in set(names.tolist())])
    along = (X, Y)[int((spans / np.maximum(spans.max(axis=1, keepdims=True), 1)).min(axis=0).argmax())]
    heading = table.require(along)
    for field, column in ((along, heading), (ORDER, heading)):
        table = with_column(table, field, column)
    return replace(faults, role="faults", table=with_column(table, Z, False))
