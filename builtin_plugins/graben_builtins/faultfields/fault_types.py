"""The three built-in fault types. They state no dip, so that the lines and picks decide it."""

from graben_interfaces.fault_type import FaultType


class Normal(FaultType):
    """The hanging wall is thrown down, which leaves a gap in plan."""

    sense = "normal"


class Reverse(FaultType):
    """The hanging wall rides up over the footwall, so the horizon overlaps itself."""

    sense = "reverse"


class Vertical(FaultType):
    """The two cut-off lines coincide in plan, and either wall may be the higher."""

    sense = "vertical"
