"""What makes one realization's start differ from another's. It is scaled by how poorly the data predict each other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from graben_builtins.gosim.evidence import Evidence
from graben_builtins.gosim.variogram import EXPONENT, Continuity
from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints

GRAIN_CELLS = 5
GRAIN_PERIOD = 31

# These were chosen on known volumes of folded beds and of river channels.
_NODE_LAGS = 0.9  # the broad lattice's spacing in plan, in lags of the variogram
_NODE_BEDS = 0.3  # and upward, in thicknesses of the bodies
_SMOOTHING = 0.6  # nodes
_SWELL_BY_ROUGHNESS = 1.2  # how far a body grows or shrinks
_LIFT_BY_ROUGHNESS, _LIFT_BY_DIP = 0.5, 0.6  # how far all beds move up or down together
_GRAIN_LIFT = 0.48  # cells: just under a half, so that level contacts stay level
_MOST_EXTRA_GRAIN_LIFT = 0.15  # cells, for rough contacts


class Noise(NamedTuple):
    """Lattices with a value per body, added to its signed distance, and last one by which all beds are lifted.

    broad: in kriging deviations, with `spacing` cells between nodes. grain: in cells, on a fine lattice that repeats.
    """

    broad: Floats
    spacing: Floats
    grain: Floats

    def scaled(self, factor: int) -> Noise:
        return Noise(factor * self.broad, self.spacing, factor * self.grain)


def draw_noise(
    shape: tuple[int, ...], evidence: Evidence, continuity: Continuity, variability: float, rng: np.random.Generator
) -> Noise:
    bodies, roughness = evidence.depth_inside.shape[2], continuity.roughness
    spacing = np.maximum([*(_NODE_LAGS * continuity.lag / continuity.aspect), _NODE_BEDS * evidence.thickness], 2)
    lattice = (*(np.array(shape) / spacing).astype(int) + 4, bodies + 1)
    smoothing = (_SMOOTHING,) * 3 + (0,)
    broad = ndimage.gaussian_filter(rng.standard_normal(lattice, np.float32), smoothing, mode="wrap")
    # The roughness was measured along dips fitted to the same sections, so the dips' own doubt comes on top.
    dip_doubt = continuity.dip_change * continuity.lag ** (1 - EXPONENT / 2)
    lift = np.hypot(_LIFT_BY_ROUGHNESS * roughness, _LIFT_BY_DIP * dip_doubt)
    swell = _SWELL_BY_ROUGHNESS * roughness * (1 + _doubt(continuity))
    broad *= variability / broad.std() * np.array([swell] * bodies + [lift], np.float32)
    # A section does not say where within a cell a contact lies. Without grain, the cells beside it would copy it.
    grain = rng.uniform(-1, 1, (GRAIN_PERIOD,) * 3 + (bodies + 1,))
    grain *= [min(2 * roughness, 1)] * bodies + [_GRAIN_LIFT + min(roughness, _MOST_EXTRA_GRAIN_LIFT)]
    return Noise(broad, spacing, np.pad(grain, [(0, 1)] * 3 + [(0, 0)], mode="wrap").astype(np.float32))


def draw_sites(
    plan: tuple[int, ...], evidence: Evidence, continuity: Continuity, variability: float, rng: np.random.Generator
) -> Ints:
    """(nx, ny, 2) where each column is interpolated: off its place, the more so the further it is from data.

    This moves fine bedding whole, and matters only where one section says little about the next.
    """
    free = np.ones(plan, bool)
    free[tuple(evidence.columns.T)] = False
    away, nearest = ndimage.distance_transform_edt(free, sampling=continuity.aspect, return_indices=True)
    cells, aspect = np.indices(plan), continuity.aspect[:, None, None]
    nodes = cells * aspect / (3 * continuity.lag)
    lattices = rng.standard_normal((2, *nodes[:, -1, -1].astype(int) + 2))
    fields = np.array([ndimage.map_coordinates(lattice, nodes, mode="nearest") for lattice in lattices])
    # Along the data, not toward them, which would only trade one section for the other.
    toward = (nearest - cells) * aspect / np.maximum(away, 1e-9)
    fields -= toward * (toward * fields).sum(axis=0)
    distance = np.minimum(away, 2 * continuity.lag)
    moved = cells + variability * _doubt(continuity) * distance * fields / aspect
    return np.clip(np.round(np.moveaxis(moved, 0, -1)), 0, np.array(plan) - 1).astype(np.int64, order="C")


def _doubt(continuity: Continuity) -> float:
    """Near 0 where bodies carry on from one section to the next, up to 0.8 where a third of the cells do not."""
    return min(7 * continuity.misfit**2, 0.8)


@kernel(fastmath=True)
def noise_at(noise: Noise, i: int, j: int, first: int, end: int, step: int, spread: Floats, shift: Floats) -> None:
    """Fills `shift` (z nodes, bodies + 1) for one column, whose kriging deviations are `spread`."""
    broad, spacing, grain = noise
    for node in range(first, end):
        for part in range(shift.shape[1]):
            shift[node, part] = 0
        level = min(node * step / spacing[2], broad.shape[2] - 1.001)
        _add_between_nodes(broad, i / spacing[0], j / spacing[1], level, spread[node], shift, node)
        x, y = i / GRAIN_CELLS % GRAIN_PERIOD, j / GRAIN_CELLS % GRAIN_PERIOD
        _add_between_nodes(grain, x, y, float(node % GRAIN_PERIOD), 1.0, shift, node)


@kernel(fastmath=True)
def _add_between_nodes(lattice: Floats, x: float, y: float, z: float, scale: float, shift: Floats, node: int) -> None:
    i, j, k = int(x), int(y), int(z)
    for a in range(2):
        for b in range(2):
            for c in range(2):
                weight = scale * abs((1 - a - x + i) * (1 - b - y + j) * (1 - c - z + k))
                for part in range(shift.shape[1]):
                    shift[node, part] += weight * lattice[i + a, j + b, k + c, part]
