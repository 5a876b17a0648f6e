"""Fields with a known truth, projects that sample them, and interpolators as a vendor might write them."""

import json
import pickle

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from graben import Registry
from graben.cli.demos.tables import write_table
from graben.core.execution import Executor
from graben_interfaces import FitError, Interpolator, Surface

SIZE = np.array([4000.0, 3000.0])
ORIGIN = np.array([38_512_000.0, 4_215_000.0])


class Waves:
    """A Matérn random field as a sum of cosines, to be called with world coordinates."""

    def __init__(self, seed, mean, deviation, smoothness=1.5, scale=900.0, count=150):
        rng = np.random.default_rng([seed, 1])
        stretch = np.sqrt(2 * smoothness / rng.chisquare(2 * smoothness, (count, 1))) / scale
        self.numbers, self.phases = rng.standard_normal((count, 2)) * stretch, rng.uniform(0, 2 * np.pi, count)
        self.mean, self.amplitude = mean, deviation * np.sqrt(2 / count)

    def __call__(self, xy):
        return self.mean + self.amplitude * np.cos((xy - ORIGIN) @ self.numbers.T + self.phases).sum(1)


def scatter(seed, count):
    return (ORIGIN + np.random.default_rng([seed, 2]).uniform(0, 1, (count, 2)) * SIZE).round(2)


def true_volume(thickness, box=(0, 0, *SIZE), cutoff=0.0, count=120):
    """Inside west, south, east, north, counted from the origin."""
    axes = [low + (np.arange(count) + 0.5) * (high - low) / count for low, high in zip(box[:2], box[2:], strict=True)]
    values = thickness(ORIGIN + np.stack(np.meshgrid(*axes), -1).reshape(-1, 2))
    return np.mean(values * (values >= cutoff)) * (box[2] - box[0]) * (box[3] - box[1])


def _header(interpolator, cell):
    extent = [*ORIGIN.tolist(), *(ORIGIN + SIZE).tolist()]
    return f'[grid]\nextent = {extent}\ncell = {cell}\n[interpolator]\nname = "{interpolator}"\n'


def horizon_project(folder, horizons, interpolator="rbf", extra="", holes=None, cell=200):
    """horizons: (n, 3) picks by name. holes: their hole names by the same name, if any."""
    text = _header(interpolator, cell)
    for number, (name, xyz) in enumerate(horizons.items()):
        named = holes and name in holes
        rows = [(*point, hole) for point, hole in zip(xyz, holes[name], strict=True)] if named else xyz
        write_table(folder / f"{number}.csv", "x y z hole" if named else "x y z", rows)
        text += f'[[horizons]]\nname = "{name}"\npoints = "{number}.csv"\n'
    (folder / "project.toml").write_text(text + extra, encoding="utf-8")
    return folder / "project.toml"


def seam_project(folder, xy, thickness, floor=None, interpolator="rbf", extra="", boxes=None, stack="", cell=200):
    """Vertical holes from elevation 0 through the seam M. boxes: polygons by name, counted from the origin."""
    floors = np.full(len(xy), -100.0) if floor is None else floor(xy)
    intervals = []
    for number, (base, width) in enumerate(zip(-floors.round(2), np.round(thickness(xy), 2), strict=True)):
        top = max(base - width, 0.0)
        beds = [(0.0, top, "rock"), (top, base, "M"), (base, 300.0, "rock")] if top < base else [(0.0, 300.0, "rock")]
        intervals += [(f"H{number}", *bed) for bed in beds if bed[0] < bed[1]]
    write_table(folder / "collars.csv", "hole x y z", [(f"H{k}", *position, 0.0) for k, position in enumerate(xy)])
    write_table(folder / "intervals.csv", "hole from to unit", intervals)
    if boxes:
        features = [_feature(name, *box) for name, box in boxes.items()]
        (folder / "panels.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        stack += '\npolygons = "panels.geojson"'
    text = _header(interpolator, cell) + '[boreholes]\ncollars = "collars.csv"\nintervals = "intervals.csv"\n'
    text += f'[[units]]\nname = "M"\ndensity = 1.5\n[stack]\n{stack}\n'
    (folder / "project.toml").write_text(text + extra, encoding="utf-8")
    return folder / "project.toml"


def _feature(name, west, south, east, north):
    ring = np.add(ORIGIN, [(west, south), (east, south), (east, north), (west, north), (west, south)])
    geometry = {"type": "Polygon", "coordinates": [ring.tolist()]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


class SplineSurface(Surface):
    def __init__(self, samples):
        self.xy = samples.sites.xy - ORIGIN
        self.spline = RBFInterpolator(self.xy, samples.values)

    def predict(self, sites):
        return self.spline(sites.xy - ORIGIN)


class Spline(Interpolator):
    """SciPy's thin-plate spline, with no variance and no short cut."""

    surface = SplineSurface

    def fit(self, samples, context):
        if len(samples) < 4:
            raise FitError("The spline needs four samples.")
        return self.surface(samples)


class _Overconfident(SplineSurface):
    def variance(self, sites):
        return (1e-5 * KDTree(self.xy).query(sites.xy - ORIGIN)[0]) ** 2


class Overconfident(Spline):
    surface = _Overconfident


class _Miscounting(SplineSurface):
    def holdout_errors(self, groups):
        return [np.zeros(len(group) + 1) for group in groups]


class Miscounting(Spline):
    surface = _Miscounting


class _Level(Surface):
    def __init__(self, samples):
        self.value = samples.values.mean()

    def predict(self, sites):
        return np.full(len(sites), self.value)


class Mean(Spline):
    surface = _Level


class Crashing(Interpolator):
    def fit(self, samples, context):
        raise RuntimeError("out of order")


def with_vendors():
    registry = Registry.installed()
    for plugin in (Spline, Overconfident, Miscounting, Mean, Crashing):
        registry.register(plugin.__name__.lower(), plugin)
    return registry


class Posted(Executor):
    """Sends the work through pickle, as a cluster does."""

    def __init__(self):
        self.sizes = []

    def map(self, work, items):
        self.sizes.append(len(items))
        return map(pickle.loads(pickle.dumps(work)), pickle.loads(pickle.dumps(items)))
