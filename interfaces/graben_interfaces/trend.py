"""Trend functions: how the influence of one type of fault falls off."""

from __future__ import annotations

from abc import abstractmethod

from graben_interfaces.arrays import Floats
from graben_interfaces.plugin import Plugin


class TrendFunction(Plugin):
    """Two profiles over a distance that runs from 0 to 1 at the edge of the fault's influence.

    Examples
    --------
    >>> import numpy as np
    >>> class Linear(TrendFunction):
    ...     def across(self, distance, wall):
    ...         return 1 - distance
    ...
    ...     def along(self, distance):
    ...         return 1 - distance**2
    >>> Linear().across(np.array([0, 0.25, 1]), wall=1).tolist()
    [1.0, 0.75, 0.0]
    """

    kind = "trend"

    @abstractmethod
    def across(self, distance: Floats, wall: int) -> Floats:
        """The share of a wall's displacement that is left at a distance from the fault.

        Parameters
        ----------
        distance : (n,) array
            From 0 at the wall's cut-off line to 1.
        wall : int
            HANGING or FOOT. Each has half the throw, so at a share of -1 it is level with the other's cut-off.

        Returns
        -------
        (n,) array
            1 at distance 0.
        """

    @abstractmethod
    def along(self, distance: Floats) -> Floats:
        """The share of the largest throw that is left at a distance along strike.

        Parameters
        ----------
        distance : (n,) array
            From 0 at the fault's centre to 1 at a tip.

        Returns
        -------
        (n,) array
            1 at distance 0.
        """
