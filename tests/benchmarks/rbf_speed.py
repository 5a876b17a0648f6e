"""The time of an RBF fit with faults, as a ratio to SciPy and ferreus-rbf without them, and to our fit with no drift.

All get the same number of points, the thin-plate kernel and a plane; the iterative ones a tolerance of 0.1 mm. Each
time is the least of a few runs, taken in turn. Ours includes making the drift and the cross-validation.
Run: python tests/benchmarks/rbf_speed.py [scipy] [ferreus] [table2]
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator as DenseRbf

sys.path.insert(0, str(Path(__file__).parents[1]))
from graben_interfaces import Samples
from support.benchmarks import SMALL, record
from support.fault_networks import fit, picks
from support.kriging import ORIGIN, folds, random_field

TOLERANCE = 1e-4
# Holes, faults and constraints of the paper's Tables 1 and 2, and its seconds without and with the drift.
TABLE_2 = [
    (4, 2, 357, 0.03, 0.03),
    (6, 2, 385, 0.03, 0.04),
    (94, 27, 1573, 0.55, 0.64),
    (106, 22, 2742, 2.42, 2.54),
    (100, 53, 3912, 5.94, 6.53),
    (104, 38, 8354, 49.85, 52.09),
]


def case(count, holes, faults):
    """Exactly `count` samples, of which about `holes` are picks and the rest cut-off points."""
    field = random_field(faults)
    network = field.network(spacing=2 * sum(lens.length for lens in field.lenses) / (count - holes))
    samples = field.samples(holes + count // 20, network)
    return samples[np.arange(len(samples) - count, len(samples))], network


def unfaulted(samples):
    """The same positions on the horizon before faulting, with the two walls of vertical faults moved apart."""
    xy = samples.sites.xy + samples.sites.walls.sum(axis=1)[:, None] * 1.0
    return Samples(picks(xy, folds(xy)).sites, folds(xy), samples.on_cutoff)


def best_times(jobs, runs):
    """Per job the least wall and CPU seconds, after one run to load the kernels."""
    times = np.zeros((runs + 1, len(jobs), 2))
    for run, (index, job) in ((run, pair) for run in range(runs + 1) for pair in enumerate(jobs)):
        wall, cpu = time.perf_counter(), time.process_time()
        job()
        times[run, index] = time.perf_counter() - wall, time.process_time() - cpu
    return times.min(axis=0)


def scattered(count):
    """For the peers, which this suits better than our lines of cut-off points."""
    xy = np.random.default_rng(0).uniform(0, (9500, 5800), (count, 2))
    return xy, folds(xy + ORIGIN)[:, None]


def scipy():
    count = 2500 if SMALL else 8354
    jobs = [partial(fit, *case(count, 104, 50), tolerance=TOLERANCE), partial(DenseRbf, *scattered(count))]
    ours, theirs = best_times(jobs, 1)[:, 0]
    print(f"{count} samples: {ours:.2f} s with 50 faults, SciPy {theirs:.2f} s with none", flush=True)
    record(f"RBF fit, {count:,} samples, 50 faults", ours, "SciPy, no faults", theirs)


def ferreus():
    from ferreus_rbf import RBFInterpolator
    from ferreus_rbf import interpolant_config as config

    accuracy = config.FittingAccuracy(TOLERANCE, config.FittingAccuracyType.Absolute)
    settings = config.InterpolantSettings(config.RBFKernelType.ThinPlateSpline, fitting_accuracy=accuracy)
    print("samples  ours, 50 faults  ferreus-rbf, none  wall ratio  CPU ratio")
    for count, holes, runs in ((8354, 104, 4), (100_000, 94_000, 1))[: 1 if SMALL else 2]:
        samples, network = case(count, holes, 50)
        peer = partial(RBFInterpolator, *scattered(count), settings)
        ours, theirs = best_times([partial(fit, samples, network, tolerance=TOLERANCE), peer], runs)
        wall, cpu = ours / theirs
        print(f"{count:7}  {ours[0]:13.2f} s  {theirs[0]:15.2f} s  {wall:10.2f}  {cpu:9.2f}", flush=True)
        record(f"RBF fit, {count:,} samples, 50 faults", ours[0], "ferreus-rbf, no faults", theirs[0])


def table2():
    print("samples  faults  no drift     drift  overhead  paper's seconds")
    for holes, faults, count, *paper in TABLE_2[: 3 if SMALL else None]:
        samples, network = case(count, holes, faults)
        jobs = [partial(fit, unfaulted(samples), kernel="cubic"), partial(fit, samples, network, kernel="cubic")]
        plain, faulted = best_times(jobs, 3)[:, 0]
        print(f"{count:7}  {faults:6}  {plain:6.3f} s  {faulted:6.3f} s  {faulted / plain - 1:8.0%} ", *paper)
        record(f"RBF fit, {count:,} samples, {faults} faults", faulted, "the same, no drift", plain)


if __name__ == "__main__":
    parts = {"scipy": scipy, "ferreus": ferreus, "table2": table2}
    for name in sys.argv[1:] or parts:
        parts[name]()
