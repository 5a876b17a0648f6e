"""All that is learnt from the logs, split by split."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.plurigaussian.continuity import Bounds, fit_heights, fit_variograms
from graben_builtins.plurigaussian.fields import Path
from graben_builtins.plurigaussian.logs import Logs
from graben_builtins.plurigaussian.options import PlurigaussianOptions
from graben_builtins.plurigaussian.shares import Odds, Sides, fit_odds
from graben_builtins.plurigaussian.splits import Split, bodies_before
from graben_interfaces import Codes


@dataclass(frozen=True)
class Rule:
    """How one split is decided: its odds set the thresholds, and its field has `variogram` in plan.

    `body_of` gives the body of each class before the split.
    """

    split: Split
    body_of: Codes
    sides: Sides
    odds: Odds
    upward: Path
    variogram: Variogram

    def bounds(self, favour: float = 0.0) -> Bounds:
        return _bounds(self.sides, self.odds, favour)

    def with_variability(self, variability: float) -> Rule:
        return replace(self, variogram=replace(self.variogram, range=self.variogram.range / variability))

    def with_logs(self, logs: Logs) -> Rule:
        """With the shares of other logs, and the same continuity."""
        sides = Sides.of(logs, self.split, self.body_of)
        return replace(self, sides=sides, odds=fit_odds(logs, sides))


def learn_rules(logs: Logs, splits: list[Split], options: PlurigaussianOptions) -> list[Rule]:
    tables = [bodies_before(splits, place) for place in range(len(splits))]
    sides = [Sides.of(logs, split, body_of) for split, body_of in zip(splits, tables, strict=True)]
    odds = [fit_odds(logs, one) for one in sides]
    bounds = [_bounds(*one, favour=0.0) for one in zip(sides, odds, strict=True)]
    upward = [Path.upward(fit_heights(one)) for one in bounds]
    variograms = fit_variograms(logs, bounds, options)
    return [Rule(*parts) for parts in zip(splits, tables, sides, odds, upward, variograms, strict=True)]


def _bounds(sides: Sides, odds: Odds, favour: float) -> Bounds:
    signs = np.where(sides.in_body, np.where(sides.taken, 1, -1), 0)
    return Bounds(signs, odds.thresholds(sides.levels, sides.positions, favour))
