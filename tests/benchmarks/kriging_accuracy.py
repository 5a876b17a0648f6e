"""Kriging's error over that of SciPy's fault-blind spline, and how often its 90% intervals hold the truth.

The horizon is synthetic, 9.5 by 5.8 km with 53 faults and 200 holes; each figure is the mean over some seeds.
Run: python tests/benchmarks/kriging_accuracy.py
"""

import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator

sys.path.insert(0, str(Path(__file__).parents[1]))
from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben_interfaces import Monitor
from support.benchmarks import SMALL, record
from support.kriging import ORIGIN, random_field

SEEDS, HOLES = range(1 if SMALL else 4), 200
SETTINGS = {
    "defaults": {},
    'drift = "none"': {"drift": "none"},
    'drift = "fault-potential"': {"drift": "fault-potential"},
    'seed_filter = "none"': {"seed_filter": "none"},
}


def score(seed, heights, settings, registry):
    field = random_field(53, seed=seed)
    network, probes = field.network(heights=heights), field.scatter(1500, seed=100 + seed)
    samples, picks, truth = field.samples(HOLES, network, seed), field.samples(HOLES, seed=seed), field.z(probes)
    method = resolve_method(InterpolatorChoice(name="kriging", **settings), {}, registry)
    surface = method.fit(samples, network, Monitor())
    errors = surface.predict(probes) - truth
    blind = RBFInterpolator(picks.sites.xy - ORIGIN, picks.values)(probes.xy - ORIGIN) - truth
    held = np.mean(np.abs(errors) < 1.645 * np.sqrt(surface.variance(probes)))
    return np.sqrt(np.mean(errors**2)), np.sqrt(np.mean(blind**2)), held


def main():
    registry = Registry.installed()
    for heights in (True, False):
        lines = f"cut-off lines {'with' if heights else 'without'} elevations"
        for name, settings in SETTINGS.items():
            ours, blind, held = np.mean([score(seed, heights, settings, registry) for seed in SEEDS], axis=0)
            print(f"{lines}, {name}: RMSE {ours:.2f} m, {ours / blind:.2f} x the spline's; {held:.0%} in the interval")
            if not settings:
                record(f"kriging RMSE, 53 faults, {lines}", ours, "SciPy, no faults", blind, "m")


if __name__ == "__main__":
    main()
