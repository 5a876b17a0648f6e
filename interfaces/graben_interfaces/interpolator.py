"""Interpolators: fit samples, then predict at sites."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from graben_interfaces.arrays import Bools, Floats, Ints
from graben_interfaces.drift import DriftBasis
from graben_interfaces.faults import FaultNetwork
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Plugin
from graben_interfaces.seed_filter import SeedRules
from graben_interfaces.sites import Samples, Sites


@dataclass(frozen=True, eq=False)
class Gradients:
    """Measured slopes of the surface, from dip readings. Their heights are unknown.

    Parameters
    ----------
    sites : Sites
        Where each was measured, on which walls. Several may share a site, with each other or with a sample.
        None lies within 0.1 m of a cut-off line, so differences over a shorter step stay on one wall.
    slopes : (n, 2) array
        The rise per metre towards the east and towards the north.
    errors : (n,) array
        The standard error of each of a reading's two slopes; positive.
    """

    sites: Sites
    slopes: Floats
    errors: Floats

    def __len__(self) -> int:
        return len(self.slopes)

    def __getitem__(self, rows: slice | Ints | Bools) -> Gradients:
        return Gradients(self.sites[rows], self.slopes[rows], self.errors[rows])


@dataclass(frozen=True)
class FitContext:
    """An interpolator's collaborators, already bound to the faults. One that is not in use is None.

    `gradients` are given only to an interpolator whose `takes_gradients` says so.
    """

    network: FaultNetwork = field(default_factory=FaultNetwork)
    drift: DriftBasis | None = None
    seed_rules: SeedRules | None = None
    monitor: Monitor = field(default_factory=Monitor)
    gradients: Gradients | None = None


class Surface(ABC):
    """A fitted interpolator. Only `predict` is required.

    predicts_in_tiles: True if the cost of `predict` grows with the number of sites alone, so that a large request may
        be cut into tiles and shared among workers.
    """

    predicts_in_tiles: ClassVar[bool] = False

    @abstractmethod
    def predict(self, sites: Sites) -> Floats:
        """One finite value per site, whatever other sites are asked for with it."""

    def variance(self, sites: Sites) -> Floats | None:
        """The error variance per site, or None if the method has none."""
        return None

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """Per array of sample indices, value minus prediction with that group left out.

        None if the method has no short cut, in which case the framework fits again per group.
        """
        return None

    def describe(self) -> Mapping[str, Any]:
        """What the fit chose or found, as JSON values for the summary."""
        return {}


class Interpolator(Plugin):
    """Fits a `Surface`. This is a whole plugin:

    >>> import numpy as np
    >>> class Level(Surface):
    ...     def __init__(self, value):
    ...         self.value = value
    ...     def predict(self, sites):
    ...         return np.full(len(sites), self.value)
    >>> class Mean(Interpolator):
    ...     def fit(self, samples, context):
    ...         return Level(samples.values.mean())
    >>> samples = Samples(Sites.plain([[0, 0], [10, 0]]), np.array([1.0, 3.0]))
    >>> Mean().fit(samples, FitContext()).predict(Sites.plain([[5, 5]])).tolist()
    [2.0]

    default_drift, default_seed_filter: None if the interpolator cannot use that collaborator. Otherwise the
        name of the plugin that it gets unless the project names another; "none" for none.
    """

    kind = "interpolator"
    default_drift: ClassVar[str | None] = None
    default_seed_filter: ClassVar[str | None] = None

    @abstractmethod
    def fit(self, samples: Samples, context: FitContext) -> Surface:
        """There is at least one sample. Raise `FitError` if they do not determine a surface."""

    def takes_gradients(self, samples: int, gradients: int) -> bool:
        """Whether `fit` honours `context.gradients`, given this many of each.

        If not, Graben draws a trend through the dip readings and has the interpolator fit what that leaves.
        """
        return False

    def allowed_misfit(self) -> float | None:
        """The standard error in metres by which its surfaces may miss a sample, or None if it does not say.

        With 0, Graben refuses a surface that misses a pick by a metre or more. Close picks that differ by no more
        than this error explains are left for the interpolator to smooth.
        """
        return None
