"""Error models: how far a modelled thickness may be off between the holes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben_interfaces.arrays import Bools, Floats, Ints
from graben_interfaces.plugin import Plugin


@dataclass(frozen=True, eq=False)
class ErrorTask:
    """One modelled thickness, what the holes say of it, and where its errors are wanted.

    Thicknesses are in metres, and negative where the unit has pinched out.

    Attributes
    ----------
    holes
        (n, 2) distinct positions in plan. At least three of them measure the thickness.
    lowest, highest
        (n,) the bounds on the true thickness. They are equal where a hole measures it, and may be infinite elsewhere:
        a barren hole has -inf and 0.
    at_holes
        (n,) the modelled thickness.
    folds
        Groups of holes, by index, that were left out together.
    left_out
        (n,) what the project's interpolator predicts at a hole without its fold; NaN where that tells nothing.
    nodes
        (m, 2) positions in plan. They come in runs, each of which covers its area evenly from its start.
    at_nodes
        (m,) the modelled thickness.
    """

    holes: Floats
    lowest: Floats
    highest: Floats
    at_holes: Floats
    folds: Sequence[Ints]
    left_out: Floats
    nodes: Floats
    at_nodes: Floats

    @property
    def measured(self) -> Bools:
        """The holes that give the thickness itself."""
        return self.lowest == self.highest


class ErrorField(ABC):
    """The errors of one thickness. It may be sent to the workers of a cluster."""

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """True minus modelled thickness, (nodes, count). At a hole, the true thickness keeps within the bounds.

        Graben asks for a few dozen realizations at a time. Take all randomness from `rng`.
        """


class ErrorModel(Plugin):
    """Simulates the errors behind ranges of volume, and judges how hard a place is to predict.

    Only `fit` is required.
    """

    kind = "error-model"

    @abstractmethod
    def fit(self, task: ErrorTask) -> ErrorField:
        """Learn how large the errors are, and how far they reach."""

    def remoteness(self, xy: Floats, samples: Floats, neighbours: Ints) -> Floats:
        """Per position, a number in proportion to the error that the spacing of the samples alone leads one to expect.

        It is 0 at a sample. By default it is the distance to the nearest one.

        Parameters
        ----------
        xy, samples
            Positions in plan.
        neighbours
            Per position the indices of the samples that it may use, nearest first: at least one, padded with -1.
        """
        return np.hypot(*(samples[neighbours[:, 0]] - xy).T)
