"""The thickness between two surfaces that have structures of their own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.analysis.validation.folds import number_holes
from graben.analysis.validation.parts import layer_between
from graben.analysis.validation.subjects import Subject
from graben.modelling.successions.levels import Level
from graben.modelling.successions.thickness import THIN
from graben_interfaces import Bools, Floats, Ints, Samples, Sites, Surface

_MOST_BARREN = 500
_PROBES = 200  # positions from which a zone's usual thickness is taken


@dataclass(frozen=True, eq=False)
class Side:
    """A roof or a floor, with the subject and the fit of the structure that it rests on, and each pick's hole."""

    level: Level
    subject: Subject
    holes: Ints
    surface: Surface


@dataclass(frozen=True, eq=False)
class Difference(Surface):
    """Roof minus floor, with other fits in the place of their structures. It holds only clear of the faults."""

    roof: Level
    floor: Level
    structures: Mapping[Level, Surface]

    def predict(self, sites: Sites) -> Floats:
        plain = Sites.plain(sites.xy)
        return self._elevations(self.roof, plain) - self._elevations(self.floor, plain)

    def _elevations(self, level: Level, sites: Sites) -> Floats:
        if level not in self.structures:
            return level.at(sites)
        z = self.structures[level].predict(sites)
        return level.at(sites, memo={level.root: (z, z)})


@dataclass(frozen=True, eq=False)
class ZoneSubject(Subject):
    """The picks are the modelled thickness at the picks of one side. A hole is left out of both sides."""

    quantity = "thickness"

    roof: Level
    floor: Level
    sides: tuple[Side, ...]
    numbers: Ints

    def constraints(self) -> Floats:
        return np.empty((0, 2))

    def barren_holes(self) -> Floats:
        """The positions of the picks of either side at which the model has nothing between the two."""
        xy = np.vstack([side.subject.picks.sites.xy for side in self.sides])
        xy = xy[thickness_between(self.roof, self.floor, xy) <= THIN]
        return xy[:: 1 + len(xy) // _MOST_BARREN]

    def fit(self, kept: Bools) -> Surface:
        structures = {}
        for side in self.sides:
            rows = ~np.isin(side.holes, self.numbers[~kept])
            structures[side.level] = side.surface if rows.all() else side.subject.fit(rows)
        return Difference(self.roof, self.floor, structures)


def zone_subjects(name: str, roof: Level, floor: Level, fitted: Mapping[Level, Subject]) -> list[Subject]:
    """The independent sources of error in the thickness between a roof and a floor.

    Two surfaces through the same holes err alike, so there is one source. Otherwise each is its own.

    Parameters
    ----------
    fitted
        The subject of each level's structure. The model's bottom has none.
    """
    if lacking := [subject for subject in fitted.values() if not len(subject.picks)]:
        return lacking  # nothing tells how large the errors are
    holes = number_holes([subject.named_positions for subject in fitted.values()])
    sides = tuple(
        Side(level, subject, own, subject.fit(np.ones(len(own), bool)))
        for (level, subject), own in zip(fitted.items(), holes, strict=True)
    )
    sparser = min(sides, key=lambda side: len(side.holes))
    shared = all(2 * np.isin(sparser.holes, side.holes).sum() >= len(sparser.holes) for side in sides)
    whole, subjects = Difference(roof, floor, {side.level: side.surface for side in sides}), list[Subject]()
    for side in (sparser,) if shared else sides:
        xy = side.subject.picks.sites.xy
        clear = _clear_of_faults(roof, floor, xy)
        sites, numbers = Sites.plain(xy[clear]), side.holes[clear]
        picks = Samples(sites, whole.predict(sites) if len(sites) else np.zeros(0))
        names = numbers.astype(str).tolist()
        subjects.append(ZoneSubject(name, side.subject.method, picks, names, roof, floor, sides, numbers))
    return subjects


def thickness_between(roof: Level, floor: Level, xy: Floats) -> Floats:
    """Roof minus floor, negative where the layer pinches out."""
    if layer := layer_between(roof, floor):
        return layer.at(Sites.plain(xy))
    return _apart(roof, floor, xy)[_nearest_clear_of_faults(roof, floor, xy)]


def _nearest_clear_of_faults(roof: Level, floor: Level, xy: Floats) -> Ints:
    """Per position the row of one that stands in for it, since across a fault roof minus floor would be a throw."""
    rows = np.flatnonzero(_clear_of_faults(roof, floor, xy))
    return rows[KDTree(xy[rows]).query(xy)[1]] if len(rows) else np.arange(len(xy))


def _clear_of_faults(roof: Level, floor: Level, xy: Floats) -> Bools:
    """Farther from each fault than it moves in plan between the two levels, if it dips at 45 degrees or more."""
    usual = abs(float(np.median(_apart(roof, floor, xy[:: len(xy) // _PROBES + 1]))))
    clear, points = np.ones(len(xy), bool), shapely.points(xy)
    for structure in filter(None, (roof.root.structure, floor.root.structure)):
        for fault in structure.walls.network:
            clear &= ~shapely.dwithin(shapely.LineString(fault.trace), points, fault.heave.max() / 2 + usual)
    return clear


def _apart(roof: Level, floor: Level, xy: Floats) -> Floats:
    return roof.at(Sites.plain(xy)) - floor.at(Sites.plain(xy))
