"""The equations of an RBF that meets heights and measured slopes together (Hermite interpolation).

The slopes of a thin-plate spline have no finite variance, so the radial function is the cubic (r² + c²)^1.5, with a
rounding c. A reading measures the slope of that smooth part, plus those of the drift and the hinges on its own wall.
Heights also hold a rough part of short reach, which readings do not see. Without it, the small errors of picks along
an outcrop would pass for tight folds, and a reading would count for nothing a short way off.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from graben_builtins.geostatistics.dense import ConstrainedCholesky
from graben_builtins.rbf.hinges import hinge_columns
from graben_builtins.rbf.system import Frame, System, monomials
from graben_interfaces import FaultNetwork, Floats, Gradients, Sites

ROUGH_REACH = 0.03
"""The distance at which the rough part's covariance ends, as a share of the data's extent."""

_SMOOTH_STEP = 2e-4  # of the data's extent, for differences of the smooth part
_DRIFT_STEP = 0.05  # metres, within the clearance that readings keep from a fault
_WAYS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


@dataclass(frozen=True)
class Shape:
    """The smooth part's `scale`, its `rounding` in the frame's units, and the variance `rough` in square metres."""

    scale: float
    rounding: float = 0.0
    rough: float = 0.0


@dataclass(frozen=True, eq=False)
class GradientSystem:
    """One equation per sample, then one per slope towards the east, then one per slope towards the north."""

    system: System
    gradients: Gradients
    frame: Frame
    network: FaultNetwork

    def __len__(self) -> int:
        return len(self.system) + 2 * len(self.gradients)

    @cached_property
    def extent(self) -> float:
        """The metres in one unit of the frame."""
        return float(1 / np.linalg.norm(self.frame.transform, 2))

    @property
    def factors(self) -> Floats:
        """Per equation the fault terms that have a coefficient."""
        return self._fitted_terms[:, 1:]

    @property
    def values(self) -> Floats:
        """What was measured, less the expected drift."""
        return np.r_[self.system.values, self.gradients.slopes.T.ravel()] - self._fitted_terms[:, 0]

    def fault_terms(self, sites: Sites) -> Floats:
        """The expected drift, and then the drift's and the hinges' columns for coefficients of unit variance."""
        drift, hinges = self.system.drift, hinge_columns(self.network, sites)
        if drift is None:
            return np.c_[np.zeros(len(sites)), hinges]
        columns = drift.basis.columns(sites)
        factors = drift.factors((columns[:, block] for block in drift.blocks), range(len(drift.blocks)))
        return np.column_stack([columns @ drift.mean, *factors, hinges])

    def covariance(self, shape: Shape, xy: Floats) -> Floats:
        """Of the smooth and rough parts, between the equations and the heights at positions in the frame."""
        covariance = shape.scale * self._smooth(shape.rounding, xy)
        if shape.rough:
            covariance[: len(self.system)] += shape.rough * self._rough(xy)
        return covariance

    def factoriser(self, rounding: float) -> Callable[[Shape], ConstrainedCholesky]:
        """The function that factors the equations, for any shape with this rounding."""
        smooth = self._rows(self._smooth(rounding, self._points).T, self._step)
        plane = self._rows(monomials(self._points, 1), self._step)
        noise = np.r_[self.system.noise, np.tile(self.gradients.errors**2, 2)]
        rough, of_faults, heights = self._rough(self.system.xy), self.factors @ self.factors.T, slice(len(self.system))

        def factorise(shape: Shape) -> ConstrainedCholesky:
            covariance = shape.scale * smooth + of_faults
            covariance[heights, heights] += shape.rough * rough
            covariance[np.diag_indices(len(self))] += noise
            return ConstrainedCholesky(covariance, plane)

        return factorise

    @property
    def _step(self) -> float:
        return _SMOOTH_STEP * self.extent

    @cached_property
    def _points(self) -> Floats:
        """In the frame, the samples and then four points around each reading."""
        return np.vstack([self.system.xy, self.frame(_around(self.gradients.sites, self._step))])

    @cached_property
    def _fitted_terms(self) -> Floats:
        sites = Sites.join([self.system.sites, _around(self.gradients.sites, _DRIFT_STEP)])
        return self._rows(self.fault_terms(sites), _DRIFT_STEP)

    def _rows(self, at_points: Floats, step: float) -> Floats:
        """The equations' rows, from rows of values at the samples and `step` metres around the readings."""
        heights, around = np.split(at_points, [len(self.system)])
        ahead, behind = np.split(around, 2)
        return np.concatenate([heights, (ahead - behind) / (2 * step)])

    def _smooth(self, rounding: float, xy: Floats) -> Floats:
        squared = cdist(self._points, xy, "sqeuclidean") + rounding**2
        return self._rows(squared * np.sqrt(squared) - rounding**3, self._step)

    def _rough(self, xy: Floats) -> Floats:
        """Askey's truncated square, which is positive definite in the plane."""
        return np.maximum(1 - cdist(self.system.xy, xy) / ROUGH_REACH, 0.0) ** 2


def _around(sites: Sites, step: float) -> Sites:
    """All sites moved east, then north, west and south, on the same walls."""
    return Sites.join([replace(sites, xy=sites.xy + step * way) for way in _WAYS])
