"""Choosing the variability at which realizations differ from each other as much as from the truth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from graben_interfaces import Calibration, Codes, Floats, Ints

LEAST_DOUBT = 0.04
"""Of the logarithm of spread over error: data that are left out never stand perfectly for the rest of the grid."""


@dataclass(frozen=True)
class LeftOut:
    """Cells of known class that trial realizations do not see.

    Cells with one number in `batch` lie close together, as in one hole, and so do not err independently.
    """

    truth: Codes
    batch: Ints


@dataclass(frozen=True)
class Expectation:
    """The variability that most data need, and the standard deviation of its logarithm among data sets.

    `excess` is the spread over the error that the trials must have for whole realizations to have 1.
    """

    usual: float
    doubt: float
    excess: float = 1.0


def calibrate_variability(
    draw: Callable[[float], Codes], left_out: LeftOut, trials: Sequence[float], expected: Expectation
) -> Calibration:
    """The most probable variability, which is near the usual one where the data left out say little.

    Parameters
    ----------
    draw
        Given a variability, the classes that two or more realizations have in the cells left out.
    trials
        The variabilities to draw with, rising. The result lies within them.
    """
    excess, doubt = np.array([_excess_spread(draw(trial), left_out) for trial in trials]).T
    candidates = np.geomspace(trials[0], trials[-1], 101)
    misfit = np.interp(np.log(candidates), np.log(trials), excess - np.log(expected.excess)) / np.hypot(
        np.median(doubt), LEAST_DOUBT
    )
    surprise = np.log(candidates / expected.usual) / expected.doubt
    variability = round(float(candidates[np.argmin(misfit**2 + surprise**2)]), 2)
    return Calibration({"variability": variability}, left_out.truth, draw(variability))


def _excess_spread(members: Codes, left_out: LeftOut) -> tuple[float, float]:
    """The logarithm of the members' spread over their error, and its standard error."""

    def per_batch(differing: list[Floats]) -> Floats:
        return np.bincount(left_out.batch, np.mean(differing, axis=0)).astype(float)

    error = per_batch([member != left_out.truth for member in members])
    spread = per_batch([one != other for one, other in combinations(members, 2)])
    # One cell is added to each, so that data which all realizations predict rightly give 0.
    total_error, total_spread = error.sum() + 1, spread.sum() + 1
    sampling = np.linalg.norm(spread / total_spread - error / total_error)
    counting = 1 / np.sqrt(total_error)
    return float(np.log(total_spread / total_error)), float(np.hypot(sampling, counting))
