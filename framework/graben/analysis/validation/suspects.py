"""Scoring picks by how far they stand from what their neighbours predict, with the worst holes set aside."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.validation.folds import MANY_PICKS
from graben.analysis.validation.holdout import Holdout, Trial
from graben.analysis.validation.spacing import remoteness, spread
from graben_interfaces import Bools, ErrorModel, FitError, Floats, Ints

SUSPICIOUS = 5.0
"""The score from which a hole deserves a second look."""

_ROUNDS = 3
_FEWEST_HOLES = 8
_MOST_ASIDE = 0.1
_NEIGHBOURS = 8
_SMALLEST_ERROR = 0.05  # metres; logs are no finer
_GROWTH = (0.5, 4.0)


@dataclass(frozen=True, eq=False)
class Scores:
    """Per pick: its error with the suspicious holes left out too, and that in units of the error usual there.

    overall: the scores before allowing for large errors among the neighbours, as at a washout or along the margin.
    """

    errors: Floats
    scores: Floats
    overall: Floats


def score_picks(trial: Trial, holdout: Holdout, model: ErrorModel, most_fits: int | None) -> Scores:
    """A wrong hole drags its neighbours' errors along, so the worst are set aside and all are judged again."""
    scores = plain = _scores(trial, holdout.errors, model)
    count = len(np.unique(trial.holes))
    if count < _FEWEST_HOLES or (trial.fits_are_costly and scores.overall.max() < SUSPICIOUS):
        return scores
    aside = tried = judged = np.zeros(0, np.int64)
    try:
        for _ in range(1 if len(trial.holes) > MANY_PICKS or trial.fits_are_costly else _ROUNDS):
            room = max(1, int(_MOST_ASIDE * count)) - len(aside)
            candidates = _peaks(trial, scores.overall, np.isin(trial.holes, aside))
            candidates = candidates[~np.isin(candidates, tried)][:room]
            if not len(candidates):
                break
            tried, judged = np.union1d(tried, candidates), np.union1d(aside, candidates)
            scores = _without(trial, judged, model, most_fits)
            aside = np.intersect1d(judged, trial.holes[scores.scores >= SUSPICIOUS])
            if not np.isin(candidates, aside).any():
                break
        if len(aside) and len(aside) < len(judged):
            scores = _without(trial, aside, model, most_fits)
    except FitError:
        return plain
    return scores if len(aside) else plain


def _without(trial: Trial, holes: Ints, model: ErrorModel, most_fits: int | None) -> Scores:
    rest = replace(trial, kept=~np.isin(trial.holes, holes))
    errors, aside = rest.hole_by_hole(most_fits).errors, np.flatnonzero(~rest.kept)
    errors[aside] = rest.errors_at(aside)
    return _scores(rest, errors, model)


def _scores(trial: Trial, errors: Floats, model: ErrorModel) -> Scores:
    subject, kept, sizes = trial.subject, trial.kept, np.nan_to_num(np.abs(errors))
    xy, fixed = subject.picks.sites.xy, subject.constraints()
    usual = kept & subject.informative() & np.isfinite(errors)
    if not usual.any():
        return Scores(errors, np.zeros(len(errors)), np.zeros(len(errors)))
    sample_holes = np.r_[trial.holes[kept], np.full(len(fixed), -1)]
    remote = remoteness(model, xy, np.vstack([xy[kept], fixed]), trial.holes, sample_holes)
    # Even twin holes differ a little.
    remote = np.hypot(remote / np.median(remote), 0.5)
    expected = remote ** _growth(remote[usual], sizes[usual])
    expected = np.maximum(expected * spread(sizes[usual] / expected[usual], 0.7, 0.95), _SMALLEST_ERROR)
    overall, near = sizes / expected, np.flatnonzero(usual)[_nearest(xy[usual], xy)]
    others = trial.holes[near] != trial.holes[:, None]
    around = np.sqrt((overall[near] ** 2 * others).sum(1) / np.maximum(others.sum(1), 1))
    return Scores(errors, overall / np.maximum(around, 1), overall)


def _growth(remote: Floats, sizes: Floats) -> float:
    """The power of remoteness that errors follow: high for a smooth surface, and 1 until the errors show otherwise."""
    x, y = np.log(remote), np.log(sizes + np.median(sizes) / 4 + 1e-12)
    x = x - x.mean()
    return float(np.clip((x @ y + 1) / (x @ x + 1), *_GROWTH))


def _nearest(among: Floats, xy: Floats) -> Ints:
    return KDTree(among, balanced_tree=False).query(xy, k=[*range(1, min(_NEIGHBOURS, len(among)) + 1)], workers=-1)[1]


def _peaks(trial: Trial, scores: Floats, aside: Bools) -> Ints:
    """Holes that stand out and score higher than their neighbours, worst first."""
    xy, scores = trial.subject.picks.sites.xy, np.where(aside, 0, scores)
    # Until a wrong hole is set aside, it swells the usual error and so hides itself.
    rows = np.flatnonzero(scores >= max(SUSPICIOUS / 2, min(scores.max(), SUSPICIOUS)))
    rows = rows[scores[rows] >= scores[_nearest(xy, xy[rows])].max(1)]
    holes = trial.holes[rows[np.argsort(-scores[rows], kind="stable")]]
    return holes[np.sort(np.unique(holes, return_index=True)[1])]
