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
from graben.modelling.horizons.repeats import find_repeats
from graben.modelling.horizons.screening import LeftOut, on_wrong_wall
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.horizons.throws import awaits_throw, with_sense, with_stated_throws
from graben.modelling.horizons.wrapping import checked_values
from graben.structure.faults.stacking import Stacking
from graben_interfaces import FaultNetwork, Floats, InputError, Ints, Monitor, Samples, Sites, Surface

_GUIDE_PICKS = 3000
_GUIDE_PICKS_AT_FAULTS = 200  # so many of the nearest are all taken, and ever fewer beyond them
_FEW_VERTICES = 3
_NAMED_IN_WARNING = 5


@dataclass(frozen=True, eq=False)
class HorizonData:
    """What a horizon is fitted to.

    Parameters
    ----------
    network : FaultNetwork
        Its faults, with guessed hanging walls settled and stated throws applied.
    picks : Picks
        All its picks, as given.
    samples : Samples
        The picks that are used, followed by the vertices of cut-off lines.
    pick_rows : array
        For each of those first samples, its index in `picks`.
    left_out : tuple of LeftOut
        The picks that contradict the faults or each other.
    orientations : Orientations, optional
        Its dip readings; None in a model that was opened from disk.
    """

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
    """A horizon's data and the surface through them, before meshing."""

    data: HorizonData
    surface: Surface

    @classmethod
    def of(cls, data: HorizonData, method: Method, monitor: Monitor) -> FittedHorizon:
        """The surface through the data's samples and dip readings."""
        dips = data.orientations
        return cls(data, fit_surface(method, data.samples, data.network, monitor, orientations=dips, label=data.label))

    def predict(self, sites: Sites) -> Floats:
        """One finite elevation per site."""
        return checked_values(self.surface.predict(sites), sites, self.surface)


def fit_horizon(
    picks: Picks, network: FaultNetwork, method: Method, monitor: Monitor, cliff_reach: float = 0.0, screen: bool = True
) -> FittedHorizon:
    """The surface through the samples that `gather_samples` gives for the same arguments."""
    data = gather_samples(picks, network, method, monitor, cliff_reach, screen)
    return FittedHorizon.of(data, method, monitor)


def gather_samples(
    picks: Picks, network: FaultNetwork, method: Method, monitor: Monitor, cliff_reach: float = 0.0, screen: bool = True
) -> HorizonData:
    """The picks on their walls, less those that contradict the structure, and the cut-off vertices.

    Parameters
    ----------
    picks : Picks
        The horizon's picks.
    network : FaultNetwork
        Its faults. Where they lack a sense or elevations, a first fit supplies them.
    method : Method
        For that first fit.
    monitor : Monitor
        Takes the warnings.
    cliff_reach : float
        Picks this many metres apart that differ in height by ten times as much are two sheets on one wall.
    screen : bool
        False keeps such picks and those on the wrong wall. Picks in a gap or at one position cannot be kept.
    """
    stacking, assignment = _settle_walls(picks, network, method, monitor)
    data = _screened(picks, stacking, assignment, monitor, cliff_reach=cliff_reach, screen=screen)
    if method.seed_filter is None and (names := _normal_faults_in_overlaps(stacking)):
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


def _settle_walls(picks: Picks, network: FaultNetwork, method: Method, monitor: Monitor) -> tuple[Stacking, Assignment]:
    """The faults with their senses and stated throws, and the picks' walls."""
    stacking = Stacking(network)
    assignment = assign_walls(stacking, picks.xyz)
    if assignment.certain.all() and all(fault.sense_known and not awaits_throw(fault) for fault in network):
        return stacking, assignment

    network, levels = with_sense(network, _guide(picks, stacking, assignment, method), monitor)
    stacking = Stacking(with_stated_throws(network, levels))
    assignment = assign_walls(stacking, picks.xyz)
    if not assignment.certain.all():
        assignment = assign_walls(stacking, picks.xyz, guide=_guide(picks, stacking, assignment, method))
    return stacking, assignment


def _normal_faults_in_overlaps(stacking: Stacking) -> list[str]:
    """The names of normal faults that run for more than a few vertices through the overlap of a reverse one."""
    reverse = [index for index, fault in enumerate(stacking.network) if fault.kind == "reverse"]
    normal = [fault for fault in stacking.network if fault.kind == "normal"]
    if not reverse or not normal:
        return []
    overlaps = stacking.columns(np.vstack([fault.trace for fault in normal])).overlaps
    fault_of_vertex = np.repeat(np.arange(len(normal)), [len(fault.foot) for fault in normal])
    counts = np.bincount(fault_of_vertex, np.isin(overlaps, reverse).any(axis=1))
    return [fault.name for fault, count in zip(normal, counts, strict=True) if count > _FEW_VERTICES]


def _guide(picks: Picks, stacking: Stacking, assignment: Assignment, method: Method) -> Surface:
    """A first fit, to the picks whose walls are certain; of very many, those nearest the faults and a spread."""
    rows = np.flatnonzero(assignment.certain) if assignment.certain.any() else np.arange(len(picks))
    if len(rows) > _GUIDE_PICKS:
        distance, _ = KDTree(np.vstack(stacking.outlines)).query(picks.xyz[rows, :2], workers=-1)
        first = _GUIDE_PICKS_AT_FAULTS
        ranks = np.unique(np.geomspace(first, first + len(rows) - 1, _GUIDE_PICKS).astype(np.int64)) - first
        rows = rows[np.argsort(distance)[ranks]]
    some = Picks(picks.xyz[rows], picks.source)
    data = _screened(some, stacking, assignment[rows], Monitor(), cliff_reach=0.0, screen=True)
    return fit_surface(method, data.samples, stacking.network, Monitor())


def _screened(
    picks: Picks, stacking: Stacking, assignment: Assignment, monitor: Monitor, *, cliff_reach: float, screen: bool
) -> HorizonData:
    reasons = _against_the_faults(picks, stacking, assignment, screen)
    rows = np.delete(np.arange(len(picks)), list(reasons))
    cutoffs = cutoff_samples(stacking, monitor)
    samples = Samples(
        Sites.join([assignment.sites[rows], cutoffs.sites]),
        np.r_[picks.xyz[rows, 2], cutoffs.values],
        on_cutoff=np.arange(len(rows) + len(cutoffs)) >= len(rows),
    )
    if not len(samples):
        raise InputError(f"{picks.source}: no pick lies on the horizon. Add picks outside the gaps of the faults.")

    repeats = find_repeats(samples, stacking, cliff_reach if screen else 0.0)
    monitor.count("duplicate picks merged", (repeats.merged < len(rows)).sum())
    for loser, winner in zip(repeats.losers, repeats.winners, strict=True):
        if loser < len(rows):
            other = picks.label(rows[winner]) if winner < len(rows) else "a cut-off line"
            difference = abs(samples.values[loser] - samples.values[winner])
            reasons[int(rows[loser])] = f"would be a second sheet on one wall, {difference:.3f} m from {other}"

    kept = np.ones(len(samples), bool)
    kept[repeats.merged] = kept[repeats.losers] = False
    return HorizonData(stacking.network, picks, samples[kept], rows[kept[: len(rows)]], _listed(picks, reasons))


def _against_the_faults(picks: Picks, stacking: Stacking, assignment: Assignment, screen: bool) -> dict[int, str]:
    """By the pick's index, why it cannot be used."""
    network, reasons = stacking.network, {}
    if screen:
        for row, fault in zip(*on_wrong_wall(stacking, assignment.sites, picks.xyz[:, 2]), strict=True):
            reasons[int(row)] = f"is level with the other wall of fault {network[fault].name}"
    for row in np.flatnonzero(assignment.in_gap_of >= 0):
        reasons[int(row)] = f"lies in the gap of fault {network[assignment.in_gap_of[row]].name}"
    return reasons


def _listed(picks: Picks, reasons: dict[int, str]) -> tuple[LeftOut, ...]:
    rows = sorted(reasons)
    places = zip(rows, picks.xyz[rows].tolist(), strict=True)
    return tuple(LeftOut(row, picks.label(row), x, y, z, reasons[row]) for row, (x, y, z) in places)
