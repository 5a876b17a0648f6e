import numpy as np
import pytest

from graben.core.execution import LocalExecutor
from graben.modelling.horizons import tiles
from graben_interfaces import Monitor, PluginError, Sites, Surface

SITES = Sites.labelled(np.arange(50.0).reshape(25, 2), site=[3, 24], fault=[0, 0], wall=[1, -1])


class Ramp(Surface):
    predicts_in_tiles = True

    def __init__(self):
        self.requests = []

    def predict(self, sites):
        self.requests.append(len(sites))
        return sites.xy[:, 0] + 100 * sites.wall_of(0)


@pytest.fixture(autouse=True)
def small_tiles(monkeypatch):
    monkeypatch.setattr(tiles, "TILE_SITES", 10)


def test_tiles_cover_the_sites_in_order_and_report_progress():
    surface, steps = Ramp(), []
    values = tiles.predict_in_tiles(surface, SITES, LocalExecutor(), Monitor(lambda _, *step: steps.append(step)))
    assert np.array_equal(values, Ramp().predict(SITES))
    assert surface.requests == [10, 10, 5] and steps == [(0, 3), (1, 3), (2, 3), (3, 3)]


def test_a_surface_that_does_not_ask_for_tiles_gets_one_request():
    surface = Ramp()
    surface.predicts_in_tiles = False
    tiles.predict_in_tiles(surface, SITES, LocalExecutor(), Monitor())
    assert surface.requests == [25]


def test_no_variance_stays_none():
    assert tiles.variance_in_tiles(Ramp(), SITES, LocalExecutor(), Monitor()) is None


def test_a_tile_of_nan_is_refused():
    surface = Ramp()
    surface.predict = lambda sites: np.where(sites.xy[:, 0] > 45, np.nan, 0)
    with pytest.raises(PluginError, match="one finite value per site"):
        tiles.predict_in_tiles(surface, SITES, LocalExecutor(), Monitor())
