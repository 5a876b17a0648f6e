"""Interpolators, samples and dip readings for the tests of `fit_surface`."""

import runpy
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from graben.core.orientations import Orientations
from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.surfaces import fit_surface
from graben_interfaces import Fault, FaultEnd, FaultNetwork, Monitor, Samples, Sites

METHODS = ["rbf", "kriging", "vendor"]
_VENDOR = Path(__file__).parents[2] / "docs/examples/vendor_plugin/src/graben_vendor_example/inverse_distance.py"


@cache
def method(name, **options):
    if name == "vendor":
        plugin = runpy.run_path(str(_VENDOR))["InverseDistance"]
        return replace(method("kriging"), interpolator=plugin(plugin.Options()), drift=None)
    return resolve_method(InterpolatorChoice.model_validate({"name": name, **options}), {}, Registry.installed())


def samples(xy, values):
    return Samples(Sites.plain(xy), np.asarray(values, float))


def fit(name, data, network=None, monitor=None, orientations=None, **options):
    arguments = method(name, **options), data, network or FaultNetwork(), monitor or Monitor()
    return fit_surface(*arguments, orientations=orientations, label=lambda index: f"hole H{index}")


def at(surface, xy):
    return surface.predict(Sites.plain(xy))


def scatter(count, seed=0):
    return np.random.default_rng(seed).uniform(0, 1000, (count, 2))


def rms(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def slopes_of(height, xy):
    return np.column_stack([(height(xy + step) - height(xy - step)) / 0.02 for step in 0.01 * np.eye(2)])


def readings(xy, slopes, z=np.nan, error=np.nan):
    east, north = np.asarray(slopes, float).T
    dip, direction = np.degrees(np.arctan(np.hypot(east, north))), np.degrees(np.arctan2(-east, -north)) % 360
    return Orientations(np.c_[xy, np.broadcast_to(z, len(dip))], dip, direction, np.full(len(dip), error))


def folds(xy):
    return 30 * np.sin(xy[:, 0] / 130) + 20 * np.cos(xy @ (1 / 250, 1 / 160))


def divide():
    """A vertical fault along x = 500, whose hanging wall is the west."""
    line = np.linspace((500, -100, np.nan), (500, 1100, np.nan), 25)
    return FaultNetwork((Fault("Divide", "vertical", line, line, (FaultEnd("infinite"), FaultEnd("infinite"))),))
