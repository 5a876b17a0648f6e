"""One realization: a field for each split is drawn through the logs, and divides the split's body."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben_builtins.plurigaussian.fields import Path, draw_at_logs, draw_everywhere, earlier_columns
from graben_builtins.plurigaussian.logs import AIR, Logs
from graben_builtins.plurigaussian.rules import Rule
from graben_builtins.plurigaussian.shares import NEVER, favour_for_share, resampled_favour
from graben_builtins.plurigaussian.walls import bodies_beside, positions_in_body
from graben_builtins.threads import in_ranges
from graben_builtins.voxels.cells import count_values
from graben_interfaces import Codes, Floats, Ints

SWEEPS = 200
_COLUMNS_AT_ONCE = 1000
_RULED_OUT = 100.0
"""Beyond any field, so that no trimming puts a class on a level where it does not occur."""


@dataclass(frozen=True)
class Canvas:
    """The columns to simulate, in the order of the path, the logs first.

    Attributes
    ----------
    codes
        (columns, levels), with `AIR` above the ground.
    adjacent
        The rows of the four columns around each, or its own where there is none.
    """

    xy: Floats
    codes: Codes
    adjacent: Ints


def draw_classes(
    canvas: Canvas, logs: Logs, rules: list[Rule], proportions: Floats | None, rng: np.random.Generator
) -> Codes:
    """The class of every cell of the canvas."""
    bodies = undivided(canvas.codes, rules)
    weights = logs.weights()
    resampled = weights * rng.dirichlet(np.ones(len(logs))) * len(logs)  # the Bayesian bootstrap
    earlier = earlier_columns(canvas.xy, rules[0].variogram)
    paths = {variogram: Path.over(canvas.xy, earlier, variogram) for variogram in {rule.variogram for rule in rules}}
    for rule in rules:
        share = None if proportions is None else _stated_share(rule, bodies, logs, proportions)
        if share is None:
            favour = resampled_favour(rule.odds, rule.sides, weights, resampled)
        else:
            favour = favour_for_share(rule.odds, rule.sides, weights, share)
        at_logs = draw_at_logs(rule.bounds(favour), paths[rule.variogram], rule.upward, SWEEPS, rng)
        field = draw_everywhere(at_logs, paths[rule.variogram], rule.upward, rng)
        _divide(bodies, field, rule, canvas.adjacent, favour, share)
    return bodies


def undivided(codes: Codes, rules: list[Rule]) -> Codes:
    """Columns with all their ground in the body of the first split."""
    return np.where(codes == AIR, np.uint8(AIR), np.uint8(rules[0].split.body))


def _divide(bodies: Codes, field: Floats, rule: Rule, adjacent: Ints, favour: float, share: float | None) -> None:
    """Makes the split in `bodies`. `field` is used up. With `share`, exactly that much of the body is taken."""
    body, in_body = rule.split.body, bodies == rule.split.body
    taken = np.zeros(len(bodies), np.int64)

    def subtract_thresholds(start: int, stop: int) -> None:
        rows = slice(start, stop)
        cells = in_body[rows]
        levels = np.nonzero(cells)[1]
        values = field[rows][cells]
        upright = positions_in_body(bodies[rows], body)[:, cells]
        taken[start] = np.count_nonzero(values > rule.odds.thresholds(levels, upright, favour))
        flanked = positions_in_body(bodies[rows], body, bodies_beside(bodies, body, rows, adjacent))[:, cells]
        field[rows][cells] = values - rule.odds.thresholds(levels, flanked, favour)

    in_ranges(subtract_thresholds, len(bodies), at_least=_COLUMNS_AT_ONCE)
    settled = np.abs(rule.odds.by_level) == NEVER
    field[:, settled] = np.sign(rule.odds.by_level[settled]) * _RULED_OUT
    sides, logged = rule.sides, field[: len(rule.sides.taken)]
    logged[sides.in_body] = np.where(sides.taken, _RULED_OUT, -_RULED_OUT)[sides.in_body]
    # The flanks decide where the classes lie, and not how much there is of each: the logs have told that.
    margins = field[in_body]
    left = len(margins) - (taken.sum() if share is None else round(share * len(margins)))
    cut = -np.inf
    if left:
        margins.partition(left - 1)
        cut = margins[left - 1]
    np.putmask(bodies, in_body & (field <= np.clip(cut, -_RULED_OUT / 2, _RULED_OUT / 2)), rule.split.left[0])


def _stated_share(rule: Rule, bodies: Codes, logs: Logs, proportions: Floats) -> float | None:
    """The share of its body that a split must take for the stated proportions; None if it has no stated class.

    Classes without a proportion share the rest of the body as they do in the logs.
    """
    classes = [*rule.split.taken, *rule.split.left]
    stated, free = np.nan_to_num(proportions[classes]), np.isnan(proportions[classes])
    if free.all():
        return None
    cells = count_values(bodies)
    body = cells[rule.split.body] / cells[:AIR].sum()
    logged = count_values(logs.codes)[classes] * free
    shares = stated + max(body - stated.sum(), 0) * logged / max(logged.sum(), 1)
    return float(shares[: len(rule.split.taken)].sum() / max(shares.sum(), 1e-12))
