"""Finding the variability by interpolating sections that are left out.

Only the start is tried, and only at the columns left out: it decides most of a realization, and costs little.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.gosim.noise import Noise, draw_noise
from graben_builtins.gosim.options import USUAL_VARIABILITY, GosimOptions
from graben_builtins.gosim.stage import Stage
from graben_builtins.gosim.start import Interpolation
from graben_builtins.voxels.cells import BODY
from graben_builtins.voxels.spread import Expectation, LeftOut, calibrate_variability
from graben_interfaces import Calibration, Codes, Ints

EXPECTED = Expectation(usual=USUAL_VARIABILITY, doubt=0.3)

_TRIALS = (0.4, 0.9, 1.7, 3.0)
_MOST_FOLDS = 6
_FEWEST_HOLES = 5
_COLUMNS_PER_FOLD = 48
_BATCHES_PER_FOLD = 3
_MEMBERS = 6


def calibrate_on_sections(stage: Stage, options: GosimOptions) -> Calibration | None:
    """In terms of the stage's bodies. Without two sections, holes are left out; None if there are too few of those."""
    rng = np.random.default_rng(0)
    groups = _groups_to_hide(stage, rng)
    if not groups:
        return None
    whole = Interpolation.of(stage, options, rng)
    folds = [fold for hidden, kept in groups if (fold := _Fold.without(hidden, kept, whole))]
    if not folds:
        return None
    cells = np.concatenate([stage.frame[tuple(fold.columns.T)] for fold in folds])
    known = cells > BODY
    batches = np.concatenate([number * _BATCHES_PER_FOLD + fold.batches for number, fold in enumerate(folds)])
    left_out = LeftOut(cells[known] & BODY, batches[np.nonzero(known)[0]])
    spans = np.broadcast_to([0, whole.shape[2] - 1], (*whole.shape[:2], 2))

    def draw(variability: float) -> Codes:
        members = []
        for member in range(_MEMBERS):  # every variability gets the same random numbers
            rng = np.random.default_rng(member)
            noise = draw_noise(whole.shape, whole.evidence, whole.variogram, variability, rng)
            members.append(np.concatenate([fold.predict(spans, noise, variability, rng) for fold in folds])[known])
        return np.array(members)

    return calibrate_variability(draw, left_out, _TRIALS, EXPECTED) if known.any() else None


def _groups_to_hide(stage: Stage, rng: np.random.Generator) -> list[tuple[Ints, Ints]]:
    """Per fold, the columns that are hidden and those that are kept. A crossing is among both."""
    holes = stage.holes.columns
    names = list(dict.fromkeys(section.name for section in stage.sections))
    on_sections = [section.columns for section in stage.sections]
    if len(names) > 1:
        return [
            (
                np.concatenate([section.columns for section in stage.sections if section.name == name]),
                np.concatenate([holes, *(section.columns for section in stage.sections if section.name != name)]),
            )
            for name in rng.permutation(names)[:_MOST_FOLDS]
        ]
    if len(holes) < _FEWEST_HOLES:
        return []
    fold_of = rng.permutation(len(holes)) % _MOST_FOLDS
    return [(holes[fold_of == n], np.concatenate([holes[fold_of != n], *on_sections])) for n in np.unique(fold_of)]


@dataclass(frozen=True)
class _Fold:
    """Some hidden `columns`, in `batches` that err alike, and the interpolation of the `rest` of the data."""

    columns: Ints
    batches: Ints
    rest: Interpolation

    @classmethod
    def without(cls, hidden: Ints, kept: Ints, whole: Interpolation) -> _Fold | None:
        data = KDTree(kept)
        hidden = hidden[data.query(hidden)[0] > 0]
        if not len(hidden):
            return None
        columns = hidden[:: len(hidden) // _COLUMNS_PER_FOLD + 1]
        batches = np.arange(len(columns)) * _BATCHES_PER_FOLD // len(columns)
        return cls(columns, batches, whole.with_rows(data.query(whole.evidence.columns)[0] == 0))

    def predict(self, spans: Ints, noise: Noise, variability: float, rng: np.random.Generator) -> Codes:
        """The bodies in the hidden columns."""
        scores, _ = self.rest.with_noise(spans, noise, variability, rng).scores(self.columns)
        return scores.argmax(axis=2).astype(np.uint8)
