"""Fault types: a name for faults that behave alike, such as listric or growth faults."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from graben_interfaces.faults import FaultKind
from graben_interfaces.plugin import Plugin


class FaultType(Plugin):
    """What a fault gets by having this plugin's name as its `kind`.

    Only `sense` is required. The rest are defaults, which the fault file and the project override.

    Attributes
    ----------
    sense : {"normal", "reverse", "vertical"}
        Whether the cut-off lines leave a gap, overlap or coincide. Other plugins see it as `Fault.kind`.
    dip : float or None
        In degrees. It counts as a stated dip, so it widens a trace that has a throw.
    trend : str or None
        The name of a trend function. It shapes the dislocation, or the ellipse of the fault potential.
    trend_options : mapping
        The options of that trend function.
    epsilon : float or None
        The diameter over which the trend acts, divided by the fault's length.

    Examples
    --------
    >>> class Dragged(FaultType):
    ...     '''A low-angle normal fault with reverse drag.'''
    ...
    ...     sense = "normal"
    ...     dip = 35
    ...     trend = "hermite"
    ...     trend_options = {"start_slope": -2}
    >>> Dragged.kind, Dragged.sense
    ('fault-type', 'normal')
    """

    kind = "fault-type"

    sense: ClassVar[FaultKind]
    dip: ClassVar[float | None] = None
    trend: ClassVar[str | None] = None
    trend_options: ClassVar[Mapping[str, object]] = {}
    epsilon: ClassVar[float | None] = None
