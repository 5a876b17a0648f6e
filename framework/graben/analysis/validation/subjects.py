"""The things that are cross-validated: an elevation or a thickness, with its samples and its method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from scipy.spatial import KDTree

from graben.modelling.horizons.fitting import HorizonData
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.successions.thickness import Thickness, ThicknessSamples, fit_thickness
from graben_interfaces import Bools, FaultNetwork, FitError, Floats, Ints, Monitor, Samples, Sites, Surface

Quantity: TypeAlias = Literal["elevation", "thickness"]


@dataclass(frozen=True, eq=False)
class Subject(ABC):
    """picks: the samples that can be left out. holes: the hole of each, or "" where it is not named."""

    quantity: ClassVar[Quantity]

    name: str
    method: Method
    picks: Samples
    holes: Sequence[str]

    @property
    def title(self) -> str:
        return f"{self.name} {self.quantity}"

    @property
    def faulted(self) -> bool:
        return False

    @property
    def method_name(self) -> str:
        """Such as "rbf + dislocation". Without faults a drift field does nothing, and is not named."""
        described = self.method.description
        parts = ("interpolator", "drift") if self.faulted and "drift" in described else ("interpolator",)
        return " + ".join(described[part]["name"] for part in parts)

    def label(self, pick: int) -> str:
        """How a user finds a pick."""
        return self.holes[pick]

    def with_method(self, method: Method) -> Self:
        return replace(self, method=method)

    def informative(self) -> Bools:
        """The picks whose errors show how large errors usually are."""
        return np.ones(len(self.picks), bool)

    def errors(self, rows: Ints, predicted: Floats) -> Floats:
        """Observed minus predicted."""
        return self.picks.values[rows] - predicted

    @abstractmethod
    def constraints(self) -> Floats:
        """The plan positions of the samples that are never left out."""

    @abstractmethod
    def fit(self, kept: Bools) -> Surface:
        """A fit to the kept picks. In its `holdout_errors`, indices count those picks."""


@dataclass(frozen=True, eq=False)
class ElevationSubject(Subject):
    quantity = "elevation"

    data: HorizonData

    @classmethod
    def of(cls, name: str, data: HorizonData, method: Method) -> ElevationSubject:
        """Inferred points are dropped: they were derived from the very holes that are to be left out."""
        names = np.array([""] * len(data.picks) if data.picks.holes is None else data.picks.holes, object)
        logged = names[data.pick_rows] != "(inferred)"
        samples = data.samples[np.r_[logged, np.ones(len(data.samples) - len(logged), bool)]]
        data = replace(data, samples=samples, pick_rows=data.pick_rows[logged])
        return cls(name, method, samples[: len(data.pick_rows)], names[data.pick_rows].tolist(), data)

    @property
    def faulted(self) -> bool:
        return len(self.data.network) > 0

    def label(self, pick: int) -> str:
        picks, index = self.data.picks, self.data.pick_rows[pick]
        return self.holes[pick] or f"{picks.source}, row {index + 1 if picks.rows is None else picks.rows[index]}"

    def constraints(self) -> Floats:
        return self.data.samples.sites.xy[len(self.picks) :]

    def fit(self, kept: Bools) -> Surface:
        samples = self.data.samples[np.r_[kept, np.ones(len(self.constraints()), bool)]]
        if not len(samples):
            raise FitError("No sample is left.")
        return fit_surface(self.method, samples, self.data.network, Monitor(), orientations=self.data.orientations)


@dataclass(frozen=True, eq=False)
class ThicknessSubject(Subject):
    """The picks are the holes that measure the layer or prove it absent, away from faults. The other holes stay."""

    quantity = "thickness"

    samples: ThicknessSamples
    pinch_out: float

    @classmethod
    def of(cls, name: str, samples: ThicknessSamples, method: Method, pinch_out: float) -> ThicknessSubject:
        known = _scored(samples)
        picks = Samples(samples.sites[known], np.where(samples.barren, 0.0, samples.least)[known])
        return cls(name, method, picks, samples[known].holes, samples, pinch_out)

    def informative(self) -> Bools:
        return self.picks.values > 0

    def errors(self, rows: Ints, predicted: Floats) -> Floats:
        return self.picks.values[rows] - np.maximum(predicted, 0)

    def constraints(self) -> Floats:
        return np.empty((0, 2))

    def fit(self, kept: Bools) -> Surface:
        used = ~_scored(self.samples)
        used[~used] = kept
        if not used.any():
            raise FitError("No hole is left.")
        thickness = fit_thickness(self.samples[used], partial(fit_surface, self.method, network=FaultNetwork(), monitor=Monitor()), self.pinch_out)
        return SignedThickness(thickness, self.picks[kept])


def _scored(samples: ThicknessSamples) -> Bools:
    return (samples.measured | samples.barren) & ~samples.local


@dataclass(frozen=True, eq=False)
class SignedThickness(Surface):
    """A thickness as a surface, which is negative where the layer is absent."""

    thickness: Thickness
    picks: Samples

    def predict(self, sites: Sites) -> Floats:
        return self.thickness.at(sites)

    def variance(self, sites: Sites) -> Floats | None:
        smooth = self.thickness.smooth
        return None if smooth is None else smooth.variance(Sites.plain(sites.xy))

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """Twin holes were fitted as one sample, and so leave together."""
        smooth, fitted = self.thickness.smooth, self.thickness.fitted
        if smooth is None:
            return None
        sample = KDTree(fitted.sites.xy).query(self.picks.sites.xy)[1]
        merged = [np.unique(sample[group], return_inverse=True) for group in groups]
        if any(len(rows) == len(fitted) for rows, _ in merged):
            return None
        errors = smooth.holdout_errors([rows for rows, _ in merged])
        if errors is None:
            return None
        return [
            self.picks.values[group] - np.clip(fitted.values[rows] - error, *self.thickness.limits)[back]
            for group, (rows, back), error in zip(groups, merged, errors, strict=True)
        ]
