"""The M-step: matched patterns vote on each cell, class by class."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.patterns import Patterns
from graben_builtins.jit import kernel
from graben_interfaces import Bools, Codes, Floats, Ints


@kernel()
def add_votes(
    columns: Ints,
    patterns: Patterns,
    stride: Ints,
    match: Ints,
    anchored: Bools,
    say: Floats,
    votes: Floats,
    voted: Bools,
) -> None:
    """Adds to `votes` (columns, nz, bodies + 1). say: the weight of a loose patch, and of an anchored one."""
    plan, depth, cells = patterns.plan, patterns.depth, patterns.cells
    height = votes.shape[1]
    for n in range(len(columns)):
        for column in range(len(plan)):
            i, j = columns[n, 0] - plan[column, 0], columns[n, 1] - plan[column, 1]
            a, b = i // stride[0], j // stride[1]
            if not (0 <= a < match.shape[0] and 0 <= b < match.shape[1] and a * stride[0] == i and b * stride[1] == j):
                continue
            for c in range(match.shape[2]):
                pattern = match[a, b, c]
                if pattern >= 0:
                    weight, bottom = say[np.uint8(anchored[a, b, c])], c * stride[2] - depth // 2
                    for level in range(max(0, -bottom), min(depth, height - bottom)):
                        z = np.uint64(bottom + level)
                        votes[n, z, cells[np.uint64(pattern), np.uint64(column * depth + level)]] += weight
                        voted[n, z] = True


@kernel()
def elect(model: Codes, columns: Ints, votes: Floats, voted: Bools, favour: Floats) -> None:
    """Gives each free cell the body with the most votes times `favour`. A tie leaves the cell as it is."""
    bodies = len(favour)
    for n in range(len(columns)):
        cells = model[columns[n, 0], columns[n, 1]]
        for z in range(len(cells)):
            if voted[n, z] and cells[z] < bodies:
                winner = cells[z]
                most = votes[n, z, winner] * favour[winner]
                for body in range(bodies):
                    if votes[n, z, body] * favour[body] > most:
                        most, winner = votes[n, z, body] * favour[body], body
                cells[z] = winner
