"""The dip of the beds throughout the grid, and following it from one column to another."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.evidence import NODE, Evidence, node_count
from graben_builtins.gosim.neighbours import Neighbours
from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints

PATH_STEPS = 3
LEVEL = np.zeros((0, 0, 0, 2), np.float32)
"""The dips of flat beds."""


def dip_change(dips: Floats, lag: float) -> float:
    """How much the dip typically changes from one section to the next, and so how unsure it is between them."""
    apart = max(round(3 * lag / NODE), 1)
    east, north = dips[apart:] - dips[:-apart], dips[:, apart:] - dips[:, :-apart]
    changes = np.concatenate([east.reshape(-1, 2), north.reshape(-1, 2)])
    return float(np.median(np.hypot(*changes.T))) if len(changes) else 0.0


def dip_field(evidence: Evidence, neighbours: Neighbours, shape: tuple[int, ...]) -> Floats:
    """(x nodes, y nodes, z nodes, 2) the rise of the beds per cell east and north; 0 where no section shows it."""
    plan = (node_count(shape[0]), node_count(shape[1]))
    nodes = np.minimum(np.indices(plan).reshape(2, -1).T * NODE, np.array(shape[:2]) - 1).copy()
    dips = _fit_dips(nodes, neighbours.of(nodes), evidence.columns, evidence.dip_terms)
    return dips.reshape(*plan, -1, 2)


@kernel(fastmath=True)
def rise_along_dip(dips: Floats, i: int, j: int, z: float, east: float, north: float) -> float:
    """How far the bed at a cell rises on the straight way to the column `east` and `north` of it (midpoint rule)."""
    rise = 0.0
    if len(dips):
        top = dips.shape[2] - 1.001
        m, n, k = (i + NODE // 2) // NODE, (j + NODE // 2) // NODE, int(z) // NODE
        slope = (dips[m, n, k, 0] * east + dips[m, n, k, 1] * north) / PATH_STEPS
        for step in range(PATH_STEPS):
            x, y = (i + (step + 0.5) / PATH_STEPS * east) / NODE, (j + (step + 0.5) / PATH_STEPS * north) / NODE
            level = np.uint64(min(max((z + rise + slope / 2) / NODE + 0.5, 0.0), top))
            a, b = np.uint64(x), np.uint64(y)
            u, v = x - a, y - b
            slope = 0.0
            for c in range(2):
                for d in range(2):
                    p, q = a + np.uint64(c), b + np.uint64(d)
                    weight = (u if c else 1 - u) * (v if d else 1 - v) / PATH_STEPS
                    slope += weight * (dips[p, q, level, 0] * east + dips[p, q, level, 1] * north)
            rise += slope
    return rise


@kernel()
def _fit_dips(nodes: Ints, neighbours: Ints, columns: Ints, dip_terms: Floats) -> Floats:
    """The dip vector that best explains the apparent dips on the sections around each node."""
    dips = np.zeros((len(nodes), dip_terms.shape[1], 2), np.float32)
    for n in range(len(nodes)):
        sums, total = np.zeros((dip_terms.shape[1], 5)), 0.0
        for row in neighbours[n]:
            if row >= 0:
                east, north = columns[row, 0] - nodes[n, 0], columns[row, 1] - nodes[n, 1]
                weight = 1 / (east * east + north * north + 4)
                total += weight
                for level in range(len(sums)):
                    for term in range(5):
                        sums[level, term] += weight * dip_terms[row, level, term]
        for level in range(len(sums)):
            damping = 0.003 * (sums[level, 0] + sums[level, 2]) + 1e-4 * total
            xx, xy, yy = sums[level, 0] + damping, sums[level, 1], sums[level, 2] + damping
            dips[n, level, 0] = (yy * sums[level, 3] - xy * sums[level, 4]) / (xx * yy - xy * xy)
            dips[n, level, 1] = (xx * sums[level, 4] - xy * sums[level, 3]) / (xx * yy - xy * xy)
    return dips


@kernel()
def increments(
    pairs: Ints, columns: Ints, depth_inside: Floats, gap: Floats, dips: Floats
) -> tuple[Floats, Floats, float]:
    """Per pair of columns, half the summed squared change of signed distance along the dip, and the terms' number.

    Only cells near a contact count, since that is where an error moves the contact. Last comes the share of all
    cells that are in another body at the far end.
    """
    squares, counts = np.zeros(len(pairs)), np.zeros(len(pairs))
    compared = changed = 0
    for n in range(len(pairs)):
        for end in range(2):
            here, there = pairs[n, end], pairs[n, 1 - end]
            east, north = float(columns[there, 0] - columns[here, 0]), float(columns[there, 1] - columns[here, 1])
            for z in range(gap.shape[1]):
                level = round(z + rise_along_dip(dips, columns[here, 0], columns[here, 1], float(z), east, north))
                if 0 <= level < gap.shape[1] and gap[here, z] == 0 and gap[there, level] == 0:
                    compared += 1
                    for body in range(depth_inside.shape[2]):
                        near, far = depth_inside[here, z, body], depth_inside[there, level, body]
                        changed += near > 0 > far
                        if abs(near) < 1:
                            squares[n] += (near - far) ** 2 / 2
                            counts[n] += 1
    return squares, counts, changed / max(compared, 1)
