from itertools import pairwise, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from graben_builtins.gosim.noise import Noise
from graben_builtins.gosim.proportions import balance, blend_shares
from graben_builtins.gosim.steering import Guide, krige_columns
from graben_builtins.gosim.variogram import EXPONENT
from graben_builtins.voxels.cells import HARD
from graben_builtins.voxels.layering import enforce_sequence


@given(st.lists(st.sampled_from([0, 1, 2, 0, 1, 2, 3, HARD, HARD + 1, HARD + 2]), min_size=1, max_size=7))
def test_the_sequence_is_enforced_with_the_fewest_changes(column):
    def cost(cells):
        layers = [cell % HARD for cell in cells if cell != 3]
        return sum(lower < upper for lower, upper in pairwise(layers)), sum(np.not_equal(cells, column))

    model = np.array([[column]], np.uint8)
    enforce_sequence(model, (0, 1, 2))
    choices = [(0, 1, 2) if cell < 3 else (cell,) for cell in column]
    assert all(cell in allowed for cell, allowed in zip(model[0, 0], choices, strict=True))
    assert cost(model[0, 0].tolist()) == min(map(cost, product(*choices)))


def test_balance_gives_the_wanted_numbers():
    scores, wanted = np.random.default_rng(0).normal(size=(4000, 4)), np.array([2400, 1000, 500, 100])
    assert abs(np.bincount((scores + balance(scores, wanted, 5)).argmax(axis=1)) - wanted).max() < 60
    assert abs(balance(scores, wanted, 0.25)).max() == 0.25


def test_unstated_shares_divide_the_rest():
    assert np.allclose(blend_shares(np.array([0.2, 0.6, 0.2]), np.array([0.6, np.nan, np.nan])), [0.6, 0.3, 0.1])


def test_the_start_is_ordinary_kriging():
    rng = np.random.default_rng(0)
    columns, site = rng.integers(0, 30, (7, 2)), np.array([[14, 11]])
    values = rng.normal(size=(7, 9, 2)).astype(np.float32) / 2
    flat, silent = np.zeros((0, 0, 0, 2), np.float32), np.zeros((32, 32, 32, 3), np.float32)
    guide = Guide(columns, values, np.zeros((7, 9), np.float32), flat, np.diag([1.0, 4.0]), 1.0, 1e3)
    span, rows = np.array([[0, 8]]), np.arange(7, dtype=np.int32)[None]
    scores, deviation = krige_columns(span, site, rows, guide, Noise(silent, np.full(3, 9.0), silent))

    def variogram(a, b):
        return np.linalg.norm((a[:, None] - b) * [1, 2], axis=2) ** EXPONENT

    system = np.block([[variogram(columns, columns), np.ones((7, 1))], [np.ones(7), 0]])
    side = np.r_[variogram(columns, site)[:, 0], 1]
    weights = np.linalg.solve(system, side)
    assert np.allclose(scores[0], np.tensordot(weights[:7], values, 1), atol=1e-3)
    assert np.allclose(deviation, np.sqrt(weights @ side), atol=1e-3)
