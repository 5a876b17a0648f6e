"""How well an ensemble foretells cells of known class that it did not see."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from graben_interfaces import Codes, Floats, Ints

_BINS = 10


@dataclass(frozen=True)
class Reliability:
    """Whether the probabilities of an ensemble mean what they say.

    Attributes
    ----------
    cells
        The number of cells that were left out.
    error
        The share of them that one realization gets wrong.
    spread
        The share in which two realizations differ. In an honest ensemble it equals `error`.
    forecast, observed, cases
        The reliability diagram: of the `cases` in which a class got about the probability `forecast`, it was there in
        the share `observed`.
    """

    cells: int
    error: float
    spread: float
    forecast: tuple[float, ...]
    observed: tuple[float, ...]
    cases: tuple[int, ...]

    @property
    def brier(self) -> float:
        """The Brier score of an endless ensemble, halved so that it is the share of wrong cells for a sure guess."""
        return self.error - self.spread / 2

    def summary(self) -> dict[str, Any]:
        """The figures as JSON values."""
        figures = {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()}
        return {**figures, "brier": self.brier}


def reliability(trials: Iterable[tuple[Codes, Codes]]) -> Reliability | None:
    """Of pairs of true classes (cells,) and two or more members (members, cells). None if there is no such cell."""
    cells, wrong, differing = 0, 0.0, 0.0
    cases, forecast, observed = np.zeros((3, _BINS + 1))
    for truth, members in trials:
        count = len(members)
        if count < 2:
            continue
        cells += len(truth)
        wrong += (members != truth).sum() / count
        for number in np.union1d(truth, members):
            votes: Ints = (members == number).sum(axis=0)
            differing += (votes * (count - votes)).sum() / (count * (count - 1))
            bins = np.round(votes / count * _BINS).astype(np.int64)
            cases += np.bincount(bins, minlength=_BINS + 1)
            forecast += np.bincount(bins, votes / count, _BINS + 1)
            observed += np.bincount(bins, truth == number, _BINS + 1)
    if not cells:
        return None
    used = cases > 0
    return Reliability(
        cells=cells,
        error=float(wrong / cells),
        spread=float(differing / cells),
        forecast=tuple((forecast[used] / cases[used]).tolist()),
        observed=tuple((observed[used] / cases[used]).tolist()),
        cases=tuple(cases[used].astype(int).tolist()),
    )


def brier_score(probabilities: Floats, truth: Codes) -> float:
    """Of probabilities (cells, classes), halved as in `Reliability.brier`."""
    return float(((probabilities - np.eye(probabilities.shape[1])[truth]) ** 2).sum(axis=1).mean() / 2)
