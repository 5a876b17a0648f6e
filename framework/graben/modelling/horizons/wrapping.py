"""Surfaces that stand in front of an interpolator's own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from graben_interfaces import Floats, PluginError, Sites, Surface


def checked_values(values: Floats, sites: Sites, surface: Surface) -> Floats:
    """What `surface` predicted at `sites`, or a `PluginError` if that is not one finite value each."""
    values = np.asarray(values, float)
    if values.shape != (len(sites),) or not np.isfinite(values).all():
        raise PluginError(
            f"The interpolator's {type(surface).__name__} did not give one finite value per site. "
            "Choose another interpolator, or tell its authors."
        )
    return values


@dataclass(frozen=True, eq=False)
class WrappedSurface(Surface):
    """A surface that leaves to `inner` whatever its subclass does not override."""

    inner: Surface

    @property
    def predicts_in_tiles(self) -> bool:  # type: ignore[override]
        return self.inner.predicts_in_tiles

    def predict(self, sites: Sites) -> Floats:
        return self.inner.predict(sites)

    def variance(self, sites: Sites) -> Floats | None:
        return self.inner.variance(sites)

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        return self.inner.holdout_errors(groups)

    def describe(self) -> Mapping[str, Any]:
        return self.inner.describe()


class CheckedSurface(WrappedSurface):
    """A plugin's surface, held to one finite value per site."""

    def predict(self, sites: Sites) -> Floats:
        return checked_values(self.inner.predict(sites), sites, self.inner)
