"""Simulating without some sections or holes, and two plain guesses to hold the result against."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben.modelling.voxels.domains import calibrate
from graben.modelling.voxels.ensemble import Draw
from graben.modelling.voxels.placing import merge
from graben.modelling.voxels.setup import Setup
from graben.modelling.voxels.tally import Tally
from graben_interfaces import NO_CLASS, Codes, Floats, Ints, Monitor


@dataclass(frozen=True, eq=False)
class Holdout:
    """The cells that only the hidden data fix, and what was predicted for them.

    Attributes
    ----------
    members
        The realizations' classes, (realizations, cells).
    nearest
        The class of the nearest other datum.
    level_shares
        The share of each class among the other data on the cell's level, (cells, classes).
    """

    truth: Codes
    members: Codes
    nearest: Codes
    level_shares: Floats
    warnings: list[str]

    def most_likely(self) -> Codes:
        tally = Tally((1, len(self.truth)), self.level_shares.shape[1], len(self.members))
        for member in self.members:
            tally.add(member[None])
        return tally.most_likely(self.members[:1])[0]


@dataclass(frozen=True, eq=False)
class LeaveOut:
    """The work of one fold, given the names to hide: calibrate again without them, and draw `count` realizations.

    The result is None if other data fix all the hidden cells, or if there are no others.
    """

    setup: Setup
    count: int

    def __call__(self, names: Collection[str]) -> Holdout | None:
        setup, grid = self.setup, self.setup.task.grid
        data = [*setup.logs, *setup.sections]
        hidden, _ = merge([one for one in data if one.name in names], grid)
        hard, _ = merge([one for one in data if one.name not in names], grid)
        cells, known = np.flatnonzero((hidden != NO_CLASS) & (hard == NO_CLASS)), np.flatnonzero(hard != NO_CLASS)
        if not len(cells) or not len(known):
            return None
        monitor = Monitor()
        domains, _ = calibrate([domain.without(names) for domain in setup.domains], monitor)
        draw, members = Draw(domains, hard, setup.design.seed), []
        for number in range(self.count):
            drawn = draw(number)
            members.append(drawn.realization.codes.ravel()[cells])
            monitor.warnings.extend(drawn.warnings)
        # In metres, the end of a short hole nearby would be nearer than a deep hole's cell on the same level.
        of_sections = any(section.name in names for section in setup.sections)
        scale = grid.cell if of_sections else (grid.cell[0], grid.cell[1], max(grid.cell))
        sites, targets = (np.column_stack(np.unravel_index(flat, grid.shape)) for flat in (known, cells))
        classes = hard.ravel()[known]
        return Holdout(
            truth=hidden.ravel()[cells],
            members=np.array(members),
            nearest=classes[KDTree(sites * scale, balanced_tree=False).query(targets * scale)[1]],
            level_shares=_level_shares(sites[:, 2], classes, targets[:, 2], len(setup.table)),
            warnings=monitor.warnings,
        )


def _level_shares(levels: Ints, classes: Codes, wanted: Ints, class_count: int) -> Floats:
    """For the `wanted` levels. One without data takes the shares of the nearest that has some."""
    logged, row = np.unique(levels, return_inverse=True)
    counts = np.zeros((len(logged), class_count))
    np.add.at(counts, (row, classes), 1)
    nearest = np.searchsorted((logged[1:] + logged[:-1]) / 2, wanted)
    return (counts / counts.sum(axis=1, keepdims=True))[nearest]
