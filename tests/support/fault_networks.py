"""Hand-made fault networks for the drift fields and the RBF, and a search for steps in a field."""

import numpy as np
import shapely

from graben_builtins.faultfields.drifts import Dislocation
from graben_builtins.faultfields.trends import Hermite, Step
from graben_builtins.rbf.interpolator import Rbf
from graben_interfaces import FOOT, HANGING, Fault, FaultEnd, FaultNetwork, FitContext, Monitor, Samples, Sites

TIP, INFINITE = FaultEnd(), FaultEnd("infinite")


def stops_on(host, wall):
    return FaultEnd("truncated", host, wall)


def straight(start, end, count=21):
    return np.linspace(start, end, count, dtype=float)


def arc(centre, radius, first, last, count=31):
    angles = np.radians(np.linspace(first, last, count))
    return centre + radius * np.c_[np.cos(angles), np.sin(angles)]


def fault_along(name, trace, kind="vertical", ends=(TIP, TIP), throw=10.0, heave=0.0, **stated):
    """In a level horizon. The throw dies out toward tips; None leaves the cut-off elevations unknown."""
    tips = [end.kind == "tip" for end in ends]
    shape = np.sin(np.linspace(0 if tips[0] else np.pi / 2, np.pi if tips[1] else np.pi / 2, len(trace))).round(12)
    heading = np.gradient(trace, axis=0)
    left = heading[:, ::-1] * (-1, 1) / np.hypot(*heading.T)[:, None]
    sense = 1 if kind == "reverse" else -1
    half = sense * shape[:, None] * np.c_[-heave * left, np.full(len(trace), np.nan if throw is None else throw)] / 2
    middle = np.c_[trace, np.zeros(len(trace))]
    return Fault(name, kind, middle + half, middle - half, ends, **stated)


def network(*faults):
    return FaultNetwork(faults)


def basis_of(faults, drift=None, trends=None):
    usual = [Step() if fault.ends == (INFINITE, INFINITE) else Hermite() for fault in faults]
    return (drift or Dislocation()).basis(faults, trends or usual, Monitor())


def fit(samples, faults=None, drift=None, monitor=None, **options):
    """`drift` is a drift field, by default the dislocation, or False for none."""
    basis = basis_of(faults, drift) if faults and drift is not False else None
    return Rbf(options).fit(samples, FitContext(faults or FaultNetwork(), basis, None, monitor or Monitor()))


def picks(xy, values):
    return Samples(Sites.plain(xy), np.asarray(values, float))


def on_wall(xy, *labels):
    """Sites that all have the same (fault, wall) labels."""
    count = len(xy)
    faults, walls = np.repeat(labels, count, axis=0).T
    return Sites.labelled(xy, np.tile(np.arange(count), len(labels)), faults, walls)


def with_cutoffs(samples, faults, z=None):
    """Adds the inner cut-off points, with their own elevations or with `z(sites)`."""
    lines = [(f.cutoff(wall)[1:-1], index, wall) for index, f in enumerate(faults) for wall in (HANGING, FOOT)]
    sites = Sites.join([on_wall(line[:, :2], (index, wall)) for line, index, wall in lines])
    values = z(sites) if z else np.concatenate([line[:, 2] for line, *_ in lines])
    on_cutoff = np.arange(len(samples) + len(sites)) >= len(samples)
    return Samples(Sites.join([samples.sites, sites]), np.r_[samples.values, values], on_cutoff)


def largest_step(field, corner, opposite, barriers=(), count=60):
    """The largest discontinuity of `field(xy)` on the edges of a grid that keep clear of the barrier lines.

    Each edge is halved again and again toward where it bends most, which a step survives and a slope does not.
    """
    axes = np.linspace(corner, opposite, count).T + 0.0123
    nodes = np.stack(np.meshgrid(*axes), axis=-1)
    a = np.vstack([nodes[:-1].reshape(-1, 2), nodes[:, :-1].reshape(-1, 2)])
    b = np.vstack([nodes[1:].reshape(-1, 2), nodes[:, 1:].reshape(-1, 2)])
    lines = shapely.MultiLineString(list(barriers))
    clear = ~shapely.dwithin(shapely.linestrings(np.stack([a, b], axis=1)), lines, 0.01)
    a, b = a[clear], b[clear]
    for depth in range(10):
        points = a[:, None] + (b - a)[:, None] * np.linspace(0, 1, 6)[:, None]
        rises = np.diff(field(points.reshape(-1, 2)).reshape(len(a), -1))
        oddness = np.abs(rises - np.median(rises, axis=1, keepdims=True))
        rows = np.argsort(-oddness.max(axis=1))[: 200 if depth else 1000]
        odd = oddness[rows].argmax(axis=1)
        a, b = points[rows, odd], points[rows, odd + 1]
    return float(np.abs(field(a) - field(b)).max())
