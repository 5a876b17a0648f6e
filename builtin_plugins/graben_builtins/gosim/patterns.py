"""The pattern database: distinct patterns as bit planes, in a tree of clusters by Hamming distance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graben_builtins.gosim.sources import Source
from graben_builtins.jit import kernel
from graben_builtins.voxels.cells import below, scramble
from graben_interfaces import Codes, Ints

Words = NDArray[np.uint64]

BRANCHES = 8
LEAF = 24
MAX_PATTERNS = 300_000
_NO_WINDOWS = np.zeros((0, 0, 0), np.uint64)


class Patterns(NamedTuple):
    """cells: (n, template cells) with z fastest. bits: (n, words, planes) the same, one plane per bit of the class.

    origin: (n, 4) the image and corner where each pattern was seen. images: (m, 4) each image's first entry in
    `seen_at` and its count of corners on x, y, z. seen_at: the pattern at each corner of each image, or -1.
    tree: (nodes, 5) first and end pattern, first and end child, and the pattern at the cluster's centre.
    plan: (template columns, 2) their offsets on the grid from the patch's centre. depth: the template's height.
    """

    cells: Codes
    bits: Words
    origin: Ints
    images: Ints
    seen_at: Ints
    tree: Ints
    plan: Ints
    depth: int
    shear: int


def build_patterns(source: Source, bodies: int, rng: np.random.Generator) -> Patterns | None:
    """None if no image is as large as the template, or holds anything but void."""
    box = source.box
    images = [np.ascontiguousarray(image) for image in source.images]
    prints = [
        _fingerprints(image, np.array(box), bodies) if (np.array(image.shape) >= box).all() else _NO_WINDOWS
        for image in images
    ]
    starts = np.cumsum([0, *(p.size for p in prints)])
    distinct, first, seen_at = np.unique(
        np.concatenate([p.ravel() for p in prints]), return_index=True, return_inverse=True
    )
    # In order of first sight, not of fingerprint, so that the windows of each image stay together.
    kept = np.flatnonzero(distinct)
    if len(kept) > MAX_PATTERNS:
        kept = rng.choice(kept, MAX_PATTERNS, replace=False)
    if not len(kept):
        return None
    kept = kept[np.argsort(first[kept])]
    cells, origin = [], []
    for index, positions in enumerate(np.split(first[kept], np.searchsorted(first[kept], starts[1:-1]))):
        if not len(positions):
            continue
        corners = np.unravel_index(positions - starts[index], prints[index].shape)
        cells.append(np.lib.stride_tricks.sliding_window_view(images[index], box)[corners].reshape(-1, np.prod(box)))
        origin.append(np.column_stack([np.full(len(positions), index), *corners]))
    all_cells = np.concatenate(cells)
    bits = pack(all_cells, 4 if bodies < 16 else 7)
    order, tree = _cluster(bits, np.uint64(rng.integers(2**63)))
    number = np.full(len(distinct), -1, np.int32)
    number[kept[order]] = np.arange(len(kept))
    tree[:, 4] = number[kept[tree[:, 4]]]
    x, y = (np.indices(box[:2]).reshape(2, -1).T - np.array(box[:2]) // 2).T
    return Patterns(
        cells=all_cells[order],
        bits=bits[order],
        origin=np.concatenate(origin)[order].astype(np.int32),
        images=np.array([[start, *p.shape] for start, p in zip(starts, prints, strict=False)], np.int64),
        seen_at=number[seen_at],
        tree=tree,
        plan=np.column_stack([x, y + source.shear * x]).astype(np.int64),
        depth=box[2],
        shear=source.shear,
    )


def pack(cells: Codes, planes: int) -> Words:
    padded = np.pad(cells, [(0, 0), (0, -cells.shape[1] % 64)])
    by_plane = [np.packbits(padded >> plane & 1, axis=1, bitorder="little").view("<u8") for plane in range(planes)]
    return np.stack(by_plane, axis=-1)


@kernel(inline=True)
def count_bits(word: np.uint64) -> int:
    """The compiler turns this idiom into the processor's own instruction."""
    word = word - ((word >> np.uint64(1)) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64((word * np.uint64(0x0101010101010101)) >> np.uint64(56))  # type: ignore[return-value]


@kernel()
def _fingerprints(image: Codes, box: Ints, void: int) -> Words:
    """A 64-bit hash of the window at each corner; 0 where the window is all void."""
    nx, ny, nz = image.shape[0] - box[0] + 1, image.shape[1] - box[1] + 1, image.shape[2] - box[2] + 1
    runs = np.zeros((image.shape[0], image.shape[1], nz), np.uint64)
    for i in range(image.shape[0]):
        for j in range(image.shape[1]):
            for k in range(nz):
                run = np.uint64(0)
                for c in range(box[2]):
                    if image[i, j, k + c] != void:
                        run += scramble(np.uint64(256 * c + image[i, j, k + c]))
                runs[i, j, k] = run
    prints = np.zeros((nx, ny, nz), np.uint64)
    for i in range(nx):
        for j in range(ny):
            for a in range(box[0]):
                for b in range(box[1]):
                    factor = scramble(np.uint64(2**40 + a * box[1] + b)) | np.uint64(1)
                    for k in range(nz):
                        prints[i, j, k] += factor * runs[i + a, j + b, k]
    return prints


@kernel()
def _cluster(bits: Words, state: np.uint64) -> tuple[Ints, Ints]:
    """Splits the patterns around random centres, again and again. Returns their order by cluster, and the tree."""
    count = len(bits)
    order, sorted_part, label = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    tree = np.zeros((2 * count + BRANCHES, 5), np.int64)
    tree[0, 1] = count
    for place in range(count):
        order[place] = place
    centres = np.empty(BRANCHES, np.int64)
    node, nodes = 0, 1
    while node < nodes:
        first, end = tree[node, 0], tree[node, 1]
        if end - first > LEAF:
            share = (end - first) // BRANCHES
            for branch in range(BRANCHES):  # distinct centres, so that no cluster is empty and each is smaller
                state = scramble(state)
                centres[branch] = order[first + branch * share + below(state, share)]
            for place in range(first, end):
                least = 1 << 30
                for branch in range(BRANCHES):
                    distance = 0
                    for word in range(bits.shape[1]):
                        differs = np.uint64(0)
                        for plane in range(bits.shape[2]):
                            differs |= bits[order[place], word, plane] ^ bits[centres[branch], word, plane]
                        distance += count_bits(differs)
                    if distance < least:
                        least, label[place] = distance, branch
            tree[node, 2], tree[node, 3] = nodes, nodes + BRANCHES
            filled = first
            for branch in range(BRANCHES):
                tree[nodes, 0], tree[nodes, 4] = filled, centres[branch]
                for place in range(first, end):
                    if label[place] == branch:
                        sorted_part[filled] = order[place]
                        filled += 1
                tree[nodes, 1] = filled
                nodes += 1
            for place in range(first, end):
                order[place] = sorted_part[place]
        node += 1
    return order, tree[:nodes]
