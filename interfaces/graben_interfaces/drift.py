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

_CHUNK_ENTRIES = 4_000_000
_KEPT_ENTRIES = 50_000_000


@dataclass(frozen=True, eq=False)
class DriftPrior:
    """A Gaussian prior on the coefficients of one fault, in metres.

    covariance: None leaves the coefficients free, as in classical external drift.
    """

    fault: int
    mean: Floats
    covariance: Floats | None


@dataclass(frozen=True)
class DriftOperator:
    """Products with the matrix G at fixed sites, for solvers that need many of them."""

    times: Callable[[Floats], Floats]
    transposed_times: Callable[[Floats], Floats]


class DriftBasis(ABC):
    """The columns of one fault network. Only `priors` and `columns` are required; the rest have defaults."""

    @property
    @abstractmethod
    def priors(self) -> Sequence[DriftPrior]:
        """One per block of columns, in the columns' order. Blocks are independent."""

    @abstractmethod
    def columns(self, sites: Sites) -> Floats:
        """The (sites, columns) matrix G."""

    @property
    def column_faults(self) -> Ints:
        """The fault index of each column."""
        return np.repeat([prior.fault for prior in self.priors], [len(p.mean) for p in self.priors]).astype(np.int64)

    def evaluate(self, sites: Sites, coefficients: Floats) -> Floats:
        """G times the coefficients, in bounded memory."""
        values = np.zeros(len(sites))
        for rows in self._chunks(len(sites)):
            values[rows] = self.columns(sites[rows]) @ coefficients
        return values

    def block_columns(self, block: int, sites: Sites) -> Floats:
        """The columns of G that belong to `priors[block]`."""
        start = sum(len(prior.mean) for prior in self.priors[:block])
        values = np.empty((len(sites), len(self.priors[block].mean)))
        for rows in self._chunks(len(sites)):
            values[rows] = self.columns(sites[rows])[:, start : start + values.shape[1]]
        return values

    def operator(self, sites: Sites) -> DriftOperator:
        """By default this keeps G if it is small, and else computes it anew for each product."""
        if len(sites) * len(self.column_faults) <= _KEPT_ENTRIES:
            kept = self.columns(sites)
            return DriftOperator(lambda coefficients: kept @ coefficients, lambda weights: weights @ kept)

        def transposed_times(weights: Floats) -> Floats:
            return np.sum([weights[rows] @ self.columns(sites[rows]) for rows in self._chunks(len(sites))], axis=0)

        return DriftOperator(lambda coefficients: self.evaluate(sites, coefficients), transposed_times)

    def jump_lines(self, block: int) -> Sequence[Floats] | None:
        """The lines in plan, each (n, 2), off which a block's columns are smooth. Iterative solvers speed up by it.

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
    """Turns a fault network into basis columns."""

    kind = "drift"

    @abstractmethod
    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        """`trends` holds one trend function per fault. The network has at least one fault."""

    def describe(self, fault: Fault, trend: TrendFunction) -> Mapping[str, str | float] | None:
        """What shapes one fault's columns, for `summary.json`; None if the drift field does not say.

        Of the keys "trend", "epsilon", "centre" and "shape", give those that have an effect on this fault, with the
        value used (True for the trend). Graben warns of a setting whose key is missing.
        """
        return None
