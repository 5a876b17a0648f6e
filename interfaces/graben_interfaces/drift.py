"""Drift fields: functions that jump at the faults, for an interpolator to add to its smooth part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben_interfaces.arrays import Floats, Ints
from graben_interfaces.faults import FaultNetwork
from graben_interfaces.monitor import Monitor
from graben_interfaces.plugin import Plugin
from graben_interfaces.sites import Sites
from graben_interfaces.trend import TrendFunction

_CHUNK_ENTRIES = 4_000_000


@dataclass(frozen=True, eq=False)
class DriftPrior:
    """A Gaussian prior on the coefficients of one fault, in metres.

    covariance: None leaves the coefficients free, as in classical external drift.
    """

    fault: int
    mean: Floats
    covariance: Floats | None


class DriftBasis(ABC):
    """The columns of one fault network. Only `priors` and `columns` are required; the rest are for speed."""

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

    def _chunks(self, count: int) -> list[slice]:
        step = max(1, _CHUNK_ENTRIES // max(1, len(self.column_faults)))
        return [slice(start, start + step) for start in range(0, count, step)]


class DriftField(Plugin):
    """Turns a fault network into basis columns."""

    kind = "drift"

    @abstractmethod
    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        """`trends` holds one trend function per fault. The network has at least one fault."""
