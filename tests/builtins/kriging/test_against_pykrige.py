from dataclasses import dataclass

import numpy as np
import pytest
from pykrige.ok import OrdinaryKriging
from pykrige.uk import UniversalKriging
from scipy.special import gamma, kv

from graben_builtins.kriging.filters import NoFilter
from graben_builtins.kriging.interpolator import Kriging
from graben_interfaces import DriftBasis, DriftPrior, FitContext, Sites
from support.kriging import ORIGIN, folds, plain, random_field

RNG = np.random.default_rng(0)
XY, NODES = RNG.uniform(0, 3000, (120, 2)).round(2), RNG.uniform(-200, 3200, (150, 2)).round(2)
XY, NODES = XY + ORIGIN - ORIGIN, NODES + ORIGIN - ORIGIN
Z = folds(ORIGIN + XY) + RNG.normal(0, 0.5, len(XY))
MODEL = {"sill": 150.0, "range": 1800.0, "nugget": 0.7}
THEIRS = {"psill": 150.0, "range": 1800.0, "nugget": 0.7}


def matern(_, lags):
    x = np.maximum(3 * np.sqrt(2 * 1.3) * lags / 1800, 1e-12)
    return 0.7 + 150 * (1 - 2**-0.3 / gamma(1.3) * x**1.3 * kv(1.3, x))


MODELS = {
    "spherical": (MODEL, ("spherical", THEIRS)),
    "exponential": (MODEL | {"nugget": 0.0}, ("exponential", THEIRS | {"nugget": 0.0})),
    # Their Gaussian is exp(-(7 h / 4 range)²) and ours exp(-3 (h / range)²).
    "gaussian": (MODEL, ("gaussian", THEIRS | {"range": 1800 * 7 / 4 / np.sqrt(3)})),
    "power": (
        {"sill": 0.01, "range": 1.0, "exponent": 1.4},
        ("power", {"scale": 0.01, "exponent": 1.4, "nugget": 0.0}),
    ),
    "matern": (MODEL | {"smoothness": 1.3}, ("custom", [0], matern)),
}


def assert_equal(theirs, drift=None, **options):
    network = random_field(5, (3000.0, 3000.0)).network()
    context = FitContext(network, drift, NoFilter().rules(network))
    surface = Kriging({"sectors": 1, "taper": False, **options}).fit(plain(ORIGIN + XY, Z), context)
    nodes = Sites.plain(ORIGIN + NODES)
    np.testing.assert_allclose(surface.predict(nodes), theirs[0], rtol=0, atol=1e-8)
    np.testing.assert_allclose(surface.variance(nodes), theirs[1], rtol=0, atol=1e-8)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("neighbours", [24, len(XY)])
def test_ordinary_kriging(model, neighbours):
    ours, theirs = MODELS[model]
    window = {"n_closest_points": neighbours} if neighbours < len(XY) else {}
    expected = OrdinaryKriging(*XY.T, Z, *theirs).execute("points", *NODES.T, backend="loop", **window)
    assert_equal(expected, variogram=model, neighbours=neighbours, **ours)


def test_anisotropy():
    peer = OrdinaryKriging(*XY.T, Z, "spherical", THEIRS, anisotropy_scaling=2.5, anisotropy_angle=90 - 25)
    expected = peer.execute("points", *NODES.T, backend="loop", n_closest_points=16)
    assert_equal(expected, variogram="spherical", neighbours=16, anisotropy=2.5, azimuth=25, **MODEL)


@pytest.mark.parametrize("trend", ["linear", "quadratic"])
def test_universal_kriging(trend):
    terms = [lambda x, y: x / 1e3, lambda x, y: y / 1e3]
    if trend == "quadratic":
        terms += [lambda x, y: x * x / 1e6, lambda x, y: x * y / 1e6, lambda x, y: y * y / 1e6]
    peer = UniversalKriging(*XY.T, Z, "spherical", THEIRS, drift_terms=["functional"], functional_drift=terms)
    assert_equal(peer.execute("points", *NODES.T), variogram="spherical", neighbours=len(XY), trend=trend, **MODEL)


@dataclass
class FreeStep(DriftBasis):
    priors = (DriftPrior(0, np.zeros(1), None),)

    def columns(self, sites):
        return np.sign(sites.xy[:, :1] - ORIGIN[0] - 1400)


def test_external_drift():
    steps = [np.sign(xy[:, 0] - 1400) for xy in (XY, NODES)]
    peer = UniversalKriging(*XY.T, Z, "spherical", THEIRS, drift_terms=["specified"], specified_drift=steps[:1])
    assert_equal(
        peer.execute("points", *NODES.T, specified_drift_arrays=steps[1:]), FreeStep(), variogram="spherical", **MODEL
    )
