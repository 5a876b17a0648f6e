"""Dividing a seam into its splits in the holes that log it as one."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.intercepts import Intercept
from graben.modelling.successions.rules import LoggedUnit
from graben_interfaces import Floats, Monitor

_NEIGHBOURS = 6  # holes that log the splits apart, from which a merged seam's shares are taken
_SLIVER = 1e-6  # metres; a shorter part of a bed is rounding
_Logs = Sequence[Sequence[Intercept]]


def divided(logs: _Logs, units: Sequence[LoggedUnit]) -> list[list[Intercept]]:
    """The logs with passes through leaves only. Merged splits touch, and share the seam as in the nearest holes."""
    result = [list(log) for log in logs]
    for seam in (unit for outer in units for unit in outer.family() if unit.splits):
        known = _Thicknesses(result, seam)
        result = [
            [part for one in log for part in (_parts(one, seam, known) if one.unit == seam.name else [one])]
            for log in result
        ]
    return result


class _Thicknesses:
    """The net thickness of each split, in the holes that pass through all of them."""

    def __init__(self, logs: _Logs, seam: LoggedUnit) -> None:
        split_of = {unit.name: index for index, split in enumerate(seam.splits) for unit in split.family()}
        places, nets = [], []
        for log in logs:
            passes = [one for one in log if one.unit in split_of and one.entry_seen and one.exit_seen]
            net = np.bincount([split_of[one.unit] for one in passes], [one.net for one in passes], len(seam.splits))
            if net.all():
                places.append(passes[0].ends[0, :2])
                nets.append(net)
        self._nets, self._count = np.array(nets), len(seam.splits)
        self._tree = KDTree(places) if places else None

    def near(self, xy: Floats) -> Floats | None:
        """The splits' thicknesses in the nearest holes, by inverse squared distance; None if no hole has them all."""
        if self._tree is None:
            return None
        distance, rows = self._tree.query(xy, [*range(1, min(_NEIGHBOURS, self._tree.n) + 1)])
        return np.average(self._nets[rows], axis=0, weights=1 / (distance**2 + 1))


def _parts(intercept: Intercept, seam: LoggedUnit, known: _Thicknesses) -> list[Intercept]:
    """A pass through a merged seam, as passes through its splits."""
    usual = known.near(intercept.ends[0, :2])
    step = -1 if intercept.upward else 1
    lengths = (np.ones(len(seam.splits)) if usual is None else usual)[::step]
    # A hole that stops in the seam has the first splits whole, and not a little of each.
    stops_short = usual is not None and not intercept.exit_seen and intercept.net < lengths.sum()
    limits = np.r_[0, np.cumsum(lengths if stops_short else lengths * intercept.net / lengths.sum())]
    beds = np.array(intercept.beds)
    before = np.r_[0, np.cumsum(np.diff(beds))[:-1]]  # the net thickness that is drilled before each bed
    parts = []
    for split, start, stop in zip(seam.splits[::step], limits[:-1], limits[1:], strict=True):
        own = np.clip(beds[:, :1] + np.c_[start - before, stop - before], beds[:, :1], beds[:, 1:])
        own = own[own[:, 1] - own[:, 0] > _SLIVER]
        if len(own):
            beds_of_split = tuple((top, base) for top, base in own.tolist())
            parts.append(replace(intercept, unit=split.name, beds=beds_of_split, entry_seen=True, exit_seen=True))
    parts[0] = replace(parts[0], entry_seen=intercept.entry_seen)
    parts[-1] = replace(parts[-1], exit_seen=intercept.exit_seen)
    return parts


def warn_of_unstated_splits(logs: _Logs, order: Sequence[str], monitor: Monitor) -> None:
    """Notice a unit whose name starts those of two others, which holes log together and never with it."""
    holes = {name: {one.hole.name for log in logs for one in log if one.unit == name} for name in order}
    for seam in order:
        parts = [name for name in order if name.startswith(seam) and name != seam and not holes[name] & holes[seam]]
        if len(parts) > 1 and set.intersection(*(holes[name] for name in parts)):
            monitor.warn(
                f"unit {seam} is never logged in a hole with {' or '.join(parts)}, so each thins out where the other "
                f"begins. If they are its splits, write splits = {json.dumps(parts, ensure_ascii=False)} in its entry.",
                "serious",
            )
