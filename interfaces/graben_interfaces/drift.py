"""Drift fields: functions that jump at the faults, for an interpolator to add to its smooth part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben_interfaces.arrays import Floats, Ints
from graben_interfaces.faults import Fault, FaultNetwork
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Plugin
from graben_interfaces.sites import Sites
from graben_interfaces.trend import TrendFunction

_CHUNK_ENTRIES = 4_000_000  # of G at a time: 32 MB
_KEPT_ENTRIES = 50_000_000  # the largest G that an operator keeps: 400 MB


@dataclass(frozen=True, eq=False)
class DriftPrior:
    """A Gaussian prior on the coefficients of one block of columns, in metres.

    Attributes
    ----------
    fault : int
        The index of the fault that the block belongs to.
    mean : (k,) array
        One value per column.
    covariance : (k, k) array or None
        None leaves the coefficients free, as in classical external drift.

    Examples
    --------
    A throw of 20 m, give or take 5 m, on the first fault:

    >>> prior = DriftPrior(fault=0, mean=np.array([-20.0]), covariance=np.array([[5.0**2]]))
    """

    fault: int
    mean: Floats
    covariance: Floats | None


@dataclass(frozen=True)
class DriftOperator:
    """Products with the matrix G at fixed sites, for solvers that need many of them.

    Attributes
    ----------
    times : callable
        From a coefficient per column to a value per site.
    transposed_times : callable
        From a weight per site to a sum per column.

    Examples
    --------
    >>> matrix = np.array([[0.5], [-0.5]])
    >>> operator = DriftOperator(lambda coefficients: matrix @ coefficients, lambda weights: weights @ matrix)
    >>> operator.times(np.array([-20.0])).tolist()
    [-10.0, 10.0]
    """

    times: Callable[[Floats], Floats]
    transposed_times: Callable[[Floats], Floats]


class DriftBasis(ABC):
    """The columns of one fault network. Only `priors` and `columns` are required; the rest have defaults.

    Examples
    --------
    A free step at easting 0. `DriftField` has a whole plugin.

    >>> class Step(DriftBasis):
    ...     priors = [DriftPrior(0, np.zeros(1), None)]
    ...
    ...     def columns(self, sites):
    ...         return np.sign(sites.xy[:, :1]) / 2
    >>> Step().evaluate(Sites.plain([[-50, 0], [50, 0]]), np.array([20.0])).tolist()
    [-10.0, 10.0]
    """

    @property
    @abstractmethod
    def priors(self) -> Sequence[DriftPrior]:
        """One per block of columns, in the columns' order. Blocks are independent."""

    @abstractmethod
    def columns(self, sites: Sites) -> Floats:
        """The matrix G: each column's value at each site.

        Parameters
        ----------
        sites : Sites
            A site's label decides its wall, wherever it lies.

        Returns
        -------
        (sites, columns) array
        """

    @property
    def column_faults(self) -> Ints:
        """The fault index of each column."""
        widths = [len(prior.mean) for prior in self.priors]
        return np.repeat([prior.fault for prior in self.priors], widths).astype(np.int64)

    def evaluate(self, sites: Sites, coefficients: Floats) -> Floats:
        """G times the coefficients, in bounded memory.

        Parameters
        ----------
        sites : Sites
            Where to evaluate.
        coefficients : (columns,) array
            In metres.

        Returns
        -------
        (sites,) array
            The drift at each site.
        """
        values = np.zeros(len(sites))
        for rows in self._chunks(len(sites)):
            values[rows] = self.columns(sites[rows]) @ coefficients
        return values

    def block_columns(self, block: int, sites: Sites) -> Floats:
        """The columns of G that belong to `priors[block]`.

        Parameters
        ----------
        block : int
            An index into `priors`.
        sites : Sites
            Where to evaluate.

        Returns
        -------
        (sites, k) array
            One column per coefficient of that prior.
        """
        start = sum(len(prior.mean) for prior in self.priors[:block])
        values = np.empty((len(sites), len(self.priors[block].mean)))
        for rows in self._chunks(len(sites)):
            values[rows] = self.columns(sites[rows])[:, start : start + values.shape[1]]
        return values

    def operator(self, sites: Sites) -> DriftOperator:
        """Products with G. By default G is kept if it is small, and else computed anew for each product.

        Parameters
        ----------
        sites : Sites
            The rows of G.

        Returns
        -------
        DriftOperator
            Valid for these sites alone.
        """
        if len(sites) * len(self.column_faults) <= _KEPT_ENTRIES:
            kept = self.columns(sites)
            return DriftOperator(lambda coefficients: kept @ coefficients, lambda weights: weights @ kept)

        def transposed_times(weights: Floats) -> Floats:
            return np.sum([weights[rows] @ self.columns(sites[rows]) for rows in self._chunks(len(sites))], axis=0)

        return DriftOperator(lambda coefficients: self.evaluate(sites, coefficients), transposed_times)

    def jump_lines(self, block: int) -> Sequence[Floats] | None:
        """The lines in plan off which a block's columns are smooth. Iterative solvers speed up by it.

        Parameters
        ----------
        block : int
            An index into `priors`.

        Returns
        -------
        sequence of (n, 2) arrays, or None
            None stands for the block's own fault and those that it stops on, directly or not.
        """
        return None

    def alternatives(self) -> Mapping[str, DriftBasis]:
        """Other bases, by a label such as "epsilon = 3", among which an interpolator may choose by cross-validation.

        Where one holds the very same `DriftPrior` object as this basis, that block has the same columns too.
        """
        return {}

    def _chunks(self, count: int) -> list[slice]:
        step = max(1, _CHUNK_ENTRIES // max(1, len(self.column_faults)))
        return [slice(start, start + step) for start in range(0, count, step)]


class DriftField(Plugin):
    """Turns a fault network into basis columns.

    Examples
    --------
    One free step per fault, for straight faults that cross the whole area:

    >>> class Steps(DriftBasis):
    ...     def __init__(self, network):
    ...         self.network = network
    ...
    ...     @property
    ...     def priors(self):
    ...         return [DriftPrior(index, np.zeros(1), None) for index in range(len(self.network))]
    ...
    ...     def columns(self, sites):
    ...         return np.column_stack([self.walls(index, sites) / 2 for index in range(len(self.network))])
    ...
    ...     def walls(self, index, sites):
    ...         start, end = self.network[index].trace[[0, -1]]
    ...         leftward = (sites.xy - start) @ (start[1] - end[1], end[0] - start[0])
    ...         return np.where(sites.wall_of(index) != 0, sites.wall_of(index), np.sign(leftward))
    >>> class StepDrift(DriftField):
    ...     def basis(self, network, trends, monitor):
    ...         return Steps(network)
    >>> line = np.array([[0.0, 0, np.nan], [0, 500, np.nan]])
    >>> basis = StepDrift().basis(FaultNetwork((Fault("F1", "vertical", line, line),)), [], Monitor())
    >>> basis.evaluate(Sites.plain([[-50, 200], [50, 200]]), np.array([-20.0])).tolist()
    [-10.0, 10.0]
    """

    kind = "drift"

    @abstractmethod
    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        """The columns of a network.

        Parameters
        ----------
        network : FaultNetwork
            It has at least one fault.
        trends : sequence of TrendFunction
            One per fault.
        monitor : Monitor
            Takes the warnings.

        Returns
        -------
        DriftBasis
        """

    def describe(self, fault: Fault, trend: TrendFunction) -> Mapping[str, str | float] | None:
        """What shapes one fault's columns. Graben records it, and warns of a setting that is missing from it.

        Parameters
        ----------
        fault : Fault
        trend : TrendFunction
            The one that `basis` is handed for this fault.

        Returns
        -------
        mapping or None
            Of the keys "trend", "epsilon", "centre" and "shape", those that have an effect, with the value used; for
            the trend that is True. None, the default, says that all but the shape may have one.
        """
        return None
