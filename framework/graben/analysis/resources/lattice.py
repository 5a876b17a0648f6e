"""Regular nodes over the model's area, which hold the qualities and the maps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from graben_interfaces import Floats


@dataclass(frozen=True)
class Lattice:
    """Nodes `step` apart from the south-west corner `origin`. Axis 0 runs east and axis 1 north."""

    origin: tuple[float, float]
    step: float
    shape: tuple[int, int]

    @classmethod
    def over(cls, bounds: Sequence[float], step: float, nodes: tuple[int, int]) -> Lattice:
        """Return one that covers west, south, east, north. The step gives way to the fewest and most `nodes`."""
        west, south, east, north = bounds
        coarsest, finest = (np.sqrt((east - west) * (north - south) / count) for count in nodes)
        step = float(np.clip(step, finest, coarsest))
        columns, rows = (int(np.ceil(span / step - 1e-9)) + 1 for span in (east - west, north - south))
        return cls((west, south), step, (columns, rows))

    @property
    def nodes(self) -> Floats:
        """Their positions, (n, 2), in the order of a flattened array of `shape`."""
        return np.indices(self.shape).reshape(2, -1).T * self.step + self.origin

    def interpolate(self, values: Floats, xy: Floats) -> Floats:
        """Return an array of `shape` at other positions, linear between nodes and level beyond the edge."""
        return ndimage.map_coordinates(values, ((xy - self.origin) / self.step).T, order=1, mode="nearest")
