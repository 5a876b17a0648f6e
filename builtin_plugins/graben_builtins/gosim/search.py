"""Finding the nearest pattern for each patch of the model: the E-step, and the sequential simulation."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.patterns import Patterns, Words, count_bits
from graben_builtins.jit import kernel
from graben_builtins.voxels.cells import BLANK, BODY, below, scramble
from graben_interfaces import Bools, Codes, Ints

UNMATCHED = -1
FAR = 1 << 30
NEAR_ENOUGH = 2
"""A match that propagation brings this close is searched no further."""


@kernel()
def _read_patch(
    model: Codes, i: int, j: int, k: int, plan: Ints, depth: int, cells: Codes, eights: Words, patch: Words
) -> None:
    """Packs the patch centred on a cell: its class planes, then the cells that count, then the hard ones.

    `eights` is `cells` seen as words; one multiplication gathers a bit from each of a word's eight bytes.
    """
    bottom = k - depth // 2
    low, high = max(0, -bottom), min(depth, model.shape[2] - bottom)
    for word in range(len(eights)):
        eights[word] = 0x7F7F7F7F7F7F7F7F
    for column in range(len(plan)):
        x, y = i + plan[column, 0], j + plan[column, 1]
        if 0 <= x < model.shape[0] and 0 <= y < model.shape[1]:
            for c in range(low, high):
                cells[np.uint64(column * depth + c)] = model[np.uint64(x), np.uint64(y), np.uint64(bottom + c)]
    ones, gather = np.uint64(0x0101010101010101), np.uint64(0x0102040810204080)
    planes = patch.shape[1] - 2
    for word in range(len(patch)):
        for plane in range(planes + 2):
            packed = np.uint64(0)
            for part in range(8):
                eight = eights[8 * word + part]
                if plane == planes:  # adding 1 carries into the top bit of a blank cell alone
                    eight = ~((eight & np.uint64(0x7F7F7F7F7F7F7F7F)) + ones)
                eight >>= np.uint64(plane if plane < planes else 7)
                packed |= (((eight & ones) * gather) >> np.uint64(56)) << np.uint64(8 * part)
            patch[word, plane] = packed


@kernel()
def _distance(patch: Words, bits: Words, pattern: int, hard_extra: int) -> int:
    """There are four planes or seven, written out because a loop this short costs more than its work."""
    planes, row = bits.shape[2], np.uint64(pattern)
    total = 0
    for word in range(bits.shape[1]):
        differs = (patch[word, 0] ^ bits[row, word, 0]) | (patch[word, 1] ^ bits[row, word, 1])
        differs |= (patch[word, 2] ^ bits[row, word, 2]) | (patch[word, 3] ^ bits[row, word, 3])
        if planes > 4:
            differs |= (patch[word, 4] ^ bits[row, word, 4]) | (patch[word, 5] ^ bits[row, word, 5])
            differs |= patch[word, 6] ^ bits[row, word, 6]
        total += count_bits(differs & patch[word, planes]) + hard_extra * count_bits(differs & patch[word, planes + 1])
    return total


@kernel()
def _moved(origin: Ints, images: Ints, seen_at: Ints, pattern: int, x: int, y: int, z: int) -> int:
    """The pattern that far from another in its image, stopping at the image's edge; -1 if there is none."""
    image = origin[pattern, 0]
    x = min(max(origin[pattern, 1] + x, 0), images[image, 1] - 1)
    y = min(max(origin[pattern, 2] + y, 0), images[image, 2] - 1)
    z = min(max(origin[pattern, 3] + z, 0), images[image, 3] - 1)
    return seen_at[images[image, 0] + (x * images[image, 2] + y) * images[image, 3] + z]


@kernel()
def _nearest_in_cluster(patch: Words, bits: Words, tree: Ints, hard_extra: int) -> tuple[int, int]:
    node = 0
    while tree[node, 2] < tree[node, 3]:
        least, chosen = FAR, node
        for child in range(tree[node, 2], tree[node, 3]):
            distance = _distance(patch, bits, tree[child, 4], hard_extra)
            if distance < least:
                least, chosen = distance, child
        node = chosen
    least, best = FAR, 0
    for pattern in range(tree[node, 0], tree[node, 1]):
        distance = _distance(patch, bits, pattern, hard_extra)
        if distance < least:
            least, best = distance, pattern
    return best, least


@kernel()
def _mark_mixed(model: Codes, i: int, j: int, plan: Ints, depth: int, void: int, rows: Codes) -> None:
    """Sets `rows[4, z]` above 0 if the patch centred on level z holds two bodies; the other rows are scratch.

    Bodies differ if a bit is set in one and clear in another. Each loop is plain enough to run on vector units.
    """
    height, half, nothing = model.shape[2], depth // 2, np.uint8(void)
    ones, zeros, any_ones, any_zeros, mixed = rows[0, half:], rows[1, half:], rows[2], rows[3], rows[4]
    for k in range(height):
        ones[k] = zeros[k] = any_ones[k] = any_zeros[k] = 0
    for column in range(len(plan)):
        x, y = i + plan[column, 0], j + plan[column, 1]
        if 0 <= x < model.shape[0] and 0 <= y < model.shape[1]:
            cells = model[x, y]
            for k in range(height):
                body = np.uint8(cells[k] & BODY)
                counts = np.uint8(0 if body == nothing else BODY)
                ones[k] |= body & counts
                zeros[k] |= ~body & counts
    for level in range(depth):
        ones, zeros = rows[0, level:], rows[1, level:]
        for k in range(height):
            any_ones[k] |= ones[k]
            any_zeros[k] |= zeros[k]
    for k in range(height):
        mixed[k] = any_ones[k] & any_zeros[k]


@kernel()
def match_patches(
    model: Codes, patterns: Patterns, stride: Ints, match: Ints, cost: Ints, anchored: Bools, first: int, end: int,
    step: int, void: int, hard_extra: int, seed: np.uint64,
) -> int:  # fmt: skip
    """Improves the matches of the patches in rows `first` to `end`, visited in the direction of `step`.

    Returns their summed distance. A patch of one body has nothing to gain and is left `UNMATCHED`.
    """
    bits, origin, images, seen_at = patterns.bits, patterns.origin, patterns.images, patterns.seen_at
    plan, depth, tree, shear = patterns.plan, patterns.depth, patterns.tree, patterns.shear
    cells = np.empty(64 * bits.shape[1], np.uint8)
    eights, patch = cells.view(np.uint64), np.empty((bits.shape[1], bits.shape[2] + 2), np.uint64)
    rows = np.zeros((5, model.shape[2] + depth), np.uint8)
    _, ny, nz = match.shape
    total = 0
    for a in range(first if step > 0 else end - 1, end if step > 0 else first - 1, step):
        for b in range(0 if step > 0 else ny - 1, ny if step > 0 else -1, step):
            _mark_mixed(model, a * stride[0], b * stride[1], plan, depth, void, rows)
            for c in range(0 if step > 0 else nz - 1, nz if step > 0 else -1, step):
                if not rows[4, c * stride[2]]:
                    match[a, b, c] = UNMATCHED
                    continue
                _read_patch(model, a * stride[0], b * stride[1], c * stride[2], plan, depth, cells, eights, patch)
                best = match[a, b, c]
                least = _distance(patch, bits, max(best, 0), hard_extra) + FAR * (best < 0)
                settled = best >= 0 and least == cost[a, b, c]
                for axis in range(3):  # propagation: what the patch before suggests for this one
                    x, y, z = step * (axis == 0), step * (axis == 1), step * (axis == 2)
                    before = b - y - x * shear * stride[0]
                    if least > 0 and first <= a - x < end and 0 <= before < ny and 0 <= c - z < nz:
                        other = match[a - x, before, c - z]
                        if other >= 0:
                            other = _moved(origin, images, seen_at, other, x * stride[0], y * stride[1], z * stride[2])
                        distance = _distance(patch, bits, max(other, 0), hard_extra)
                        if other >= 0 and distance < least:
                            least, best = distance, other
                if least > NEAR_ENOUGH and not settled:
                    other, distance = _nearest_in_cluster(patch, bits, tree, hard_extra)
                    if distance < least:
                        least, best = distance, other
                state = seed + np.uint64((a * ny + b) * nz + c)
                image = origin[best, 0]
                radius = max(images[image, 1], images[image, 2], images[image, 3]) // 2
                while least > NEAR_ENOUGH and radius > 0:  # random search, in a shrinking window around the best so far
                    state = scramble(state)
                    x = below(state, 2 * radius + 1) - radius
                    y = below(state >> np.uint64(16), 2 * radius + 1) - radius
                    z = below(state >> np.uint64(32), 2 * radius + 1) - radius
                    other = _moved(origin, images, seen_at, best, x, y, z)
                    distance = _distance(patch, bits, max(other, 0), hard_extra)
                    if other >= 0 and distance < least:
                        least, best = distance, other
                    radius //= 2
                match[a, b, c], cost[a, b, c] = best, least
                anchored[a, b, c] = False
                for word in range(len(patch)):
                    anchored[a, b, c] |= patch[word, -1] != 0
                total += least
    return total


@kernel()
def paste_along(
    model: Codes, pasted: Bools, patterns: Patterns, path: Ints, draws: int, void: int, hard_extra: int, seed: np.uint64
) -> None:
    """At each centre on `path`, pastes the best of `draws` random patterns and of the nearest cluster.

    Cells that are hard, void or pasted already stay, and so they condition the patches that follow.
    """
    bits, seen_at, plan, depth = patterns.bits, patterns.seen_at, patterns.plan, patterns.depth
    cells = np.empty(64 * bits.shape[1], np.uint8)
    eights, patch = cells.view(np.uint64), np.empty((bits.shape[1], bits.shape[2] + 2), np.uint64)
    state = seed
    for place in range(len(path)):
        i, j, k = path[place, 0], path[place, 1], path[place, 2]
        _read_patch(model, i, j, k, plan, depth, cells, eights, patch)
        least, best = FAR, -1
        for _ in range(draws):  # drawn by position, so that a frequent pattern wins a tie as often as it should
            state = scramble(state)
            other = seen_at[below(state, len(seen_at))]
            distance = _distance(patch, bits, max(other, 0), hard_extra)
            if other >= 0 and distance < least:
                least, best = distance, other
                if least == 0:
                    break
        if least > 0:
            other, distance = _nearest_in_cluster(patch, bits, patterns.tree, hard_extra)
            if distance < least:
                best = other
        for column in range(len(plan)):
            x, y = i + plan[column, 0], j + plan[column, 1]
            if 0 <= x < model.shape[0] and 0 <= y < model.shape[1]:
                for c in range(depth):
                    z, body = k - depth // 2 + c, patterns.cells[best, column * depth + c]
                    if 0 <= z < model.shape[2] and body != void and not pasted[x, y, z]:
                        pasted[x, y, z] = True
                        if model[x, y, z] < void or model[x, y, z] == BLANK:
                            model[x, y, z] = body
