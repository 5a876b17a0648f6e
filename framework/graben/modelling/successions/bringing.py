"""Giving a surface the faults of a distant one, with no modelled surfaces between them to carry the lines along."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import ndimage

from graben.core.area import Area
from graben.modelling.horizons import FittedHorizon
from graben.modelling.successions.carrying import Anchor, moved, up_dip, without_heights
from graben.modelling.successions.reconnecting import network_of
from graben_interfaces import FOOT, HANGING, Fault, FaultNetwork, Floats, Sites


def bring_faults(
    own: Sequence[tuple[Fault, FaultNetwork]],
    wanted: Sequence[tuple[Anchor, int]],
    fit: Callable[[FaultNetwork], FittedHorizon],
    area: Area,
) -> FaultNetwork:
    """The surface's `own` faults, and the `wanted` ones of other surfaces, with their throws but no elevations.

    fit: fits the surface's picks. A fit without faults places them roughly, and one with them places them well.
    """
    network = FaultNetwork() if wanted else network_of(own, area)
    for _ in range(2 if wanted else 0):
        fitted = fit(network)
        brought = [
            (_brought(anchor, index, partial(_between_walls, fitted, number)), anchor.network)
            for number, (anchor, index) in enumerate(wanted, len(own))
        ]
        network = network_of([*own, *brought], area)
    return network


def _brought(anchor: Anchor, index: int, level: Callable[[Floats], Floats]) -> Fault:
    fault, run = anchor.network[index], anchor.runs[index]
    middle = (fault.hanging[:, 2] + fault.foot[:, 2]) / 2
    lift = level(fault.trace) - middle
    toward = up_dip(fault, lift * run)
    for _ in range(4):
        lift = ndimage.uniform_filter1d(level(fault.trace + toward * (lift * run)[:, None]) - middle, 5)
    bare = without_heights(moved(fault, toward, run, lift), np.ones(len(lift), bool))
    return replace(bare, stated_throw=np.abs(fault.offset))


def _between_walls(fitted: FittedHorizon, fault: int, xy: Floats) -> Floats:
    """The elevation midway between a fault's walls, as if it ran through `xy`."""
    rows = np.arange(len(xy) if len(fitted.data.network) else 0)
    sides = (Sites.labelled(xy, rows, np.full(len(rows), fault), np.full(len(rows), wall)) for wall in (HANGING, FOOT))
    return np.mean([fitted.predict(side) for side in sides], axis=0)
