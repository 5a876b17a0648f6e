"""Putting sections and logs on the grid, and settling where they disagree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from graben.modelling.voxels.classes import ClassTable
from graben.modelling.voxels.data import NO_DATA, CrossSection, Drawing, Log, Section, trace_length
from graben_interfaces import NO_CLASS, Bools, Codes, Floats, GridSection, InputError, Ints, VoxelGrid

_SLACK = 1e-6
"""In cells. A trace on the face between two cells takes the upper one, whatever the rounding."""


@dataclass(frozen=True, eq=False)
class Placed:
    """The cells that one section or log fixes, as rising flat indices, and their class numbers.

    A section has `pieces`: more than one if its trace leaves the grid and returns.
    """

    name: str
    cells: Ints
    numbers: Codes
    pieces: tuple[GridSection, ...] = ()

    def within(self, kept: Bools) -> Placed:
        return replace(self, cells=self.cells[kept], numbers=self.numbers[kept])


@dataclass(frozen=True)
class Conflict:
    """Of the `shared` cells, `differing` have another class in `overruled` than in `kept`."""

    kept: str
    overruled: str
    shared: int
    differing: int


def place_section(section: Section, grid: VoxelGrid, table: ClassTable) -> Placed:
    """Each cell that the trace runs through takes the class at its centre. None may be within the grid."""
    columns, along = trace_columns(section.trace, grid)
    if isinstance(section, Drawing):
        codes = section.codes_at(along * trace_length(section.trace), grid.centres(2))
    else:
        codes = _pixels_at(section, along, grid)
    return place_columns(str(section.name), columns, table.to_numbers(codes), grid)


def _pixels_at(section: CrossSection, along: Floats, grid: VoxelGrid) -> Ints:
    """The codes at each of the grid's levels, for places from 0 to 1 along the trace."""
    floor, ceiling = grid.origin[2], grid.origin[2] + grid.shape[2] * grid.cell[2]
    bottom, top = floor if section.bottom is None else section.bottom, ceiling if section.top is None else section.top
    if not top > bottom:
        raise InputError(f"section {section.name}: its top, {top:g}, is not above its bottom, {bottom:g}. Give both.")
    count, height = section.codes.shape
    places = np.minimum(along * count + _SLACK, count - 1).astype(int)
    levels = np.floor((grid.centres(2) - bottom) / (top - bottom) * height + _SLACK).astype(int)
    pixels = section.codes[np.ix_(places, np.clip(levels, 0, height - 1))]
    return np.where((levels >= 0) & (levels < height), pixels, NO_DATA)


def place_columns(name: str, columns: Ints, numbers: Codes, grid: VoxelGrid) -> Placed:
    """A section from its columns in order, and their class numbers (columns, nz)."""
    breaks = np.flatnonzero(np.abs(np.diff(columns, axis=0)).max(axis=1) > 1) + 1
    pieces = [GridSection(name, columns[a:b], numbers[a:b]) for a, b in pairwise([0, *breaks, len(columns)])]
    cells = (columns[:, 0] * grid.shape[1] + columns[:, 1])[:, None] * grid.shape[2] + np.arange(grid.shape[2])
    known = numbers != NO_CLASS
    distinct, first = np.unique(cells[known], return_index=True)
    return Placed(name, distinct, numbers[known][first], tuple(p for p in pieces if (p.codes != NO_CLASS).any()))


def trace_columns(trace: Floats, grid: VoxelGrid) -> tuple[Ints, Floats]:
    """The grid's columns under a polyline, in order, and how far along it each lies, from 0 to 1."""
    corners = (trace - grid.origin[:2]) / grid.cell[:2]
    chainage = np.r_[0, np.hypot(*np.diff(trace, axis=0).T).cumsum()]
    places = []
    for leg, (start, end) in enumerate(pairwise(corners)):
        axis = int(np.abs(end - start).argmax())  # one column per cell centre on the leg's longer axis
        parts = (np.arange(grid.shape[axis]) + 0.5 - start[axis]) / (end[axis] - start[axis])
        places.append(leg + np.r_[[0.0] * (leg > 0), np.sort(parts[(parts >= 0) & (parts <= 1)])])
    place = np.concatenate(places)
    place = place if len(place) else np.array([0.5])
    points = np.column_stack([np.interp(place, np.arange(len(trace)), corners[:, axis]) for axis in (0, 1)])
    columns, inside = cells_at(points, grid.shape[:2])
    columns, along = columns[inside], np.interp(place[inside], np.arange(len(trace)), chainage) / chainage[-1]
    fresh = np.r_[True, np.diff(columns, axis=0).any(axis=1)][: len(columns)]
    return columns[fresh], along[fresh]


def cells_at(points: Floats, shape: tuple[int, ...]) -> tuple[Ints, Bools]:
    """For points in cells from the origin. One on the grid's outer face is inside."""
    inside = np.asarray(((points >= -_SLACK) & (points <= np.add(shape, _SLACK))).all(axis=1))
    return np.clip(np.floor(points + _SLACK), 0, np.subtract(shape, 1)).astype(np.int64), inside


def place_log(log: Log, grid: VoxelGrid, table: ClassTable) -> Placed:
    """Each cell takes the class of most of the points in it; of equals, the one that comes first."""
    indices, inside = cells_at((log.xyz - grid.origin) / grid.cell, grid.shape)
    cells = np.ravel_multi_index(tuple(indices[inside].T), grid.shape)
    pairs, first, votes = np.unique(
        cells * 256 + table.to_numbers(log.codes[inside]), return_index=True, return_counts=True
    )
    ranked = pairs[np.lexsort((first, -votes, pairs // 256))]
    distinct, winner = np.unique(ranked // 256, return_index=True)
    return Placed(log.name, distinct, (ranked[winner] % 256).astype(np.uint8))


def joined(parts: Sequence[Placed]) -> list[Placed]:
    """The parts of each name as one, without those that fix no cell. Parts must share no cell."""
    by_name: dict[str, list[Placed]] = {}
    for part in parts:
        by_name.setdefault(part.name, []).append(part)
    whole = []
    for own in by_name.values():
        cells, numbers = np.concatenate([part.cells for part in own]), np.concatenate([part.numbers for part in own])
        whole.append(replace(own[0], cells=np.sort(cells), numbers=numbers[np.argsort(cells)]))
    return [one for one in whole if len(one.cells)]


def merge(placed: Sequence[Placed], grid: VoxelGrid) -> tuple[Codes, list[Conflict]]:
    """The hard data. Where two disagree, the one that comes first in `placed` stands."""
    hard = np.full(grid.shape, NO_CLASS, np.uint8)
    if not placed:
        return hard, []
    numbers = np.concatenate([one.numbers for one in placed])
    owner = np.repeat(np.arange(len(placed)), [len(one.cells) for one in placed])
    cells, first, which = np.unique(
        np.concatenate([one.cells for one in placed]), return_index=True, return_inverse=True
    )
    hard.ravel()[cells] = numbers[first]
    winner = first[which]
    later = np.flatnonzero(winner != np.arange(len(winner)))
    pairs, pair, shared = np.unique(
        owner[winner[later]] * len(placed) + owner[later], return_inverse=True, return_counts=True
    )
    differing = np.bincount(pair, numbers[later] != numbers[winner[later]], len(pairs)).astype(int)
    return hard, [
        Conflict(placed[key // len(placed)].name, placed[key % len(placed)].name, int(both), int(count))
        for key, both, count in zip(pairs, shared, differing, strict=True)
        if count
    ]
