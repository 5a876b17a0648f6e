"""A faulted horizon that is known everywhere, and short ways to krige."""

from dataclasses import dataclass

import numpy as np

from graben_builtins.kriging.filters import FaultPolygonFilter
from graben_builtins.kriging.interpolator import Kriging
from graben_interfaces import FOOT, HANGING, Fault, FaultNetwork, FitContext, Monitor, Samples, Sites

ORIGIN = np.array([38_500_000.0, 4_200_000.0])


def folds(xy):
    x, y = (xy - ORIGIN).T
    return -300 + 0.02 * x + 12 * np.sin(x / 530) * np.cos(y / 710) + 5 * np.sin((x + 2 * y) / 390)


@dataclass(frozen=True)
class Lens:
    """A straight fault with two tips. Its hanging wall is on the left of `angle`, in radians from east."""

    name: str
    centre: np.ndarray
    angle: float
    length: float
    throw: float
    kind: str = "normal"
    dip: float = 60.0

    @property
    def axes(self):
        return np.array([[np.cos(self.angle), np.sin(self.angle)], [-np.sin(self.angle), np.cos(self.angle)]])

    def frame(self, xy):
        """The throw here, signed upward for the hanging wall, and the distance toward that wall."""
        along, across = ((xy - ORIGIN - self.centre) @ self.axes.T).T
        taper = np.clip(1 - (2 * along / self.length) ** 2, 0, None) ** 1.5
        return (1 if self.kind == "reverse" else -1) * self.throw * taper, across

    def shift(self, xy, walls):
        offset, across = self.frame(xy)
        return np.where(walls != 0, walls, np.sign(across)) * offset / 2 / (1 + (3 * across / self.length) ** 2) ** 2

    def cutoff(self, wall, spacing):
        along = np.linspace(-0.5, 0.5, max(5, round(self.length / spacing))) * self.length
        trace = ORIGIN + self.centre + np.outer(along, self.axes[0])
        run = 0 if self.kind == "vertical" else 1 / np.tan(np.radians(self.dip))
        return trace - np.outer(wall * self.frame(trace)[0] * run / 2, self.axes[1])


@dataclass(frozen=True)
class Field:
    size: tuple
    lenses: tuple

    def z(self, sites):
        return folds(sites.xy) + sum(lens.shift(sites.xy, sites.wall_of(k)) for k, lens in enumerate(self.lenses))

    def network(self, spacing=40.0, heights=True):
        faults = []
        for index, lens in enumerate(self.lenses):
            walls = []
            for wall in (HANGING, FOOT):
                xy = lens.cutoff(wall, spacing)
                sites = Sites.labelled(xy, np.arange(len(xy)), [index] * len(xy), [wall] * len(xy))
                walls.append(np.c_[xy, self.z(sites) if heights else np.full(len(xy), np.nan)])
            faults.append(Fault(lens.name, lens.kind, *walls))
        return FaultNetwork(tuple(faults))

    def scatter(self, count, seed=0):
        """The sites of every sheet at random positions."""
        from graben.structure.faults import sites_at

        return sites_at(self.network(), ORIGIN + np.random.default_rng(seed).uniform(0, 1, (count, 2)) * self.size)[0]

    def samples(self, holes, network=None, seed=0):
        """Picks, followed by the cut-off points of `network`."""
        from graben.modelling.horizons.cutoffs import cutoff_samples
        from graben.structure.faults import Stacking

        picks = self.scatter(holes, seed)
        if network is None:
            return Samples(picks, self.z(picks))
        cutoffs = cutoff_samples(Stacking(network), Monitor())
        sites = Sites.join([picks, cutoffs.sites])
        return Samples(sites, np.r_[self.z(picks), cutoffs.values], np.arange(len(sites)) >= len(picks))


def random_field(count, size=(9500.0, 5800.0), seed=0, kinds=("normal",) * 9 + ("vertical",)):
    rng = np.random.default_rng(seed)
    lengths = np.exp(rng.uniform(np.log(400), np.log(2200), count))
    angles = (
        rng.choice([0.9, 2.4], count, p=[0.7, 0.3]) + rng.normal(0, 0.15, count) + np.pi * rng.integers(2, size=count)
    )
    centres = rng.uniform(0.12, 0.88, (count, 2)) * size
    lenses = (
        Lens(f"F{k + 1}", centres[k], angles[k], lengths[k], lengths[k] / 55, kinds[k % len(kinds)])
        for k in range(count)
    )
    return Field(size, tuple(lenses))


def krige(samples, network=None, drift=None, monitor=None, **options):
    network = network or FaultNetwork()
    context = FitContext(network, drift, FaultPolygonFilter().rules(network), monitor or Monitor())
    return Kriging(options).fit(samples, context)


def plain(xy, values):
    return Samples(Sites.plain(xy), np.asarray(values, float))
