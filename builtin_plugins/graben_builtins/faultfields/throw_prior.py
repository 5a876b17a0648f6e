"""What is expected of a fault's throw before the picks are seen."""

from __future__ import annotations

import numpy as np
from pydantic import Field

from graben_builtins.faultfields.polyline import arc_lengths
from graben_builtins.geostatistics.variogram import matern_correlation
from graben_interfaces import Fault, Floats, Options
from graben_interfaces.faults import USUAL_DIP, USUAL_THROW_PER_LENGTH

_EVENING = 0.1  # the share of the length over which the heave is averaged
_TIP = 0.2  # the share of the length over which a throw dies out, at least
_DOUBT_WITH_DIP, _DOUBT_WITHOUT_DIP = 0.2, 0.5  # of a throw that is inferred from the heave
_UPRIGHT = 89.0  # degrees of dip from which the heave says nothing of the throw
_STEEP = 0.3  # metres of throw per metre along strike
_ROW_DOUBT = 0.003  # of a measured throw: how far one row may stray by itself
_LEAST_SIZE = 0.02  # of the largest throw: keeps the throw free near a tip
_ROUNDING = 0.003  # metres by which neighbouring rows may disagree for no geological reason


class ThrowOptions(Options):
    throw_variation: float = Field(
        0.3, gt=0, description="How far the throw may stray from its expected profile, as a share of it."
    )
    throw_range: float = Field(
        0.3, gt=0, description="The distance over which it strays alike, as a share of the fault's length."
    )


def throw_prior(fault: Fault, rows: Floats, profile: Floats, options: ThrowOptions) -> tuple[Floats, Floats]:
    """Mean and covariance of hanging-wall minus footwall elevation at `rows`.

    `profile` holds, per row of the fault, the share of the largest throw to expect if nothing else tells.
    """
    arcs = arc_lengths(fault.trace)
    size, mean, doubt = _expectation(fault, arcs, profile)
    measured = np.isfinite(fault.offset).astype(float)
    # A throw that changes faster than rocks bend, as at a blunt tip, is known only roughly.
    abrupt = np.maximum(np.abs(np.diff(mean)) - _STEEP * np.diff(arcs), 0.0)
    rough = measured * (_ROW_DOUBT * size + 0.5 * np.maximum(np.r_[abrupt, 0.0], np.r_[0.0, abrupt]))
    at, size, mean, rough = (np.interp(rows, np.arange(len(arcs)), v) for v in (arcs, size, mean, rough))
    size = size + _LEAST_SIZE * size.max() + _ROUNDING
    alike = along_strike_correlation(at / arcs[-1], options.throw_range, closed=fault.closed)
    covariance = np.outer(size, size) * (doubt**2 + options.throw_variation**2 * alike)
    # Each row is a little free by itself, so that any pair of cut-off heights can be met exactly.
    covariance[np.diag_indices(len(at))] += (_ROUNDING + rough) ** 2
    return mean, covariance


def throw_is_unknown(fault: Fault) -> bool:
    """Whether neither elevations, a stated throw nor a heave tell the size of the throw."""
    has_heave = (fault.dip or USUAL_DIP[fault.kind]) < _UPRIGHT and fault.heave.max() > 0
    return not (np.isfinite(fault.offset[1:-1]).any() or fault.stated_throw is not None or has_heave)


def along_strike_correlation(positions: Floats, range_share: float, *, closed: bool) -> Floats:
    """Matérn 3/2 between places on a fault. Positions and range are shares of its length."""
    apart = np.abs(positions[:, None] - positions)
    if closed:  # chords of a circle, since distances round it would not give a valid covariance
        apart = np.sin(np.pi * apart) / np.pi
    return matern_correlation(apart / range_share, smoothness=1.5)


def _evened(fault: Fault, arcs: Floats) -> Floats:
    """The heave without what digitising adds: skewed rows at junctions, notches and blunt tips."""
    closeness = np.exp(-0.5 * ((arcs[:, None] - arcs) / (_EVENING * arcs[-1])) ** 2) * np.gradient(arcs)
    heave = closeness @ fault.heave / closeness.sum(axis=1)
    for end, distance in zip(fault.ends, (arcs, arcs[-1] - arcs), strict=True):
        if end.kind == "tip":
            heave *= np.minimum(distance / (_TIP * arcs[-1]), 1.0)
    return heave


def _expectation(fault: Fault, arcs: Floats, profile: Floats) -> tuple[Floats, Floats, float]:
    """Per row the size of the throw and its signed mean, and the relative doubt about the whole profile."""
    sense = 1.0 if fault.kind == "reverse" else -1.0
    known = np.isfinite(fault.offset)
    if known[1:-1].any():
        offset = np.where(known, fault.offset, 0.0)
        known[[0, -1]] |= [end.kind == "tip" for end in fault.ends]
        offset = np.interp(arcs, arcs[known], offset[known])
        return np.abs(offset), offset, 0.0
    if throw_is_unknown(fault):
        return USUAL_THROW_PER_LENGTH * arcs[-1] * profile, np.zeros(len(arcs)), 1.0
    if fault.stated_throw is not None:
        size, doubt = fault.stated_throw, 0.0
    else:
        size = _evened(fault, arcs) * np.tan(np.radians(fault.dip or USUAL_DIP[fault.kind]))
        doubt = _DOUBT_WITH_DIP if fault.dip else _DOUBT_WITHOUT_DIP
    return (size, sense * size, doubt) if fault.sense_known else (size, np.zeros(len(arcs)), 1.0)
