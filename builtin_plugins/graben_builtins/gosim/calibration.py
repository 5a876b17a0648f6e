"""Finding the variability by interpolating sections that are left out.

Only the start is tried, and only at the columns left out: it decides most of a realization, and costs little.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.gosim.dips import LEVEL
from graben_builtins.gosim.noise import Noise, draw_noise
from graben_builtins.gosim.options import USUAL_VARIABILITY, GosimOptions
from graben_builtins.gosim.stage import Stage
from graben_builtins.gosim.start import Interpolation
from graben_builtins.voxels.cells import BODY
from graben_builtins.voxels.spread import Expectation, LeftOut, calibrate_variability
from graben_interfaces import Calibration, Codes, Ints

EXPECTED = Expectation(usual=USUAL_VARIABILITY, doubt=0.3, excess=1.08)
"""On known volumes, the patterns take about 8% off the spread of the starts, relative to their error."""

_TRIALS = (0.4, 0.9, 1.7, 3.0)
_MOST_FOLDS = 6
_FEWEST_HOLES = 5
_COLUMNS_PER_FOLD = 48
_BATCHES_PER_FOLD = 3
_MEMBERS = 6
_STRONG_ELONGATION = 3.0
"""The fitted anisotropy is too weak for narrow bodies, whose signed distances cannot differ by much."""
_LEAST_GAIN = 0.01


def calibrate_on_sections(stage: Stage, options: GosimOptions) -> Calibration | None:
    """In terms of the stage's bodies. Without two sections, holes are left out; None if there are too few of those."""
    rng = np.random.default_rng(0)
    groups = _groups_to_hide(stage, rng)
    if not groups:
        return None
    whole = Interpolation.of(stage, options, rng)
    folds = _folds(groups, whole, stage)
    if not folds:
        return None
    if changes := _better_interpolation(folds, whole, options):
        whole = Interpolation.of(stage, options.model_copy(update=changes), rng)
        folds = _folds(groups, whole, stage)
    cells = np.concatenate([fold.cells for fold in folds])
    known = cells > BODY
    batches = np.concatenate([number * _BATCHES_PER_FOLD + fold.batches for number, fold in enumerate(folds)])
    left_out = LeftOut((cells[known] & BODY).astype(np.uint8), batches[np.nonzero(known)[0]])

    def draw(variability: float) -> Codes:
        members = []
        for member in range(_MEMBERS):  # every variability gets the same random numbers
            rng = np.random.default_rng(member)
            noise = draw_noise(whole.shape, whole.evidence, whole.continuity, variability, rng)
            members.append(np.concatenate([fold.predict(noise, variability, rng) for fold in folds])[known])
        return np.array(members)

    found = calibrate_variability(draw, left_out, _TRIALS, EXPECTED)
    return replace(found, options={**changes, **found.options})


def _better_interpolation(folds: list[_Fold], whole: Interpolation, options: GosimOptions) -> dict[str, Any]:
    """The unstated ones of `follow_dip` and `elongation`, if other values predict the hidden columns clearly better."""
    stated, rng = options.model_fields_set, np.random.default_rng(0)
    calm = draw_noise(whole.shape, whole.evidence, whole.continuity, 0, rng).scaled(0)

    def wrong_cells(changes: dict[str, Any]) -> int:
        metric = whole.continuity.elongated(changes.get("elongation", 1)).metric
        count = 0
        for fold in folds:
            dips = LEVEL if "follow_dip" in changes else fold.rest.guide.dips
            rest = replace(fold.rest, guide=fold.rest.guide._replace(metric=metric, dips=dips))
            bodies = replace(fold, rest=rest).predict(calm, 0, rng)
            count += int(np.count_nonzero((fold.cells > BODY) & (bodies != fold.cells & BODY)))
        return count

    dips: list[dict[str, Any]] = [{}, {"follow_dip": False}] if "follow_dip" not in stated else [{}]
    powers: list[dict[str, Any]] = [{}, {"elongation": _STRONG_ELONGATION}] if "elongation" not in stated else [{}]
    trials = [dip | power for dip in dips for power in powers]
    return min(trials, key=lambda changes: wrong_cells(changes) * (1 + _LEAST_GAIN * len(changes)))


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
    """Some hidden `columns` with their `cells`, and the interpolation of the `rest` of the data."""

    columns: Ints
    cells: Codes
    rest: Interpolation

    @property
    def batches(self) -> Ints:
        """Stretches of a section, whose columns err alike."""
        return np.arange(len(self.columns)) * _BATCHES_PER_FOLD // len(self.columns)

    def predict(self, noise: Noise, variability: float, rng: np.random.Generator) -> Codes:
        """The bodies in the hidden columns."""
        nx, ny, nz = self.rest.shape
        all_levels = np.broadcast_to([0, nz - 1], (nx, ny, 2))
        scores, _ = self.rest.with_noise(all_levels, noise, variability, rng).scores(self.columns)
        return scores.argmax(axis=2).astype(np.uint8)


def _folds(groups: list[tuple[Ints, Ints]], whole: Interpolation, stage: Stage) -> list[_Fold]:
    folds = []
    for hidden, kept in groups:
        data = KDTree(kept)
        hidden = hidden[(data.query(hidden)[0] > 0) & (stage.frame[tuple(hidden.T)] > BODY).any(axis=1)]
        if len(hidden):
            columns = hidden[:: len(hidden) // _COLUMNS_PER_FOLD + 1]
            rest = whole.with_rows(data.query(whole.evidence.columns)[0] == 0)
            folds.append(_Fold(columns, stage.frame[tuple(columns.T)], rest))
    return folds
