"""Nodes per second with 2,000 samples, 24 neighbours and 53 faults, against PyKrige's C back end without faults.

Both get the same spherical variogram. PyKrige uses one core and we use all, so the ratio per CPU second is given too.
Run: python tests/benchmarks/kriging_nodes.py
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from pykrige.ok import OrdinaryKriging

sys.path.insert(0, str(Path(__file__).parents[1]))
from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben.structure.faults import sites_at
from graben_interfaces import Monitor
from support.benchmarks import SMALL, record
from support.kriging import ORIGIN, random_field

SAMPLES, NEIGHBOURS, CELL, ROUNDS = 2000, 24, 120 if SMALL else 40, 1 if SMALL else 7
VARIOGRAM = {"variogram": "spherical", "sill": 400.0, "range": 4000.0, "nugget": 0.0}
SETTINGS = {
    "nearest seeds, no drift": {"sectors": 1, "taper": False, "drift": "none"},
    "sectors and taper, no drift": {"drift": "none"},
    "sectors, taper and drift": {},
}


def best_times(*works):
    """Per piece of work, the least wall and CPU seconds over some rounds, taken in turn so that all share any load."""
    times = []
    for work in works * ROUNDS:
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return np.reshape(times, (ROUNDS, len(works), 2)).min(0)


def compare(label, field, network, samples, registry):
    grid = np.stack(np.meshgrid(*(np.arange(0, size, CELL) for size in field.size)), -1).reshape(-1, 2)
    nodes = sites_at(network, ORIGIN + grid)[0]
    distinct = np.unique(samples.sites.xy, axis=0, return_index=True)[1]
    parameters = {"psill": VARIOGRAM["sill"], "range": VARIOGRAM["range"], "nugget": 0.0}
    peer = OrdinaryKriging(*(samples.sites.xy[distinct] - ORIGIN).T, samples.values[distinct], "spherical", parameters)
    works = [partial(peer.execute, "points", *(nodes.xy - ORIGIN).T, backend="C", n_closest_points=NEIGHBOURS)]
    for settings in SETTINGS.values():
        choice = InterpolatorChoice(name="kriging", neighbours=NEIGHBOURS, **VARIOGRAM, **settings)
        works.append(partial(resolve_method(choice, {}, registry).fit(samples, network, Monitor()).predict, nodes))
    for work in works[1:]:
        work()  # loads the kernels
    theirs, *ours = best_times(*works)
    print(f"{label}, {len(nodes):,} nodes. PyKrige: {len(nodes) / theirs[0]:,.0f} a second")
    for name, times in zip(SETTINGS, ours, strict=True):
        wall, cpu = theirs / times
        record(
            f"kriging {len(nodes):,} nodes from {label}, 53 faults: {name}", times[0], "PyKrige, no faults", theirs[0]
        )
        print(f"  {name}: {len(nodes) / times[0]:,.0f} a second, {wall:.1f} x PyKrige ({cpu:.1f} x per CPU second)")


def main():
    field, registry = random_field(53), Registry.installed()
    network = field.network(spacing=60, heights=False)
    compare(f"{SAMPLES:,} picks", field, network, field.samples(SAMPLES + 100)[:SAMPLES], registry)
    network = field.network(spacing=60)
    samples = field.samples(SAMPLES, network)[-SAMPLES:]
    compare(
        f"{(~samples.on_cutoff).sum()} picks and {samples.on_cutoff.sum():,} cut-off points",
        field,
        network,
        samples,
        registry,
    )


if __name__ == "__main__":
    main()
