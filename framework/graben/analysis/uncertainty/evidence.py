"""What the holes tell about the errors of a thickness: where there are none, and how large they are elsewhere."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.uncertainty.sequential import NEIGHBOURS, Path, krige
from graben.analysis.uncertainty.variograms import Variogram, likely_variograms
from graben.analysis.validation.subjects import ThicknessSubject
from graben.core.geometry.runs import leaders
from graben_interfaces import Bools, Floats, Ints

_SAME_POSITION = 0.01
_SURPRISE = 3.0  # standard deviations


@dataclass(frozen=True, eq=False)
class Evidence:
    """values: the signed thickness at each pick. exact: the picks at which it is taken as known."""

    source: Calibrated
    values: Floats
    exact: Bools

    @classmethod
    def of(cls, source: Calibrated) -> Evidence:
        """A barren hole where the thicknesses around promise the unit shows a washout, which they alone would miss.

        The negative thickness that the model has there then counts as data.
        """
        picks, measured = source.subject.picks, source.subject.informative()
        evidence, barren = cls(source, picks.values, measured), np.flatnonzero(~measured)
        if not len(barren):
            return evidence
        (variogram,) = evidence.variograms(1)
        expected, deviations = evidence.kriged(variogram, barren, np.flatnonzero(measured))
        scale = np.sqrt(np.mean(evidence.left_out(variogram)[1] ** 2))
        values, exact = picks.values.copy(), measured.copy()
        values[barren] = source.surface.predict(picks.sites[barren])
        exact[barren] = expected > _SURPRISE * scale * deviations
        return replace(evidence, values=values, exact=exact)

    def variograms(self, count: int) -> list[Variogram]:
        rows = self._distinct()
        return likely_variograms(self._xy[rows], self.values[rows], count)

    def path(self, nodes: Floats, modelled: Floats) -> Path:
        subject, rows = self.source.subject, self._distinct()
        xy = self._xy[:0]
        built: Floats = np.empty(0)
        lowest = highest = built
        if isinstance(subject, ThicknessSubject):
            # The other barren holes, and those that end in the unit or stop short of it.
            holes = subject.samples[~subject.samples.measured & ~subject.samples.local]
            holes = holes[KDTree(self._xy[rows]).query(holes.sites.xy)[0] > _SAME_POSITION]
            xy, built = holes.sites.xy, self.source.surface.predict(holes.sites)
            lowest = np.minimum(np.where(holes.least > 0, holes.least, -np.inf) - built, 0)
            highest = np.maximum(np.where(holes.barren, 0, holes.most) - built, 0)
        positions = np.vstack([self._xy[rows], xy, nodes])
        return Path.through(positions, np.r_[self.values[rows], built, modelled], len(rows), lowest, highest)

    def cross_validated(self, variogram: Variogram) -> tuple[float, float, int]:
        """The root of the sill, kriging's share in the blend that predicts left-out picks best, and their number.

        Where kriging predicts better than the project's method, their difference is a known part of the model's error.
        """
        own, kriged = self.left_out(variogram)
        gain = own - kriged
        lean = float(np.clip(own @ gain / (gain @ gain + 1e-100), 0, 1))
        return float(np.sqrt(np.mean((own - lean * gain) ** 2))), lean, len(own)

    def left_out(self, variogram: Variogram) -> Floats:
        """(2, n): the errors of the project's method and of kriging, over the kriging deviation for a sill of 1."""
        predicted, parts = self.source.predicted, []
        for fold in self.source.folds:
            rows = fold[self.exact[fold] & np.isfinite(predicted[fold])]
            known = np.setdiff1d(np.flatnonzero(self.exact), fold)
            if len(rows) and len(known):
                kriged, deviations = self.kriged(variogram, rows, known)
                parts.append((self.values[rows] - np.array([predicted[rows], kriged])) / deviations)
        return np.hstack(parts)

    def kriged(self, variogram: Variogram, rows: Ints, known: Ints) -> tuple[Floats, Floats]:
        """Estimates at some picks from others, and their deviations for a sill of 1."""
        near = KDTree(self._xy[known]).query(self._xy[rows], k=[*range(1, min(NEIGHBOURS, len(known)) + 1)])[1]
        weights, deviations = krige(variogram, self._xy[rows], self._xy[known], near)
        return (weights * self.values[known][near]).sum(1), deviations

    @property
    def _xy(self) -> Floats:
        return self.source.subject.picks.sites.xy

    def _distinct(self) -> Ints:
        rows = np.flatnonzero(self.exact)
        twins = KDTree(self._xy[rows]).query_pairs(_SAME_POSITION, output_type="ndarray")
        return rows[np.unique(leaders(len(rows), *twins.T))]
