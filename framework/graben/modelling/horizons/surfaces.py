"""The one way in which the framework fits a surface with the project's interpolator."""

from __future__ import annotations

from collections.abc import Callable

from graben.core.orientations import Orientations
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.wrapping import CheckedSurface
from graben_interfaces import FaultNetwork, Monitor, Samples, Surface


def fit_surface(
    method: Method,
    samples: Samples,
    network: FaultNetwork,
    monitor: Monitor,
    *,
    orientations: Orientations | None = None,
    label: Callable[[int], str] | None = None,
) -> Surface:
    """A surface through the samples, whose predictions are checked to be finite."""
    return CheckedSurface(method.fit(samples, network, monitor))
