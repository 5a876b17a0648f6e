from types import SimpleNamespace

import numpy as np
import pytest

import graben
from support.networks import lens
from support.reports import awkward_project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The project with awkward names: built, then validated and compared."""
    folder = tmp_path_factory.mktemp("awkward")
    project, out = awkward_project(folder), folder / "out"
    model = graben.build(project, out)
    unvalidated = (out / "report.html").read_bytes()
    validation = graben.validate(project, out)
    graben.compare(project, out, interpolators=["rbf"])
    return SimpleNamespace(project=project, out=out, model=model, validation=validation, unvalidated=unvalidated)


@pytest.fixture(scope="session")
def faulted():
    """A level horizon with a normal, a reverse and a vertical fault, far from the origin. Throws are parabolas."""
    origin = np.array([38_500_000.0, 4_200_000.0])
    lines = [
        *lens("N", origin + np.array([200, 100]), origin + np.array([200, 900]), "normal", 20),
        *lens("R", origin + np.array([500, 900]), origin + np.array([500, 100]), "reverse", 12, heave=60),
        *lens("V", origin + np.array([800, 100]), origin + np.array([800, 900]), "vertical", 8),
    ]
    xy = origin + np.array([(east, north) for east in (20, 350, 650, 980) for north in (20, 500, 980)])
    points = np.c_[xy, np.zeros(len(xy))]
    return graben.model_horizon(points, lines, extent=[*origin, *(origin + 1000)], cell=8, name="top")
