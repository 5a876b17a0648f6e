"""The steps that change a model on one grid: sequential simulation, the E-step and the M-step."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.options import GosimOptions
from graben_builtins.gosim.patches import Patches
from graben_builtins.gosim.proportions import balance
from graben_builtins.gosim.search import match_patches, paste_along
from graben_builtins.gosim.voting import add_votes, elect
from graben_builtins.threads import in_threads
from graben_builtins.voxels.cells import batches, count_bodies, sample_columns
from graben_interfaces import Bools, Codes, Floats, Ints

ROWS_PER_TASK = 8
"""Propagation stops at the edge of a task, so this must not depend on the number of threads."""


def simulate_sequentially(
    model: Codes,
    lattices: list[Patches],
    void: int,
    options: GosimOptions,
    interpolated: bool,
    rng: np.random.Generator,
) -> None:
    """Over a start, patches are pasted in random order. On a blank grid a raster path joins them better."""
    pasted = np.zeros(model.shape, bool)
    for patches in lattices:
        patterns = patches.patterns
        box = np.array([*(np.ptp(patterns.plan, axis=0) + 1), patterns.depth])
        steps = np.maximum((box + 1) // 2, 1)
        steps[1] = 1 if patterns.shear else steps[1]
        axes = [
            np.unique(np.minimum(np.arange(0, size + step, step), size - 1))
            for size, step in zip(model.shape, steps, strict=True)
        ]
        path = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 3)
        if interpolated:
            path = rng.permutation(path)[: len(path) // len(lattices) + 1]
        draws = 16 if interpolated else 2000
        paste_along(model, pasted, patterns, path, draws, void, options.hard_weight - 1, _seed(rng))


def expect(
    model: Codes, lattices: list[Patches], void: int, options: GosimOptions, step: int, rng: np.random.Generator
) -> float:
    """The E-step. Returns the objective: the distance from patches to their patterns, per cell of all patches."""

    def match(task: tuple[Patches, int, np.uint64]) -> int:
        p, first, seed = task
        end = min(first + ROWS_PER_TASK, len(p.match))
        state = p.stride, p.match, p.cost, p.anchored
        return match_patches(model, p.patterns, *state, first, end, step, void, options.hard_weight - 1, seed)

    tasks = [(p, first, _seed(rng)) for p in lattices for first in range(0, len(p.match), ROWS_PER_TASK)]
    return sum(in_threads(match, tasks)) / sum(p.match.size * p.patterns.cells.shape[1] for p in lattices)


def maximise(
    model: Codes,
    columns: Ints,
    lattices: list[Patches],
    shares: Floats,
    control: float,
    stated: bool,
    rng: np.random.Generator,
) -> None:
    """The M-step, a batch of columns at a time. stated: whether the user set `shares`."""
    height, bodies = model.shape[2], len(shares)

    def tally(batch: Ints) -> tuple[Floats, Bools]:
        votes, voted = np.zeros((len(batch), height, bodies + 1), np.float32), np.zeros((len(batch), height), bool)
        for p in lattices:
            add_votes(batch, p.patterns, p.stride, p.match, p.anchored, p.say, votes, voted)
        if stated:  # such shares may go against all patterns, so each cell gets a small vote for staying as it is
            votes += np.float32(0.1) * (model[tuple(batch.T)][..., None] == np.arange(bodies + 1))
        return votes, voted

    favour = np.ones(bodies, np.float32)
    if control:
        # A trial vote on some columns shows what handicap makes up the shortfall of each body.
        sample = sample_columns(columns, height, max(60_000, model.size // 100), rng)
        votes, _ = tally(sample)
        cells, support = model[tuple(sample.T)], votes[..., :bodies]
        own = np.take_along_axis(votes, np.minimum(cells, bodies)[..., None], axis=2)[..., 0]
        contested = (cells < bodies) & (support.sum(axis=2) > own)
        counts = count_bodies(model, bodies)
        shortfall = (shares * counts.sum() - counts) * len(sample) / len(columns)
        wanted = np.bincount(cells[contested], minlength=bodies) + shortfall
        favour = np.exp(control * balance(np.log(support[contested] + 1e-12), wanted, 4 if stated else 1.5))
    in_threads(lambda batch: elect(model, batch, *tally(batch), favour), batches(columns, height, bodies + 1))


def _seed(rng: np.random.Generator) -> np.uint64:
    return np.uint64(rng.integers(2**63))
