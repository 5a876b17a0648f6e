"""Rows of single holes that the project says are a unit, whatever the log calls them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graben.core.boreholes.holes import Boreholes, plain_name
from graben.io.project.seams import UnitSettings
from graben_interfaces import InputError, suggest


def with_found_units(boreholes: Boreholes, units: Sequence[UnitSettings]) -> Boreholes:
    """Return the holes with the row at each depth of a unit's `found_at` named after that unit."""
    holes = {plain_name(hole.name): hole for hole in boreholes}
    for unit in units:
        for name, depth in unit.found_at.items():
            if (hole := holes.get(plain_name(name))) is None:
                known = [hole.name for hole in boreholes]
                raise InputError(f'unit {unit.name}, found_at: there is no hole "{name}". {suggest(name, known)}')
            rows = np.flatnonzero((hole.tops < depth) & (depth < hole.bases))
            if not len(rows):
                raise InputError(
                    f"unit {unit.name}, found_at: {boreholes.source} has no row for {hole.name} around {depth:g} m. "
                    "Give a depth in metres between the row's from and to."
                )
            labels = tuple(unit.name if row == rows[0] else label for row, label in enumerate(hole.labels))
            holes[plain_name(name)] = replace(hole, labels=labels)
    return replace(boreholes, holes=tuple(holes.values())) if any(unit.found_at for unit in units) else boreholes
