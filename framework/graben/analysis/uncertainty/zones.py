"""The thickness between two surfaces that were fitted apart."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.validation.folds import number_holes
from graben.analysis.validation.subjects import Subject
from graben.modelling.successions.levels import Level
from graben_interfaces import Bools, Floats, Ints, Samples, Sites, Surface


@dataclass(frozen=True, eq=False)
class Side:
    """A roof or a floor. subject, surface: those of the fit that it rests on. holes: the hole of each pick."""

    level: Level
    subject: Subject
    holes: Ints
    surface: Surface


@dataclass(frozen=True, eq=False)
class Difference(Surface):
    """Roof minus floor. It holds only clear of the faults."""

    levels: tuple[Level, ...]
    surfaces: tuple[Surface, ...]

    def predict(self, sites: Sites) -> Floats:
        plain, sides = Sites.plain(sites.xy), zip(self.levels, self.surfaces, strict=True)
        roof, floor = (surface.predict(plain) + level.rise(sites.xy) for level, surface in sides)
        return roof - floor


@dataclass(frozen=True, eq=False)
class ZoneSubject(Subject):
    """The picks are the modelled thickness at the picks of one side. A hole is left out of both sides."""

    quantity = "thickness"

    sides: tuple[Side, ...]
    numbers: Ints

    def constraints(self) -> Floats:
        return np.empty((0, 2))

    def fit(self, kept: Bools) -> Surface:
        return _without(self.sides, self.numbers[~kept])


def zone_subjects(name: str, levels: tuple[Level, Level], subjects: tuple[Subject, Subject]) -> list[Subject]:
    """The independent sources of error in the thickness between a roof and a floor.

    Two surfaces through the same holes err alike, so there is one source. Otherwise each is its own.
    """
    holes = number_holes(subjects)
    sides = tuple(
        Side(level, subject, own, subject.fit(np.ones(len(own), bool)))
        for level, subject, own in zip(levels, subjects, holes, strict=True)
    )
    sparser, denser = sorted(sides, key=lambda side: len(side.holes))
    shared = 2 * np.isin(sparser.holes, denser.holes).sum() >= len(sparser.holes)
    return [_at_picks(name, side, sides) for side in ((sparser,) if shared else sides)]


def between(levels: tuple[Level, Level], xy: Floats) -> Floats:
    """Roof minus floor. Across a fault that would be a throw, so there the nearest undisturbed value stands in."""
    clear = _clear_of_faults(levels, xy)
    known = xy[clear] if clear.any() else xy
    return _apart(levels, known)[KDTree(known).query(xy)[1]]


def _clear_of_faults(levels: tuple[Level, ...], xy: Floats) -> Bools:
    usual = float(np.median(_apart(levels, xy[:: len(xy) // 200 + 1]))) if len(xy) else 0.0
    return np.logical_and.reduce([level.clear_of_faults(xy, usual) for level in levels])


def _apart(levels: tuple[Level, ...], xy: Floats) -> Floats:
    return levels[0].elevations(Sites.plain(xy)) - levels[1].elevations(Sites.plain(xy))


def _at_picks(name: str, side: Side, sides: tuple[Side, ...]) -> Subject:
    xy = side.subject.picks.sites.xy
    clear = _clear_of_faults(tuple(one.level for one in sides), xy)
    sites, numbers = Sites.plain(xy[clear]), side.holes[clear]
    picks = Samples(sites, _without(sides, numbers[:0]).predict(sites) if len(sites) else np.zeros(0))
    return ZoneSubject(name, side.subject.method, picks, numbers.astype(str).tolist(), sides, numbers)


def _without(sides: tuple[Side, ...], holes: Ints) -> Surface:
    kept = [~np.isin(side.holes, holes) for side in sides]
    surfaces = (side.surface if rows.all() else side.subject.fit(rows) for side, rows in zip(sides, kept, strict=True))
    return Difference(tuple(side.level for side in sides), tuple(surfaces))
