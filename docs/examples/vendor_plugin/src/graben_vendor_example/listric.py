import numpy as np
from pydantic import Field

from graben_interfaces import HANGING, FaultType, Floats, Options, TrendFunction


class ListricFault(FaultType):
    """A normal fault that flattens with depth."""

    sense = "normal"
    dip = 50
    trend = "listric"


class Listric(TrendFunction):
    """A rollover: the hanging wall bends down into a fault that flattens with depth, and the footwall is rigid."""

    class Options(Options):
        decay: float = Field(4.0, ge=0.01, description="Larger bends the hanging wall closer to the fault.")

    options: Options

    def across(self, distance: Floats, wall: int) -> Floats:
        # Each wall has half the throw, so at -1 the hanging wall is level with the footwall again.
        rollover = 1 - 2 * np.expm1(-self.options.decay * distance) / np.expm1(-self.options.decay)
        return rollover if wall == HANGING else np.ones_like(distance)

    def along(self, distance: Floats) -> Floats:
        return 1 - distance**2
