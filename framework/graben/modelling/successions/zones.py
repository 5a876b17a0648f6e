"""Units between two `[[horizons]]`, and horizons that cut units off."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from graben.io.project.seams import UnitSettings
from graben.modelling.horizons import Horizon
from graben.modelling.successions.guides import lattice
from graben.modelling.successions.levels import Level, lowest_of
from graben.modelling.successions.stack import Bounds
from graben.modelling.successions.tools import Tools
from graben_interfaces import Floats, InputError, Sites, suggest


@dataclass(eq=False)
class HorizonLevels:
    """The project's horizons as surfaces of the stack."""

    tools: Tools
    horizons: Mapping[str, Horizon]
    _levels: dict[str, Level] = field(default_factory=dict)

    def get(self, name: str, key: str) -> Level:
        """key: where the project names it."""
        if name not in self.horizons:
            raise InputError(f'{key}: there is no horizon "{name}". {suggest(name, self.horizons)}')
        if name not in self._levels:
            fitted = self.horizons[name].fitted
            assert fitted is not None, "a horizon that was opened from disk has no fit"
            self._levels[name] = self.tools.level_of(name, fitted)
        return self._levels[name]

    def unconformities_over(self, xyz: Floats) -> tuple[Level, ...]:
        """Those of the project's unconformities that lie above most of the points, lowest first."""
        levels = [self.get(name, "stack.unconformities") for name in self.tools.project.stack.unconformities]
        cover = {level: float(np.median(lowest_of([level], xyz[:, :2]) - xyz[:, 2])) for level in levels}
        return tuple(sorted((level for level in levels if cover[level] > 0), key=lambda level: cover[level]))


def zone_bounds(units: Sequence[UnitSettings], horizons: HorizonLevels, ground: Sequence[Level]) -> list[Bounds]:
    """From top to bottom, with zones that share a horizon next to each other."""
    sites = Sites.plain(lattice(horizons.tools.area, 15))
    zones, height = [], {}
    for unit in units:
        roof, floor = (horizons.get(name or "", f"unit {unit.name}") for name in (unit.top, unit.base))
        tops, bases = roof.elevations(sites), floor.elevations(sites)
        eroding = unit.top in (*horizons.tools.project.stack.unconformities, horizons.tools.project.stack.topography)
        if (tops <= bases).mean() > (0.999 if eroding else 0.9):
            raise InputError(
                f'unit {unit.name}: its top "{unit.top}" lies below its base "{unit.base}". Exchange them, or check '
                'whether the files give z = "depth".'
            )
        height[unit.name] = float(np.median(bases))
        over = horizons.unconformities_over(np.c_[sites.xy, bases])
        zones.append(
            Bounds(unit.name, floor, roof, tuple(dict.fromkeys(e for e in (*over, *ground) if e is not floor)))
        )
    zones.sort(key=lambda zone: -height[zone.name])
    ordered: list[Bounds] = []
    while zones:
        ordered.append(next((zone for zone in zones if ordered and zone.roof is ordered[-1].floor), zones[0]))
        zones.remove(ordered[-1])
    return ordered
