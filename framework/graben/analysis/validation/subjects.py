"""The things that are cross-validated: an elevation or a thickness, with its samples and its method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from scipy.spatial import KDTree

from graben.core.orientations import Orientations
from graben.modelling.horizons.fitting import HorizonData
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.successions.thickness import Thickness, ThicknessSamples, fit_thickness
from graben_interfaces import Bools, FaultNetwork, FitError, Floats, Ints, Monitor, Samples, Sites, Surface

Quantity: TypeAlias = Literal["elevation", "thickness"]


@dataclass(frozen=True, eq=False)
class Subject(ABC):
    """A quantity that can be fitted again without some of its picks.

    Attributes
    ----------
    picks
        The samples that can be left out.
    holes
        The hole of each, or "" where it is not named.
    """

    quantity: ClassVar[Quantity]

    name: str
    method: Method
    picks: Samples
    holes: Sequence[str]

    @property
    def title(self) -> str:
        return f"{self.name} {self.quantity}"

    @property
    def named_positions(self) -> tuple[Floats, Sequence[str]]:
        """The picks in plan and their holes, as `folds.number_holes` takes them."""
        return self.picks.sites.xy, self.holes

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
    """A surface through its own picks and its cut-off lines, which are never left out.

    Attributes
    ----------
    place_of
        Says where a pick without a hole stands in the user's files.
    """

    quantity = "elevation"

    cutoffs: Samples
    network: FaultNetwork
    orientations: Orientations | None
    place_of: Callable[[int], str]

    @classmethod
    def of_horizon(cls, name: str, data: HorizonData, method: Method) -> ElevationSubject:
        """A horizon that is modelled by itself."""
        count, names = len(data.pick_rows), data.picks.holes
        holes = [""] * count if names is None else [names[row] for row in data.pick_rows.tolist()]
        picks, cutoffs = data.samples[:count], data.samples[count:]
        return cls(name, method, picks, holes, cutoffs, data.network, data.orientations, data.label)

    @property
    def faulted(self) -> bool:
        return len(self.network) > 0

    def label(self, pick: int) -> str:
        return self.holes[pick] or self.place_of(pick)

    def constraints(self) -> Floats:
        return self.cutoffs.sites.xy

    def fit(self, kept: Bools) -> Surface:
        picks = self.picks[kept]
        values = np.r_[picks.values, self.cutoffs.values]
        if not len(values):
            raise FitError("No sample is left.")
        on_cutoff = np.arange(len(values)) >= len(picks)
        samples = Samples(Sites.join([picks.sites, self.cutoffs.sites]), values, on_cutoff)
        return fit_surface(self.method, samples, self.network, Monitor(), orientations=self.orientations)


@dataclass(frozen=True, eq=False)
class ThicknessSubject(Subject):
    """A layer's thickness. The picks are the holes that measure it or prove it absent, away from faults.

    Attributes
    ----------
    samples, scored
        All that the layer was fitted to, and which of those are the picks. The others are never left out.
    at_least
        The least thickness at each hole that starts or ends in the layer.
    """

    quantity = "thickness"

    samples: ThicknessSamples
    scored: Bools
    at_least: Samples
    pinch_out: float

    def label(self, pick: int) -> str:
        easting, northing = self.picks.sites.xy[pick]
        return self.holes[pick] or f"the pick at {easting:.1f}, {northing:.1f}"

    def informative(self) -> Bools:
        return self.picks.values > 0

    def errors(self, rows: Ints, predicted: Floats) -> Floats:
        return self.picks.values[rows] - np.maximum(predicted, 0)

    def constraints(self) -> Floats:
        return np.empty((0, 2))

    def fit(self, kept: Bools) -> Surface:
        used = ~self.scored
        used[self.scored] = kept
        if not used.any():
            raise FitError("No hole is left.")
        return SignedThickness(fit_thickness(self.samples[used], self._fit_smooth, self.pinch_out), self.picks[kept])

    def _fit_smooth(self, samples: Samples) -> Surface:
        return fit_surface(self.method, samples, FaultNetwork(), Monitor())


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
