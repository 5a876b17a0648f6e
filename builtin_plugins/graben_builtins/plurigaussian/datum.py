"""The surface that the beds run parallel to. The simulation's levels are counted from it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.plurigaussian.logs import Logs, nearest_pairs
from graben_interfaces import Bools, Floats, Ints

_NEIGHBOURS = 5
_FEWEST_LOGS, _MOST_LOGS = 6, 300
_LEAST_GAIN = 0.15
"""A datum must lower the disagreement of neighbouring logs by this share, to rule out chance."""
_FOLD_RANGES = (7, 14)
"""Of a fitted datum's variogram, in spacings of the logs."""
_RELIEFS = (0.12, 0.35)
"""The standard deviations of a fitted datum that are tried, as shares of the logs' length."""
_MATCHING_ERROR = 0.7
"""In cells: how closely a log can be matched with its neighbours."""
_CELLS_PER_FACT = 6
"""So many cells that differ between neighbours count as one unit of log-likelihood."""
_STARTS = 3
"""Logs from which the matching is tried, since one false match leads those after it astray."""
_REVISITS = 3
_MISFIT_DOUBT = 0.1
"""A fitted datum that is worse than the best by this share is drawn e times less often."""


@dataclass(frozen=True)
class Datum:
    """The cells by which each column of the grid, (nx, ny), is lifted to make the beds level.

    `blind_lifts` are those that each log would have got without its own evidence.
    """

    lifts: Ints
    blind_lifts: Ints

    @classmethod
    def given(cls, lifts: Ints, logs: Logs) -> Datum:
        return cls(lifts, lifts[tuple(logs.columns.T)])


def choose_datum(logs: Logs, modelled: Bools, air: Ints, choice: str, rng: np.random.Generator | None) -> Datum:
    """The datum of the option `choice`, with 0 as the least lift. `air` is the cells above the ground, (nx, ny).

    With `rng`, a fitted datum is drawn from those that are nearly as good as the best.
    """
    datum = Datum.given(air if choice == "ground" else 0 * air, logs)
    if choice in ("auto", "fitted") and len(logs) > 1:
        longest = np.argsort(-logs.known.sum(axis=1), kind="stable")[:_MOST_LOGS]
        disagreement = _Disagreement(logs.only(longest))
        candidates = [Datum.given(air, logs)] if choice == "auto" else []
        if len(logs) >= _FEWEST_LOGS:
            candidates.append(_fitted(logs, longest, disagreement, modelled.shape, rng))

        def misfit(one: Datum) -> float:
            return disagreement.blind(one.lifts[tuple(logs.columns[longest].T)], one.blind_lifts[longest])

        for candidate in candidates:
            if choice == "fitted" or misfit(candidate) < (1 - _LEAST_GAIN) * misfit(datum):
                datum = candidate
    least = datum.lifts[modelled].min()
    return Datum(np.where(modelled, datum.lifts - least, 0), datum.blind_lifts - least)


class _Disagreement:
    """The number of cells in which neighbouring logs differ in class, for any lifts of the logs."""

    def __init__(self, logs: Logs) -> None:
        first, second = nearest_pairs(logs.xy, _NEIGHBOURS).T
        codes, known, height = logs.codes, logs.known, logs.codes.shape[1]
        self.reach = height // 2
        shares = np.bincount(codes[known]) / known.sum()
        by_chance = 1 - shares @ shares
        lengths = np.minimum(known[first].sum(axis=1), known[second].sum(axis=1))
        table = np.empty((len(lengths), 2 * self.reach + 1))
        for index, lag in enumerate(range(-self.reach, self.reach + 1)):
            lower, upper = slice(max(-lag, 0), height - max(lag, 0)), slice(max(lag, 0), height - max(-lag, 0))
            both = known[first, lower] & known[second, upper]
            differing = (both & (codes[first, lower] != codes[second, upper])).sum(axis=1)
            # Cells that no longer overlap count as unrelated, or else pulling the logs apart would look like a gain.
            table[:, index] = differing + by_chance * (lengths - both.sum(axis=1))
        self.own, self.other = np.r_[first, second], np.r_[second, first]
        self.table = np.concatenate([table, table[:, ::-1]])

    def _cells(self, pairs: Ints, lags: Floats | Ints) -> Floats:
        return self.table[pairs, np.clip(np.round(lags), -self.reach, self.reach).astype(np.int64) + self.reach]

    def of_log(self, log: int, trials: Floats, lifts: Floats) -> Floats:
        """For each trial lift of one log, with those of its neighbours whose `lifts` are not NaN."""
        pairs = np.flatnonzero((self.own == log) & ~np.isnan(lifts[self.other]))
        return self._cells(pairs, trials[:, None] - lifts[self.other[pairs]]).sum(axis=1)

    def blind(self, lifts: Floats | Ints, blind_lifts: Floats | Ints) -> float:
        """Summed over all logs, each at its blind lift while its neighbours are at theirs."""
        return float(self._cells(np.arange(len(self.own)), blind_lifts[self.own] - lifts[self.other]).sum())


def _fitted(
    logs: Logs, rows: Ints, disagreement: _Disagreement, plan: tuple[int, ...], rng: np.random.Generator | None
) -> Datum:
    """A smooth surface through the lifts that match the logs `rows` with their neighbours."""
    xy, height = logs.xy[rows], logs.codes.shape[1]
    spacing = logs.spacing * np.sqrt(len(logs) / len(rows))
    length = np.median(logs.known[rows].sum(axis=1))
    starts, fits = np.random.default_rng(0), []
    for relief, fold_range in product(_RELIEFS, _FOLD_RANGES):
        variogram = Variogram("matern", (relief * length) ** 2, fold_range * spacing, shape=2.5)
        covariance = variogram.sill - variogram.between(xy, xy) + _MATCHING_ERROR**2 * np.eye(len(xy))
        precision = np.linalg.inv(covariance)
        for start in starts.choice(len(xy), _STARTS, replace=False):
            lifts = _revisit(_track(start, covariance, disagreement), precision, disagreement)
            weights = precision @ lifts
            blind = lifts - weights / precision.diagonal()
            fits.append((disagreement.blind(lifts, blind), variogram, weights, blind))
    misfits = np.array([fit[0] for fit in fits])
    if rng is not None:
        misfits -= rng.gumbel(size=len(fits)) * _MISFIT_DOUBT * misfits.min()
    _, variogram, weights, blind = fits[misfits.argmin()]
    columns = np.indices(plan).reshape(2, -1).T * logs.cell
    surface = variogram.sill * weights.sum() - variogram.weighted_sums(columns, xy, weights)
    datum = Datum.given(np.round(np.clip(surface, -height, height)).astype(np.int64).reshape(plan), logs)
    datum.blind_lifts[rows] = np.round(np.clip(blind, -height, height))
    return datum


def _track(start: int, covariance: Floats, disagreement: _Disagreement) -> Floats:
    """Matches one log after another, always the one whose lift is surest, so as not to jump to a like bed."""
    remaining, expected = covariance.copy(), np.zeros(len(covariance))
    lifts = np.full(len(covariance), np.nan)
    log = start
    for _ in lifts:
        lifts[log] = _best_lift(log, expected[log], remaining[log, log], lifts, disagreement)
        gain = remaining[log] / remaining[log, log]
        expected += gain * (lifts[log] - expected[log])
        remaining -= np.outer(gain, remaining[log])
        log = int(np.where(np.isnan(lifts), remaining.diagonal(), np.inf).argmin())
    return lifts


def _revisit(lifts: Floats, precision: Floats, disagreement: _Disagreement) -> Floats:
    """Matches each log again, now that all its neighbours are placed."""
    for log in np.tile(np.arange(len(lifts)), _REVISITS):
        variance = 1 / precision[log, log]
        lifts[log] = _best_lift(log, lifts[log] - variance * precision[log] @ lifts, variance, lifts, disagreement)
    return lifts


def _best_lift(log: int, expected: float, variance: float, lifts: Floats, disagreement: _Disagreement) -> float:
    trials = np.round(expected) + np.arange(-disagreement.reach, disagreement.reach + 1)
    costs = disagreement.of_log(log, trials, lifts) / _CELLS_PER_FACT + (trials - expected) ** 2 / (2 * variance)
    return float(trials[costs.argmin()])
