import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from graben_builtins.gosim import sources
from graben_builtins.gosim.options import GosimOptions
from graben_builtins.gosim.patches import Patches
from graben_builtins.gosim.patterns import LEAF, build_patterns
from graben_builtins.gosim.steps import expect, maximise
from graben_builtins.voxels.cells import HARD
from graben_interfaces import GridSection
from support.voxels import folded_beds

IMAGE = folded_beds((20, 18, 16), classes=5, thickness=3)
BOX = (5, 5, 5)


def lattice(shape):
    source = sources.Source((IMAGE,), BOX)
    return Patches.over(shape, source, build_patterns(source, 5, np.random.default_rng(0)), 2)


def test_the_database_holds_each_window_once():
    patterns, windows = lattice(IMAGE.shape).patterns, sliding_window_view(IMAGE, BOX).reshape(-1, 125)
    assert (patterns.cells[patterns.seen_at] == windows).all()
    assert len(patterns.cells) == len(np.unique(windows, axis=0))
    assert (sliding_window_view(IMAGE, BOX)[tuple(patterns.origin[:, 1:].T)].reshape(-1, 125) == patterns.cells).all()


def test_each_pattern_is_in_the_cluster_of_its_nearest_centre():
    patterns = lattice(IMAGE.shape).patterns
    for first, end, first_child, end_child, _ in patterns.tree:
        assert first_child < end_child or 0 < end - first <= LEAF
        children = patterns.tree[first_child:end_child]
        for index, (low, high, *_) in enumerate(children):
            distances = (patterns.cells[low:high, None] != patterns.cells[children[:, 4]]).sum(axis=2)
            assert (distances[:, index] == distances.min(axis=1)).all()


def test_the_search_reports_weighted_hamming_distances_near_the_least():
    rng = np.random.default_rng(1)
    model = np.where(rng.random(IMAGE.shape) < 0.1, rng.integers(0, 5, IMAGE.shape), IMAGE).astype(np.uint8)
    hard = rng.random(model.shape) < 0.2
    patches = lattice(model.shape)
    for step in (1, -1, 1):
        expect(model | np.uint8(HARD) * hard, [patches], 5, GosimOptions(hard_weight=3), step, rng)
    windows, weights = (
        sliding_window_view(np.pad(values, 2), BOX)[::2, ::2, ::2].reshape(-1, 1, 125)
        for values in (model, 1 + 2 * hard)
    )
    distances = ((windows != patches.patterns.cells) * weights.astype(np.uint8)).sum(axis=2)
    matched = patches.match.ravel() >= 0
    assert matched.mean() > 0.9
    assert (distances[matched, patches.match.ravel()[matched]] == patches.cost.ravel()[matched]).all()
    assert patches.cost.ravel()[matched].sum() < 1.1 * distances[matched].min(axis=1).sum()


def test_voting_removes_noise():
    rng = np.random.default_rng(2)
    model = np.where(rng.random(IMAGE.shape) < 0.15, rng.integers(0, 5, IMAGE.shape), IMAGE).astype(np.uint8)
    patches = lattice(model.shape)
    expect(model, [patches], 5, GosimOptions(), 1, rng)
    maximise(model, np.ascontiguousarray(np.argwhere(model[..., 0] < 5)), [patches], np.full(5, 0.2), 0, False, rng)
    assert (model != IMAGE).mean() < 0.03


def test_expansion_keeps_the_section_and_moves_only_contacts():
    section = IMAGE[:, 0]
    slab = sources.expand(section, 5, np.random.default_rng(0))
    assert (slab[:, 2] == section).all() and 0 < (slab[:, 1] != section).mean() < (slab[:, 0] != section).mean()
    for layer, inner in ((0, 1), (1, 2), (3, 2), (4, 3)):
        around = sliding_window_view(np.pad(slab[:, inner], 1, mode="edge"), (3, 3))
        assert (around == slab[:, layer, :, None, None]).any(axis=(2, 3)).all()


@pytest.mark.parametrize("step", [(1, 0), (1, 1), (0, 1), (1, -1)])
def test_a_section_drawn_backward_gives_the_same_strip(step):
    columns, codes = 30 + np.outer(np.arange(20), step), IMAGE[:, 0]
    forward, backward = (sources.strips_by_direction([GridSection("", columns[::s], codes[::s])]) for s in (1, -1))
    assert list(forward) == list(backward) == [[(1, 0), (1, 1), (0, 1), (1, -1)].index(step)]
    assert all((piece == codes).all() for strips in (forward, backward) for (piece,) in strips.values())
