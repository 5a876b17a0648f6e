"""format_1 holds a project and the model that format version 1 saved for it. Never regenerate these files.

Ten metres of coal lie on a floor at -100 m, which a normal fault with 20 m of heave lowers to -120 m in the east.
"""

from pathlib import Path

import numpy as np
import pytest

import graben

FOLDER = Path(__file__).parent / "format_1"


@pytest.fixture(scope="module", params=["saved model", "project file"])
def model(request):
    return graben.open_model(FOLDER) if request.param == "saved model" else graben.build(FOLDER / "project.toml")


def test_the_horizon(model):
    horizon = model.horizons["top"]
    west, gap, east = horizon.elevations([[200, 400], [500, 400], [800, 400]])
    assert (west, len(gap), east) == (pytest.approx([-100], abs=0.01), 0, pytest.approx([-120], abs=0.01))
    assert [(fault.name, fault.kind) for fault in horizon.network] == [("F1", "normal")]
    assert len(horizon.explain_seeds([450, 400], count=12)) == 12


def test_the_seam_and_its_uncertainty(model):
    (coal,) = model.seams.log_at([200, 400])
    assert (coal.unit, coal.thickness) == ("coal", pytest.approx(10, abs=0.01))
    assert model.summary()["units"]["coal"]["tonnes"] == pytest.approx(1.4 * 10 * 980e3, rel=0.01)
    assert model.uncertainty.volumes[0].p50 == pytest.approx(10 * 980e3, rel=0.01)
    assert {one.name for one in model.uncertainty.maps} == {"top", "coal"}


def test_the_voxels(model):
    coal = next(one.code for one in model.voxels.classes if one.name == "coal")
    layers = [np.flatnonzero(model.voxels.most_likely[column, 1] == coal).tolist() for column in (0, 7)]
    assert layers == [[4], [2]]
