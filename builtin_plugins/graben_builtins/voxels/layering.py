"""The `sequence` constraint: in no column does a later layer lie above an earlier one."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.voxels.cells import BODY, HARD
from graben_interfaces import NO_CLASS, Codes, Ints, SimulationTask


def order_realization(codes: Codes, task: SimulationTask) -> None:
    """Puts the classes of a finished realization into the task's sequence, in place."""
    for slab, hard in zip(codes, task.hard, strict=True):
        outside = slab == NO_CLASS
        np.bitwise_or(slab, HARD, out=slab, where=hard != NO_CLASS)
        enforce_sequence(slab[None], task.sequence)
        np.bitwise_and(slab, BODY, out=slab, where=~outside)


def enforce_sequence(model: Codes, sequence: tuple[int, ...]) -> None:
    """Changes the fewest free cells that put each column in order. Hard data that are out of order stay so."""
    if len(sequence) > 1:
        rank = np.full(256, -1, np.int64)
        rank[list(sequence)] = rank[[HARD + body for body in sequence]] = np.arange(len(sequence))
        _order_columns(model.reshape(-1, model.shape[2]), rank, np.array(sequence, np.int64))


@kernel()
def _order_columns(columns: Codes, rank: Ints, sequence: Ints) -> None:
    height, layers = columns.shape[1], len(sequence)
    came_from = np.zeros((height, layers), np.int64)
    overturn, forbidden = height + 1, 1 << 40
    for column in columns:
        lowest, ordered = layers, True
        for z in range(height):
            if rank[column[z]] >= 0:
                ordered &= rank[column[z]] <= lowest
                lowest = rank[column[z]]
        if ordered:
            continue
        cost, updated = np.zeros(layers, np.int64), np.zeros(layers, np.int64)
        for z in range(height):  # the cheapest way up the column that ends in each layer (Viterbi)
            own = rank[column[z]]
            if own < 0:
                continue
            for layer in range(layers):
                best, least = layer, cost[layer]
                for under in range(layers):
                    if cost[under] + (overturn if under < layer else 0) < least:
                        best, least = under, cost[under] + (overturn if under < layer else 0)
                came_from[z, layer] = best
                updated[layer] = least + (0 if layer == own else forbidden if column[z] > BODY else 1)
            cost, updated = updated, cost
        layer = 0
        for other in range(layers):
            layer = other if cost[other] < cost[layer] else layer
        for z in range(height - 1, -1, -1):
            if rank[column[z]] >= 0:
                if column[z] <= BODY:
                    column[z] = sequence[layer]
                layer = came_from[z, layer]
