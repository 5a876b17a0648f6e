"""Fitting one horizon: picks and cut-off lines become samples, and the samples a surface."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from graben.core.observations import Picks
from graben.core.orientations import Orientations
from graben.core.storage import UNSTORED
from graben.modelling.horizons.assignment import Assignment, assign_walls
from graben.modelling.horizons.cutoffs import cutoff_samples
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.screening import LeftOut, duplicates, on_wrong_wall
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.horizons.throws import awaits_throw, with_sense, with_stated_throws
from graben.modelling.horizons.wrapping import checked_values
from graben.structure.faults.stacking import Stacking
from graben_interfaces import FaultNetwork, Floats, InputError, Ints, Monitor, Samples, Sites, Surface

_GUIDE_PICKS = 3000
_NAMED_IN_WARNING = 5


@dataclass(frozen=True, eq=False)
class HorizonData:
    """What an interpolator is given. The first `len(pick_rows)` samples are those picks; the rest are cut-offs."""

    network: FaultNetwork
    picks: Picks
    samples: Samples
    pick_rows: Ints
    left_out: tuple[LeftOut, ...]
    orientations: Orientations | None = field(default=None, metadata=UNSTORED)

    def label(self, sample: int) -> str:
        """How a message names a sample."""
        if sample >= len(self.pick_rows):
            return "a cut-off line"
        return f"{self.picks.source}, {self.picks.label(self.pick_rows[sample])}"


@dataclass(frozen=True, eq=False)
class FittedHorizon:
    data: HorizonData
    surface: Surface

    @classmethod
    def of(cls, data: HorizonData, method: Method, monitor: Monitor) -> FittedHorizon:
        """The surface through the data's samples and dip readings."""
        dips = data.orientations
        return cls(data, fit_surface(method, data.samples, data.network, monitor, orientations=dips, label=data.label))

    def predict(self, sites: Sites) -> Floats:
        return checked_values(self.surface.predict(sites), sites, self.surface)


def fit_horizon(
    picks: Picks, network: FaultNetwork, method: Method, monitor: Monitor, cliff_reach: float = 0.0, screen: bool = True
) -> FittedHorizon:
    data = gather_samples(picks, network, method, monitor, cliff_reach, screen)
    return FittedHorizon.of(data, method, monitor)


def gather_samples(
    picks: Picks, network: FaultNetwork, method: Method, monitor: Monitor, cliff_reach: float = 0.0, screen: bool = True
) -> HorizonData:
    """The network that comes back has its guessed hanging walls settled and its stated throws applied.

    cliff_reach: picks this close together that differ in height by ten times as much are two sheets on one wall.
    screen: False keeps such picks and those on the wrong wall; picks in a gap or at one position cannot be kept.
    """
    stacking = Stacking(network)
    assignment = assign_walls(stacking, picks.xyz)
    if not assignment.certain.all() or any(awaits_throw(fault) or not fault.sense_known for fault in network):
        guide = _guide(picks, stacking, assignment, method)
        network, levels = with_sense(network, guide, monitor)
        stacking = Stacking(with_stated_throws(network, levels))
        assignment = assign_walls(stacking, picks.xyz)
        if not assignment.certain.all():
            assignment = assign_walls(stacking, picks.xyz, _guide(picks, stacking, assignment, method))
    data = _screened(picks, stacking, assignment, monitor, cliff_reach, screen)
    if method.seed_filter is None and (names := _within_overlaps(stacking)):
        monitor.warn(
            f"fault {', '.join(names)}: where it runs through a thrust's overlap it cuts one sheet, but this "
            'interpolator also bends the other sheet there. The interpolator "kriging" keeps the sheets apart.'
        )
    if data.left_out:
        named = "; ".join(f"{pick.label} {pick.reason}" for pick in data.left_out[:_NAMED_IN_WARNING])
        more = len(data.left_out) - _NAMED_IN_WARNING
        monitor.warn(
            f"{picks.source}: {len(data.left_out)} of {len(picks)} picks are left out: {named}"
            f"{f'; and {more} more' if more > 0 else ''}. Correct those picks or the fault lines."
        )
    return data


def _within_overlaps(stacking: Stacking) -> list[str]:
    """The normal faults that run for more than a few vertices through the overlap of a reverse one."""
    network = stacking.network
    reverse = [index for index, fault in enumerate(network) if fault.kind == "reverse"]
    normal = [fault for fault in network if fault.kind == "normal"]
    if not reverse or not normal:
        return []
    inside = np.isin(stacking.columns(np.vstack([fault.trace for fault in normal])).overlaps, reverse).any(1)
    counts = np.bincount(np.repeat(np.arange(len(normal)), [len(fault.foot) for fault in normal]), inside)
    return [fault.name for fault, count in zip(normal, counts, strict=True) if count > 3]


def _guide(picks: Picks, stacking: Stacking, assignment: Assignment, method: Method) -> Surface:
    """A first fit, to the picks whose walls are certain; of very many, those nearest the faults and a spread."""
    rows = np.flatnonzero(assignment.certain if assignment.certain.any() else ~assignment.certain)
    if len(rows) > _GUIDE_PICKS:
        distance, _ = KDTree(np.vstack(stacking.outlines)).query(picks.xyz[rows, :2], workers=-1)
        ranks = np.unique(np.geomspace(200, len(rows) + 199, _GUIDE_PICKS).astype(np.int64)) - 200
        rows = rows[np.argsort(distance)[ranks]]
    subset = Assignment(assignment.sites[rows], assignment.in_gap_of[rows], assignment.certain[rows])
    data = _screened(Picks(picks.xyz[rows], picks.source), stacking, subset, Monitor(), 0.0, True)
    return fit_surface(method, data.samples, stacking.network, Monitor())


def _screened(
    picks: Picks, stacking: Stacking, assignment: Assignment, monitor: Monitor, cliff_reach: float, screen: bool
) -> HorizonData:
    network, z = stacking.network, picks.xyz[:, 2]
    reasons = {}
    if screen:
        for row, fault in zip(*on_wrong_wall(stacking, assignment.sites, z), strict=True):
            reasons[int(row)] = f"is level with the other wall of fault {network[fault].name}"
    for row in np.flatnonzero(assignment.in_gap_of >= 0):
        reasons[int(row)] = f"lies in the gap of fault {network[assignment.in_gap_of[row]].name}"
    rows = np.delete(np.arange(len(picks)), list(reasons))
    cutoffs = cutoff_samples(stacking, monitor)
    samples = Samples(
        Sites.join([assignment.sites[rows], cutoffs.sites]),
        np.r_[z[rows], cutoffs.values],
        np.arange(len(rows) + len(cutoffs)) >= len(rows),
    )
    if not len(samples):
        raise InputError(f"{picks.source}: no pick lies on the horizon. Add picks outside the gaps of the faults.")
    repeats, losers, winners = duplicates(samples, stacking, cliff_reach if screen else 0.0)
    monitor.count("duplicate picks merged", (repeats < len(rows)).sum())
    for loser, winner in zip(losers, winners, strict=True):
        if loser < len(rows):
            other = picks.label(rows[winner]) if winner < len(rows) else "a cut-off line"
            difference = abs(samples.values[loser] - samples.values[winner])
            reasons[int(rows[loser])] = f"would be a second sheet on one wall, {difference:.3f} m from {other}"
    kept = np.ones(len(samples), bool)
    kept[repeats] = kept[losers] = False
    listed = sorted(reasons)
    places = zip(listed, picks.xyz[listed].tolist(), strict=True)
    left_out = (LeftOut(row, picks.label(row), x, y, level, reasons[row]) for row, (x, y, level) in places)
    return HorizonData(network, picks, samples[kept], rows[kept[: len(rows)]], tuple(left_out))
