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

    Examples
    --------
    A bed that dips east at 45 degrees:

    >>> import numpy as np
    >>> readings = Gradients(Sites.plain([[250, 250]]), slopes=np.array([[-1.0, 0.0]]), errors=np.array([0.05]))
    >>> len(readings)
    1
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

    Attributes
    ----------
    network : FaultNetwork
        The horizon's faults. It may be empty.
    drift : DriftBasis or None
        Given only to an interpolator with a `default_drift`.
    seed_rules : SeedRules or None
        Given only to an interpolator with a `default_seed_filter`.
    monitor : Monitor
        Takes the warnings, counts and progress.
    gradients : Gradients or None
        Given only to an interpolator whose `takes_gradients` says so.

    Examples
    --------
    >>> context = FitContext()  # no faults
    >>> len(context.network), context.drift
    (0, None)
    """

    network: FaultNetwork = field(default_factory=FaultNetwork)
    drift: DriftBasis | None = None
    seed_rules: SeedRules | None = None
    monitor: Monitor = field(default_factory=Monitor)
    gradients: Gradients | None = None


class Surface(ABC):
    """A fitted interpolator. Only `predict` is required.

    Attributes
    ----------
    predicts_in_tiles : bool
        True if the cost of `predict` grows with the number of sites alone, so that a large request may be cut into
        tiles and shared among workers.

    Examples
    --------
    >>> class Ramp(Surface):
    ...     def predict(self, sites):
    ...         return -0.1 * sites.xy[:, 0]
    >>> Ramp().predict(Sites.plain([[200, 0]])).tolist()
    [-20.0]
    """

    predicts_in_tiles: ClassVar[bool] = False

    @abstractmethod
    def predict(self, sites: Sites) -> Floats:
        """The surface's values.

        Parameters
        ----------
        sites : Sites
            Where, and on which walls.

        Returns
        -------
        (n,) array
            One finite value per site, whatever other sites are asked for with it.
        """

    def variance(self, sites: Sites) -> Floats | None:
        """The variance of the predictions' errors.

        Parameters
        ----------
        sites : Sites
            Where, and on which walls.

        Returns
        -------
        (n,) array or None
            In square metres. None if the method has no variance.
        """
        return None

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """The errors of cross-validation, by a short cut.

        Parameters
        ----------
        groups : list of arrays
            The indices of the samples to leave out together.

        Returns
        -------
        list of arrays, or None
            Per group, value minus prediction with that group left out. None if the method has no short cut, in which
            case the framework fits again per group.
        """
        return None

    def describe(self) -> Mapping[str, Any]:
        """What the fit chose or found, as JSON values for the summary."""
        return {}


class Interpolator(Plugin):
    """A method that fits a `Surface` to samples. Only `fit` is required.

    Attributes
    ----------
    default_drift, default_seed_filter : str or None
        None if the interpolator cannot use that collaborator. Otherwise the name of the plugin that it gets unless
        the project names another; "none" for none.

    Examples
    --------
    This is a whole plugin:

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
    """

    kind = "interpolator"
    default_drift: ClassVar[str | None] = None
    default_seed_filter: ClassVar[str | None] = None

    @abstractmethod
    def fit(self, samples: Samples, context: FitContext) -> Surface:
        """Fit a surface to the samples.

        Parameters
        ----------
        samples : Samples
            There is at least one.
        context : FitContext
            The faults, the collaborators and the monitor.

        Returns
        -------
        Surface
            It may be sent to the workers of a cluster.

        Raises
        ------
        FitError
            If the samples do not determine a surface.
        """

    def takes_gradients(self, samples: int, gradients: int) -> bool:
        """Whether `fit` honours `context.gradients`.

        Parameters
        ----------
        samples, gradients : int
            How many of each the fit would get.

        Returns
        -------
        bool
            If False, Graben draws a trend through the dip readings and has the interpolator fit what that leaves.
        """
        return False

    def allowed_misfit(self) -> float | None:
        """The standard error in metres by which its surfaces may miss a sample, or None if it does not say.

        With 0, Graben refuses a surface that misses a pick by a metre or more. Close picks that differ by no more
        than this error explains are left for the interpolator to smooth.
        """
        return None
