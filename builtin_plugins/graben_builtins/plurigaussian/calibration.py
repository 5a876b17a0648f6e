"""Finding the variability by predicting logs that are left out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben_builtins.plurigaussian.drawing import undivided
from graben_builtins.plurigaussian.fields import Path, draw_at_logs, draw_everywhere, earlier_columns
from graben_builtins.plurigaussian.logs import Logs
from graben_builtins.plurigaussian.rules import Rule
from graben_builtins.plurigaussian.walls import positions_in_body
from graben_builtins.voxels.spread import Expectation, LeftOut, calibrate_variability
from graben_interfaces import Calibration, Codes, Floats, Ints

FEWEST_LOGS = 5
EXPECTED = Expectation(usual=1.0, doubt=0.35)

_TRIALS = (0.5, 0.8, 1.25, 2.0, 3.2)
_FOLDS = 5
_ENOUGH_LOGS = 150
"""No further fold is left out once so many logs have been."""
_SWEEPS = 60
_CHAINS = 2
_DRAWS_PER_CHAIN = 4


def calibrate_on_logs(logs: Logs, blind: Logs, rules: list[Rule]) -> Calibration:
    """The fields at the other logs are drawn once. Only the step from them to the hidden logs is tried again.

    `blind` has the logs as they are to be predicted: each on the datum of the others.
    """
    order = np.random.default_rng(0).permutation(len(logs))
    count = min(_FOLDS, int(np.ceil(_FOLDS * _ENOUGH_LOGS / len(logs))))
    folds = [_Fold.without(order[number::_FOLDS], logs, blind, rules) for number in range(count)]
    hidden = np.concatenate([fold.hidden.codes for fold in folds])
    known = np.concatenate([fold.hidden.known for fold in folds])

    def draw(variability: float) -> Codes:
        return np.concatenate([fold.predict(variability) for fold in folds], axis=1)[:, known]

    return calibrate_variability(draw, LeftOut(hidden[known], np.nonzero(known)[0]), _TRIALS, EXPECTED)


@dataclass(frozen=True)
class _Fold:
    """Some logs `hidden`, and for each rule its `chains`: fields at the other logs. `xy` has those logs first."""

    hidden: Logs
    xy: Floats
    earlier: Ints
    rules: list[Rule]
    chains: list[list[Floats]]

    @classmethod
    def without(cls, rows: Ints, logs: Logs, blind: Logs, rules: list[Rule]) -> _Fold:
        kept, hidden = logs.only(np.setdiff1d(np.arange(len(logs)), rows)), blind.only(rows)
        rules = [rule.with_logs(kept) for rule in rules]
        xy = np.concatenate([kept.xy, hidden.xy])
        earlier, rng = earlier_columns(xy, rules[0].variogram), np.random.default_rng(rows)
        chains = []
        for rule in rules:
            bounds, plan = rule.bounds(), Path.over(xy, earlier, rule.variogram)
            chains.append([draw_at_logs(bounds, plan, rule.upward, _SWEEPS, rng) for _ in range(_CHAINS)])
        return cls(hidden, xy, earlier, rules, chains)

    def predict(self, variability: float) -> Codes:
        """(members, hidden logs, levels). Every variability gets the same random numbers."""
        rng, count = np.random.default_rng(len(self.xy)), len(self.hidden)
        bodies = np.tile(undivided(self.hidden.codes, self.rules), (_CHAINS * _DRAWS_PER_CHAIN, 1))
        for rule, chains in zip(self.rules, self.chains, strict=True):
            plan = Path.over(self.xy, self.earlier, rule.with_variability(variability).variogram)
            fields = [draw_everywhere(one, plan, rule.upward, rng)[-count:] for one in chains * _DRAWS_PER_CHAIN]
            cells = np.nonzero(bodies == rule.split.body)
            thresholds = rule.odds.thresholds(
                cells[1], positions_in_body(bodies, rule.split.body)[:, cells[0], cells[1]]
            )
            bodies[cells] = np.where(np.concatenate(fields)[cells] > thresholds, rule.split.body, rule.split.left[0])
        return bodies.reshape(-1, count, bodies.shape[1])
