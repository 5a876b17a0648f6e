"""One list of holes, worst first, from the scores of their picks on all surfaces."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.analysis.validation.holdout import Trial
from graben.analysis.validation.results import HoleScore
from graben.analysis.validation.suspects import SUSPICIOUS, Scores
from graben_interfaces import Floats

_LISTED = 200
_ALIKE = 0.25
_WORDS = {"elevation": ("lower", "higher"), "thickness": ("thinner", "thicker")}


def rank_holes(trials: Sequence[Trial], scored: Sequence[Scores]) -> tuple[HoleScore, ...]:
    if not trials:
        return ()
    hole = np.concatenate([trial.holes for trial in trials])
    surface = np.repeat(np.arange(len(trials)), [len(trial.holes) for trial in trials])
    pick = np.concatenate([np.arange(len(trial.holes)) for trial in trials])
    error, score = np.concatenate([one.errors for one in scored]), np.concatenate([one.scores for one in scored])
    elevation = np.array([trial.subject.quantity == "elevation" for trial in trials])[surface]
    order = np.flatnonzero(np.isfinite(error))
    order = order[np.argsort(-score[order], kind="stable")]
    worst = order[np.sort(np.unique(hole[order], return_index=True)[1])][:_LISTED]

    def entry(row: int) -> HoleScore:
        subject, own = trials[surface[row]].subject, np.flatnonzero(hole == hole[row])
        names = (trials[surface[other]].subject.holes[pick[other]] for other in own)
        name = next(filter(None, names), subject.label(pick[row]))
        easting, northing = subject.picks.sites.xy[pick[row]].tolist()
        suspicious = bool(score[row] >= SUSPICIOUS)
        note = f"{abs(error[row]):,.2f} m {_WORDS[subject.quantity][int(error[row] > 0)]} than its neighbours suggest."
        if suspicious and elevation[row]:
            levels = own[elevation[own]]
            note = _shift(error[row], error[levels], surface[levels]) or note
        figures = float(score[row]), suspicious, subject.name, subject.quantity, float(error[row])
        return HoleScore(name, easting, northing, *figures, note)

    return tuple(map(entry, worst))


def _shift(worst: float, errors: Floats, surfaces: np.ndarray) -> str | None:
    """One error in most surfaces of a hole points at its collar, and not at its log."""
    alike = np.abs(errors - worst) <= _ALIKE * abs(worst)
    shifted, count = len(np.unique(surfaces[alike])), len(np.unique(surfaces))
    if shifted < 2 or 2 * shifted <= count:
        return None
    return (
        f"{shifted} of {count} surfaces are about {abs(np.median(errors[alike])):,.1f} m too "
        f"{'high' if worst > 0 else 'low'}. Check the collar and the depths."
    )
