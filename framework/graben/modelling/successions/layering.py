"""Placing a surface on a neighbouring one, by fitting the thickness between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.holes import listed
from graben.modelling.successions.contacts import BOUND, Contacts, hole_names, label_of
from graben.modelling.successions.corrections import spacing
from graben.modelling.successions.evidence import Evidence
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.levels import Level
from graben.modelling.successions.packages import Step
from graben.modelling.successions.thickness import THIN, Thickness, ThicknessSamples, fit_thickness
from graben_interfaces import FaultNetwork, FitError, Floats, Monitor, Samples, Sites, Surface

_CHANGED_BY_FAULT = 0.15  # the share by which a thickness beside a fault may differ, and still count further away
_CORRECTION_IN_ZONES = 1.5  # cells; further from a fault, sites no longer say which wall they are on
_CROWDED = 0.4  # of the holes' spacing: a bound this near a measurement would make the field ring
_CROSSING = 0.01  # metres; a negative thickness that is smaller is put down to rounding in the logs


def correction_reach(fitter: Fitter) -> float:
    """How many metres a local correction beside a fault may reach."""
    return _CORRECTION_IN_ZONES * fitter.area.cell


@dataclass(frozen=True, eq=False)
class Layering:
    """Fits the thicknesses in one thrust sheet. The `usual` levels stand in where the sheet has no picks."""

    evidence: Evidence
    fitter: Fitter
    usual: Mapping[int, Level]

    def level(self, step: Step, parent: Level, picks: Contacts, thicknesses: Floats, monitor: Monitor) -> Level:
        """The level that lies the given thicknesses from its parent at the picks, and on it in the barren holes."""
        column, logs = self.evidence.column, self.evidence.logs
        boundary = column.boundaries[step.surface]
        if not len(picks) and step.surface in self.usual:
            return replace(self.usual[step.surface], parent=parent)
        crossing = np.flatnonzero((thicknesses < -_CROSSING) & (picks.origin != BOUND))
        if len(crossing):
            places = listed([label_of(picks, row, column, logs) for row in crossing.tolist()], 5)
            monitor.warn(
                f"{boundary.title}: at {places} it would cross {parent.name}, and stops there instead. "
                "Check these, and the faults near them."
            )
        samples = self._samples(picks, thicknesses, self._barren(step, picks), boundary.title)
        thickness = self._thickness(samples, boundary.title, monitor)
        return Level(boundary.name, parent=parent, sign=step.sign, thickness=thickness)

    def _barren(self, step: Step, picks: Contacts) -> Contacts:
        """The places where the step's layer is missing, in the holes that give no thickness for it."""
        floor = step.surface + 1 if step.sign > 0 else step.surface
        barren = self.evidence.barren[self.evidence.barren.surface == floor]
        return barren[~np.isin(barren.hole, picks.hole[picks.origin != BOUND])]

    def _samples(self, picks: Contacts, thicknesses: Floats, barren: Contacts, title: str) -> ThicknessSamples:
        """The thicknesses and the barren holes' zeros, with those marked that should count only close by."""
        both = Contacts.join([picks, barren])
        sites, is_pick = both.sites, np.arange(len(both)) < len(picks)
        values = np.r_[np.maximum(thicknesses, 0), np.zeros(len(barren))]
        holes = hole_names(both, self.evidence.column, self.evidence.logs)
        samples = ThicknessSamples.away_from_faults(sites, values, holes)
        in_fault_zone = sites.faults[:, 0] >= 0
        samples = replace(samples, room=np.where(in_fault_zone, correction_reach(self.fitter), np.inf))
        near = is_pick & both.near_fault
        if near.any() and not near.all():
            expected = self._thickness(samples[~near], title, Monitor()).at(sites)
            differs = np.abs(values - expected) > _CHANGED_BY_FAULT * np.abs(expected) + THIN
            samples = replace(samples, local=near & differs)
        inferred = is_pick & (both.origin == BOUND)
        if inferred.any() and not inferred.all():
            measured = sites.xy[~inferred]
            crowding = KDTree(measured).query(sites.xy)[0] < _CROWDED * np.median(spacing(measured))
            samples = replace(samples, local=samples.local | (inferred & crowding))
        return samples

    def _thickness(self, samples: ThicknessSamples, title: str, monitor: Monitor) -> Thickness:
        """The field that the thickness interpolator gives. Holes that are too few for it give their mean."""
        monitor = monitor.about(f"{title}, thickness")

        def interpolate(smooth: Samples) -> Surface:
            try:
                return self.fitter.fit(self.fitter.thickness_method, smooth, FaultNetwork(), monitor)
            except FitError as error:
                monitor.warn(f"the mean is used between the holes. {str(error).removeprefix(monitor.prefix)}")
                return _Constant(float(smooth.values.mean()))

        return fit_thickness(samples, interpolate, self.fitter.rules.pinch_out)


@dataclass(frozen=True)
class _Constant(Surface):
    value: float

    def predict(self, sites: Sites) -> Floats:
        return np.full(len(sites), self.value)
