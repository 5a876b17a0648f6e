"""What dip readings gain: on generated folds, and by leaving outcrops out at Alès.

Alès is read from ../shared/data, and is left out if that is missing. Run: python tests/benchmarks/horizons_dips.py
"""

import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator

sys.path.insert(0, str(Path(__file__).parents[1]))
from graben.io.inputs import read_picks
from graben.io.inputs.orientations import read_orientations
from graben.io.project.sources import Source
from support.files import Desk
from support.surfaces import METHODS, at, fit, folds, readings, rms, samples, scatter, slopes_of

ALES = Path(__file__).resolve().parents[3] / "shared/data/ales"


def on_folds(name, seed):
    """The error with 8 holes and 60 readings that err by a degree, over that of SciPy's spline through the holes."""
    holes, places, probes = np.split(scatter(1068, seed), [8, 68])
    slopes = slopes_of(folds, places) + np.random.default_rng(seed + 100).normal(0, np.radians(1), places.shape)
    surface = fit(name, samples(holes, folds(holes)), orientations=readings(places, slopes))
    return rms(at(surface, probes) - folds(probes)) / rms(RBFInterpolator(holes, folds(holes))(probes) - folds(probes))


def left_out_at_ales(name, with_dips):
    """The error at each mapped point when its formation's contact is fitted without it, and without faults."""
    job, errors = Desk(ALES).job, []
    for formation in ("CARBO", "TRIAS", "LIAS"):
        where = {"formation": formation}
        xyz = read_picks(job, Source(file="2018_interf.csv", where=where)).xyz
        dips = read_orientations(job, Source(file="2018_orient_clust_n_init5_0.csv", where=where))
        for index, point in enumerate(xyz):
            others = np.delete(xyz, index, axis=0)
            surface = fit(name, samples(others[:, :2], others[:, 2]), orientations=dips if with_dips else None)
            errors.append(point[2] - at(surface, point[:2])[0])
    return np.array(errors)


if __name__ == "__main__":
    for name in METHODS:
        print(f"folds, {name}: {np.mean([on_folds(name, seed) for seed in range(10)]):.3f} of the spline's error")
    for name in METHODS[:2] if ALES.is_dir() else ():
        for with_dips in (False, True):
            errors = left_out_at_ales(name, with_dips)
            figures = f"RMSE {rms(errors):.0f} m, median {np.median(np.abs(errors)):.0f} m, {len(errors)} points"
            print(f"Alès, {name} {'with' if with_dips else 'without'} dips: {figures}")
