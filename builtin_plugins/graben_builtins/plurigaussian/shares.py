"""The chance that a split takes a cell, before any neighbour is known: by level, and by position in the body."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from graben_builtins.plurigaussian.logs import Logs
from graben_builtins.plurigaussian.splits import Split
from graben_builtins.plurigaussian.walls import KINDS, POSITIONS, positions_in_body
from graben_interfaces import Bools, Codes, Floats, Ints

MARGIN = 2.5
"""A class may lie up to this many levels from one at which it is logged."""
NEVER = 40.0
"""The log-odds of a side that is ruled out or certain."""

_WINDOWS = (32.0, 16.0, 8.0, 4.0, 2.0, 1.0)
"""The half-widths, in levels, that are tried for smoothing the shares."""
_POSITION_DOUBT = 3.0
"""The standard deviation of a position's effect on the log-odds, before the logs are seen."""
_ROUNDS = 10


@dataclass(frozen=True)
class Sides:
    """What the logs show of one split. All arrays end in the axes (logs, levels)."""

    in_body: Bools
    taken: Bools
    positions: Ints

    @classmethod
    def of(cls, logs: Logs, split: Split, body_of: Codes) -> Sides:
        bodies = body_of[logs.codes]
        return cls(bodies == split.body, np.isin(logs.codes, split.taken), positions_in_body(bodies, split.body))

    @property
    def levels(self) -> Ints:
        return np.arange(self.taken.shape[1])


@dataclass(frozen=True)
class Odds:
    """The log-odds that a cell is taken: a term for its level, and one for each kind of position."""

    by_level: Floats
    by_position: Floats

    def __call__(self, levels: Ints, positions: Ints) -> Floats:
        terms = (effects[kind] for effects, kind in zip(self.by_position, positions, strict=True))
        return sum(terms, self.by_level[levels])

    def thresholds(self, levels: Ints, positions: Ints, favour: float = 0.0) -> Floats:
        """What a standard Gaussian field exceeds with these odds, after `favour` is added to their logarithm."""
        log_odds = self(levels, positions) + favour
        return np.sign(log_odds) * special.ndtri(special.expit(-np.abs(log_odds)))


def fit_odds(logs: Logs, sides: Sides) -> Odds:
    weights = logs.weights()[:, None] * sides.in_body
    # Levels are as far apart as they are well logged, so the few deep holes are smoothed over a greater height.
    logged = logs.known.sum(axis=0) / logs.known.sum(axis=0).max()
    height = logged.cumsum() - logged / 2
    apart = np.abs(height[:, None] - height)
    window = _best_window(logs, sides, weights, apart)
    by_level = special.logit(_smoothed_shares(sides.taken, weights, apart, window))
    may_take, may_leave = (
        (apart < MARGIN) @ cells.any(axis=0) for cells in (sides.taken, sides.in_body & ~sides.taken)
    )
    by_level[may_take & ~may_leave], by_level[may_leave & ~may_take] = NEVER, -NEVER
    return Odds(by_level, _position_effects(sides, weights, by_level))


def _smoothed_shares(taken: Bools, weights: Floats, apart: Floats, window: float) -> Floats:
    """Per level. Half a cell with the overall share is added, so that none is 0 or 1."""
    kernel, hits = np.maximum(1 - apart / window, 0), (weights * taken).sum(axis=0)
    overall = (hits.sum() + 0.5) / (weights.sum() + 1)
    return (kernel @ hits + overall / 2) / (kernel @ weights.sum(axis=0) + 0.5)


def _best_window(logs: Logs, sides: Sides, weights: Floats, apart: Floats) -> float:
    """The one that best predicts each quarter of the area from the rest, so that a lens is not taken for a bed."""
    quarter = (logs.columns > np.median(logs.columns, axis=0)) @ np.array([1, 2])

    def error(window: float) -> float:
        total = 0.0
        for hidden in quarter == np.arange(4)[:, None]:
            shares = _smoothed_shares(sides.taken[~hidden], weights[~hidden], apart, window)
            total += float((weights[hidden] * (sides.taken[hidden] - shares) ** 2).sum())
        return total

    return min(_WINDOWS, key=error)


def _position_effects(sides: Sides, weights: Floats, by_level: Floats) -> Floats:
    """A logistic regression, solved for one kind of position at a time."""
    weight, taken, positions = weights[sides.in_body], sides.taken[sides.in_body], sides.positions[:, sides.in_body]
    log_odds = by_level[np.nonzero(sides.in_body)[1]]
    effects, stiffness = np.zeros((KINDS, POSITIONS)), 1 / _POSITION_DOUBT**2
    for kind in np.tile(np.arange(KINDS), _ROUNDS):
        chance = special.expit(log_odds)
        slope = np.bincount(positions[kind], weight * (taken - chance), POSITIONS) - stiffness * effects[kind]
        curvature = np.bincount(positions[kind], weight * chance * (1 - chance), POSITIONS) + stiffness
        step = np.clip(slope / curvature, -1, 1)
        effects[kind] += step
        log_odds = log_odds + step[positions[kind]]
    return effects


def favour_for_share(odds: Odds, sides: Sides, weights: Floats, share: float) -> float:
    """What to add to the log-odds for the split to take `share` of the logged cells of its body, on average."""
    log_odds = odds(sides.levels, sides.positions)[sides.in_body]
    weight = weights[np.nonzero(sides.in_body)[0]]
    favours = np.linspace(-6, 6, 25)
    shares = [np.average(special.expit(log_odds + favour), weights=weight) for favour in favours]
    return float(np.interp(share, shares, favours))


def resampled_favour(odds: Odds, sides: Sides, weights: Floats, resampled: Floats) -> float:
    """The favour that other holes might have called for: one Newton step toward the logs under other weights."""
    chance = special.expit(odds(sides.levels, sides.positions))
    surplus = ((sides.taken - chance) * sides.in_body).sum(axis=1)
    curvature = (chance * (1 - chance) * sides.in_body).sum(axis=1)
    return float((resampled - weights) @ surplus / (weights @ curvature + 1))
