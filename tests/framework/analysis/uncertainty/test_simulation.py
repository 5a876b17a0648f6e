import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import special
from scipy.spatial.distance import cdist

from graben.analysis.uncertainty.nodes import spread_nodes
from graben.analysis.uncertainty.sequential import ErrorField, Path
from graben.analysis.uncertainty.variograms import Variogram, likely_variograms
from support.trust import ORIGIN, SIZE, Waves, scatter

AREA = shapely.box(*ORIGIN, *(ORIGIN + SIZE))
NONE = np.empty(0)


def draw(path, variogram, count=1500, lean=0.0, scale=1.0):
    return ErrorField(path, variogram).draw(np.full(count, scale), np.full(count, lean), np.random.default_rng(0))


def kriged(variogram, holes, nodes):
    """The weights and the error covariance of ordinary kriging with all holes."""
    system = np.pad(variogram(cdist(holes, holes)), (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([variogram(cdist(holes, nodes)), np.ones(len(nodes))])
    weights = np.linalg.solve(system, right)
    return weights[:-1].T, weights.T @ right - variogram(cdist(nodes, nodes))


@pytest.mark.parametrize("smoothness", [0.5, 1.5, 2.5, 6.5])
def test_the_variogram_is_materns(smoothness):
    lag = np.linspace(1, 900, 20)
    r = np.sqrt(2 * smoothness) * lag / 300
    expected = 1 - 2 ** (1 - smoothness) / special.gamma(smoothness) * r**smoothness * special.kv(smoothness, r)
    assert Variogram(smoothness, 300)(lag) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("variogram", [Variogram(0.5, 900), Variogram(1.5, 900), Variogram(2.5, 200, 1.0)])
def test_realizations_vanish_at_holes_and_vary_as_kriging_theory_says(variogram):
    holes, nodes = scatter(0, 50), spread_nodes(AREA, 800)
    xy = np.vstack([holes, nodes, holes[:10]])
    errors = draw(Path.through(xy, np.zeros(len(xy)), 50, NONE, NONE), variogram)
    covariance = kriged(variogram, holes, nodes)[1]
    assert np.abs(errors[-10:]).max() < 1e-4
    assert np.median(errors[:-10].std(1) / np.sqrt(covariance.diagonal())) == pytest.approx(1, abs=0.05)
    assert errors[:-10].mean(0).std() == pytest.approx(np.sqrt(covariance.mean()), 0.2)


def test_a_lean_of_one_centres_on_the_kriged_thickness():
    holes, nodes, variogram = scatter(0, 8), scatter(1, 10), Variogram(1.5, 900)
    values = Waves(0, 3, 1)(holes)
    path = Path.through(np.vstack([holes, nodes]), np.r_[values, np.full(10, 2.0)], 8, NONE, NONE)
    expected = kriged(variogram, holes, nodes)[0] @ values - 2
    assert draw(path, variogram, 1, lean=1, scale=0)[:, 0] == pytest.approx(expected, abs=1e-5)


def test_holes_that_only_bound_the_thickness_are_honoured():
    holes, bounded = scatter(0, 10), scatter(1, 3)
    lowest, highest = np.array([-np.inf, 0, -0.1]), np.array([0.2, np.inf, 0.1])
    xy = np.vstack([holes, bounded, scatter(2, 100), bounded])
    errors = draw(Path.through(xy, Waves(0, 3, 1)(xy), 10, lowest, highest), Variogram(1.5, 900), lean=0.5)[-3:]
    assert (errors.min(1) > lowest - 1e-4).all() and (errors.max(1) < highest + 1e-4).all()
    assert errors.std(1).min() > 0.02


def test_the_data_choose_the_variogram():
    xy = scatter(0, 600)
    smooth, rough = (likely_variograms(xy, Waves(0, 3, 1, nu, count=1000)(xy), 5) for nu in (2.5, 0.5))
    assert min(one.smoothness for one in smooth) >= 1.5 and max(one.smoothness for one in rough) == 0.5
    assert len(set(likely_variograms(xy[:6], Waves(0, 3, 1)(xy[:6]), 5))) == 5  # few holes leave it open


@given(angle=st.floats(0, 180), width=st.sampled_from([2, 50, 2000]), skip=st.integers(0, 50))
def test_nodes_cover_any_polygon_evenly(angle, width, skip):
    strip = shapely.affinity.rotate(shapely.Polygon(np.add(ORIGIN, [(0, 0), (3000, 0), (0, width)])), angle)
    nodes = spread_nodes(strip, 500, skip)
    assert len(nodes) == pytest.approx(500, 0.1) and shapely.contains_xy(strip, *nodes.T).all()
    assert strip.centroid.distance(shapely.Point(nodes.mean(0))) < 60
