"""Which logged unit a file of fault lines was drawn on, where its name does not tell."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.cli.drafting.entries import Entries
from graben.cli.drafting.findings import Finding
from graben.cli.drafting.splits import descendants
from graben.cli.drafting.units import UnitChoice
from graben.core.boreholes.holes import Boreholes
from graben.core.observations import vertices_with_elevation
from graben.io.inputs.faults import read_fault_lines
from graben.io.project.sources import Source
from graben.modelling.successions.misplaced_faults import height_off
from graben_interfaces import Floats, GrabenError


def unit_drawn_on(faults: Sequence[Finding], holes: Boreholes, choice: UnitChoice, entries: Entries) -> str | None:
    """Return the unit whose floor lies nearest in height to the lines; None if they or the logs do not tell."""
    if not faults:
        return None
    try:
        points = vertices_with_elevation(read_fault_lines(entries.job, Source.model_validate(entries.source(faults))))
    except GrabenError:  # The check that follows the draft reports it.
        return None
    floors = {unit: _floor(unit, holes, choice) for unit in choice.units}
    misfits = {unit: height_off(points, floor) for unit, floor in floors.items() if len(points) and len(floor)}
    return min(misfits, key=lambda unit: misfits[unit], default=None)


def _floor(unit: str, holes: Boreholes, choice: UnitChoice) -> Floats:
    """Where each hole last leaves the unit or one of its splits."""
    family = (unit, *descendants(unit, choice.splits))
    labels = [label for name in family for label in (name, *choice.aliases.get(name, ()))]
    depths = [(hole, hole.bases[np.isin(hole.labels, labels)]) for hole in holes if hole.labels]
    return np.array([hole.path.at(bases.max())[0] for hole, bases in depths if len(bases)]).reshape(-1, 3)
