import numpy as np
import pytest
from graben_vendor_example.inverse_distance import InverseDistance
from graben_vendor_example.listric import Listric
from graben_vendor_example.within_reach import WithinReach

from graben.testing import checks_for
from graben_interfaces import FOOT, HANGING, FaultNetwork, FitContext, Samples, Sites


@pytest.mark.parametrize(
    "check", [*checks_for(Listric), *checks_for(InverseDistance), *checks_for(WithinReach)], ids=str
)
def test_conformance(check):
    check()


def test_only_the_hanging_wall_rolls_over():
    trend, distances = Listric({"decay": np.log(4)}), np.array([0, 0.5, 1])
    assert trend.across(distances, HANGING) == pytest.approx([1, -1 / 3, -1])
    assert trend.across(distances, FOOT) == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(("reach", "expected"), [(None, 10), (20, 0)])
def test_the_weights_are_inverse_squares_among_the_admitted_seeds(reach, expected):
    samples = Samples(Sites.plain([[0, 0], [40, 0]]), np.array([0.0, 100.0]))
    context = FitContext(seed_rules=WithinReach({"reach": reach}).rules(FaultNetwork()))
    assert InverseDistance().fit(samples, context).predict(Sites.plain([[10, 0]])) == pytest.approx([expected])
