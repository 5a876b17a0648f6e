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

    Examples
    --------
    Three holes measure a seam, and a fourth is barren:

    >>> task = ErrorTask(
    ...     holes=np.array([[0.0, 0], [100, 0], [0, 100], [100, 100]]),
    ...     lowest=np.array([2.0, 1.5, 1.0, -np.inf]),
    ...     highest=np.array([2.0, 1.5, 1.0, 0.0]),
    ...     at_holes=np.array([2.0, 1.5, 1.0, -0.5]),
    ...     folds=[np.array([0, 3]), np.array([1, 2])],
    ...     left_out=np.array([1.3, 0.8, 0.8, 1.2]),
    ...     nodes=np.array([[50.0, 50]]),
    ...     at_nodes=np.array([1.0]),
    ... )
    >>> task.measured.tolist()
    [True, True, True, False]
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
    """The errors of one thickness. It may be sent to the workers of a cluster.

    Examples
    --------
    >>> class Independent(ErrorField):
    ...     def __init__(self, deviations):
    ...         self.deviations = deviations
    ...     def draw(self, count, rng):
    ...         return self.deviations[:, None] * rng.normal(size=(len(self.deviations), count))
    >>> Independent(np.array([0.0, 0.2, 0.4])).draw(20, np.random.default_rng(0)).shape
    (3, 20)
    """

    @abstractmethod
    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw realizations of the true minus the modelled thickness.

        Parameters
        ----------
        count
            How many. Graben asks for a few dozen at a time.
        rng
            The source of all randomness.

        Returns
        -------
        (nodes, count) array
            In metres. At a hole, the true thickness keeps within the bounds.
        """


class ErrorModel(Plugin):
    """Simulates the errors behind ranges of volume, and judges how hard a place is to predict.

    Only `fit` is required.

    Examples
    --------
    >>> class NoErrors(ErrorField):
    ...     def __init__(self, nodes):
    ...         self.nodes = nodes
    ...     def draw(self, count, rng):
    ...         return np.zeros((len(self.nodes), count))
    >>> class Certain(ErrorModel):
    ...     def fit(self, task):
    ...         return NoErrors(task.nodes)
    >>> Certain().remoteness(np.array([[30.0, 40]]), np.zeros((1, 2)), np.array([[0]])).tolist()
    [50.0]
    """

    kind = "error-model"

    @abstractmethod
    def fit(self, task: ErrorTask) -> ErrorField:
        """Learn how large the errors are, and how far they reach.

        Parameters
        ----------
        task
            The thickness, its holes, and the nodes at which errors are wanted.

        Returns
        -------
        ErrorField
            It draws the errors at the task's nodes.
        """

    def remoteness(self, xy: Floats, samples: Floats, neighbours: Ints) -> Floats:
        """Per position, a number in proportion to the error that the spacing of the samples alone leads one to expect.

        It is 0 at a sample. By default it is the distance to the nearest one.

        Parameters
        ----------
        xy, samples
            Positions in plan.
        neighbours
            Per position the indices of the samples that it may use, nearest first: at least one, padded with -1.

        Returns
        -------
        array
            One value per position.
        """
        return np.hypot(*(samples[neighbours[:, 0]] - xy).T)
