"""The RBF's error away from its picks under several settings, and how often its 90% intervals hold the truth.

Each figure is a mean over random draws of the picks. The three public data sets are read from ../shared/data, and are
left out if it is missing. Run: python tests/benchmarks/rbf_accuracy.py [CASE ...]
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

sys.path.insert(0, str(Path(__file__).parents[1]))
from graben import FaultLine
from graben.core.area import Area
from graben.core.geometry.verticals import pierce
from graben.core.observations import Picks
from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.recipe import HorizonInputs, prepare_horizon
from graben.structure.faults import sites_at
from graben_interfaces import FaultNetwork, FitError, Mesh, Monitor
from support.benchmarks import SMALL, record
from support.fault_networks import fit, picks
from support.kriging import random_field

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
SEEDS, PROBES = range(1 if SMALL else 4), 2000
SETTINGS = {
    "defaults": {},
    "dip_change = 0": {"drift": {"name": "dislocation", "dip_change": 0}},
    'trend = "hermite"': {"faults": {"trend": "hermite"}},
    'trend = "hermite", shape = "dislocation"': {"faults": {"trend": "hermite", "shape": "dislocation"}},
    "fault-potential": {"drift": "fault-potential"},
    'fault-potential, epsilon = "auto"': {"drift": {"name": "fault-potential", "epsilon": "auto"}},
    'kernel and throw_prior = "auto"': {"kernel": "auto", "throw_prior": "auto"},
    "single_column, cubic": {"kernel": "cubic", "drift": {"name": "fault-potential", "single_column": True}},
}


def method_for(settings):
    options = {key: value for key, value in settings.items() if key != "faults"}
    return resolve_method(InterpolatorChoice(name="rbf", **options), {}, Registry.installed())


def coalfield(seed):
    field = random_field(53, seed=seed)
    network, probes = field.network(), field.scatter(PROBES, seed=100 + seed)
    return field.samples(100, network, seed), network, np.c_[probes.xy, field.z(probes)]


def from_points(xyz, lines, box, spacing, holes):
    """The first `holes` points more than 30 m from the faults' lines are picks, and those that follow are probes."""
    outlines = shapely.multilinestrings([shapely.LineString(line.points[:, :2]) for line in lines])
    xyz = xyz[shapely.contains_xy(box, xyz[:, :2])][: 2 * PROBES]
    xyz = xyz[~shapely.dwithin(outlines, shapely.points(xyz[:, :2]), 30)]
    inputs = HorizonInputs("top", Picks(xyz[:holes]), lines)
    data = prepare_horizon(inputs, Area(box, spacing, spacing), method_for({}), {}, Monitor())
    return data.samples, data.network, xyz[holes : holes + PROBES]


def drogon(seed):
    rows = np.loadtxt(DATA / "drogon/polygons/topvolantis.pol") * (1, 1, -1)
    ends = np.flatnonzero(rows[:, 0] == 999)
    lines = [FaultLine(f"F{k + 1}", ring[:-1]) for k, ring in enumerate(np.split(rows, ends + 1)[: len(ends)])]
    nodes = np.load(DATA / "drogon/surfaces/01_topvolantis_nodes.npz")["xyz"] * (1, 1, -1)
    field = shapely.multipoints(rows[rows[:, 0] != 999, :2]).convex_hull.buffer(500)
    return from_points(np.random.default_rng(seed).permutation(nodes), lines, field, 25.0, 100)


def volve(seed):
    features = json.loads((DATA / "volve/fault_polygons.geojson").read_text(encoding="utf-8"))["features"]
    rings = [shapely.get_coordinates(shapely.geometry.shape(feature["geometry"])) for feature in features]
    depths = np.fromfile(DATA / "volve/hugin_depth_25_m.float32", "<f4")
    rows, columns = np.divmod(np.random.default_rng(seed).permutation(np.flatnonzero(np.isfinite(depths))), 291)
    nodes = np.c_[432150 + 25.0 * columns, 6481500 - 25.0 * rows, -depths[rows * 291 + columns]]
    lines = [FaultLine(f"F{k + 1}", ring) for k, ring in enumerate(rings)]
    return from_points(nodes, lines, shapely.box(433400, 6477200, 436700, 6480000), 25.0, 300)


def capracotta(seed):
    table = np.genfromtxt(DATA / "capracotta/base_sil_cutoffs.csv", None, delimiter=",", names=True, encoding="utf-8")
    xyz, keys = np.c_[table["x"], table["y"], table["z"]], table[["fault", "kind", "wall"]]
    lines = [FaultLine(str(key[0]), xyz[keys == key], str(key[1]), str(key[2])) for key in np.unique(keys)]
    corners = np.array([(431100, 4628100), (444400, 4642000)])
    xy = np.random.default_rng(seed).uniform(*corners, (2 * PROBES, 2))
    hole, _, z = pierce(Mesh(**np.load(DATA / "capracotta/base_sil_mesh.npz")), xy)
    order = np.argsort(hole, kind="stable")
    return from_points(np.c_[xy[hole], z][order], lines, shapely.box(*corners.ravel()), 80.0, 300)


def score(surface, network, probes):
    """The RMSE from each probe to its nearest sheet, with those errors and sites."""
    sites, probe = sites_at(network, probes[:, :2])
    errors = np.abs(surface.predict(sites) - probes[probe, 2])
    order = np.lexsort((errors, probe))
    nearest = order[np.unique(probe[order], return_index=True)[1]]
    return np.sqrt(np.mean(errors[nearest] ** 2)), errors[nearest], sites[nearest]


def blind_error(samples, probes):
    own = samples[~samples.on_cutoff]
    xy, hole = np.unique(own.sites.xy, axis=0, return_inverse=True)
    spline = fit(picks(xy, np.bincount(hole, own.values) / np.bincount(hole)))
    return np.sqrt(np.mean((spline.predict(picks(probes[:, :2], probes[:, 2]).sites) - probes[:, 2]) ** 2))


def compare(name, draws):
    blind = np.mean([blind_error(samples, probes) for samples, _, probes in draws])
    print(f"{name}: spline through the picks alone: {blind:.2f} m", flush=True)
    for label, settings in SETTINGS.items():
        figures = []
        try:
            for samples, network, probes in draws:
                stated = FaultNetwork(tuple(replace(fault, **settings.get("faults", {})) for fault in network))
                surface = method_for(settings).fit(samples, stated, Monitor())
                rmse, errors, sites = score(surface, network, probes)
                figures.append((rmse, 0 if settings else np.mean(errors < 1.645 * np.sqrt(surface.variance(sites)))))
        except FitError as error:
            print(f"  {label}: {str(error)[:100]}...", flush=True)
            continue
        rmse, held = np.mean(figures, axis=0)
        print(f"  {label}: {rmse:.2f} m" + ("" if settings else f", {held:.0%} in the interval"), flush=True)
        if not settings:
            record(f"RBF RMSE, {name}", rmse, "spline, no faults", blind, "m")
        if SMALL:
            break


if __name__ == "__main__":
    cases = {case.__name__: case for case in (coalfield, drogon, volve, capracotta)[: None if DATA.is_dir() else 1]}
    for name in sys.argv[1:] or cases:
        compare(name, [cases[name](seed) for seed in SEEDS])
