"""A large prediction, cut into tiles for an executor."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from graben.core.execution import Executor
from graben.modelling.horizons.wrapping import checked_values
from graben_interfaces import Floats, Monitor, Sites, Surface

TILE_SITES = 100_000


def predict_in_tiles(surface: Surface, sites: Sites, executor: Executor, monitor: Monitor) -> Floats:
    """The surface's checked values, with the work shared out if the surface allows it."""
    return np.concatenate(_per_tile(_values, surface, sites, executor, monitor, "elevations"))


def variance_in_tiles(surface: Surface, sites: Sites, executor: Executor, monitor: Monitor) -> Floats | None:
    """The surface's variances, shared out likewise, or None if it has none."""
    parts = _per_tile(_variances, surface, sites, executor, monitor, "variances")
    return None if any(part is None for part in parts) else np.concatenate(parts)


def _values(surface: Surface, sites: Sites) -> Floats:
    return checked_values(surface.predict(sites), sites, surface)


def _variances(surface: Surface, sites: Sites) -> Floats | None:
    return surface.variance(sites)


def _per_tile(
    ask: Callable[[Surface, Sites], Floats | None],
    surface: Surface,
    sites: Sites,
    executor: Executor,
    monitor: Monitor,
    task: str,
) -> list:
    """What `ask` gives for each tile. The tiles do not depend on the executor, so neither does the result."""
    if len(sites) <= TILE_SITES or not surface.predicts_in_tiles:
        return [ask(surface, sites)]
    tiles = [sites[start : start + TILE_SITES] for start in range(0, len(sites), TILE_SITES)]
    parts = []
    monitor.progress(task, 0, len(tiles))
    for part in executor.map(partial(ask, surface), tiles):
        parts.append(part)
        monitor.progress(task, len(parts), len(tiles))
    return parts
