"""The experimental variogram, for the user to hold the fitted one against."""

from __future__ import annotations

from typing import Any

import numpy as np

from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.kriging.neighbourhood import Neighbourhood
from graben_interfaces import Samples

_ANCHORS, _NEAREST, _ANYWHERE = 800, 24, 48
_CLASSES = 16


def describe_variogram(samples: Samples, neighbourhood: Neighbourhood, variogram: Variogram) -> dict[str, Any]:
    """From admitted pairs of some samples with their nearest and with random others. Lags run along the azimuth."""
    rng = np.random.default_rng(0)
    spread = np.flatnonzero(neighbourhood.spread)
    anchors = rng.permutation(spread)[:_ANCHORS]
    sites = samples.sites[anchors]
    partners = np.c_[neighbourhood.nearest(sites, _NEAREST), rng.choice(spread, (len(anchors), _ANYWHERE))]
    rows, columns = np.nonzero(neighbourhood.admitted(sites, partners) & (partners != anchors[:, None]))
    ends = np.sort([anchors[rows], partners[rows, columns]], axis=0)
    first, second = np.divmod(np.unique(ends[0] * len(samples) + ends[1]), len(samples))
    lags = np.hypot(*((samples.sites.xy[first] - samples.sites.xy[second]) @ variogram.stretch).T)
    halves = (samples.values[first] - samples.values[second]) ** 2 / 2
    longest = max(float(np.quantile(lags, 0.85)) if len(lags) else 0.0, 1e-3)
    kept = lags <= longest
    # Classes widen with the lag, since kriging depends most on the shortest.
    classes = np.minimum(np.sqrt(lags[kept] / longest) * _CLASSES, _CLASSES - 1).astype(np.int64)
    pairs = np.bincount(classes, minlength=_CLASSES)
    lag_means, values = (np.bincount(classes, v[kept], _CLASSES)[pairs > 0] / pairs[pairs > 0] for v in (lags, halves))
    curve = longest * np.linspace(0.01, 1, 60) ** 2
    shape = {"matern": {"smoothness": variogram.shape}, "power": {"exponent": variogram.shape}}.get(variogram.model, {})
    scalars = {name: float(getattr(variogram, name)) for name in ("sill", "range", "nugget", "anisotropy", "azimuth")}
    return {
        "model": variogram.model,
        **scalars,
        **shape,
        "curve": {"lags": curve.tolist(), "semivariances": variogram(curve).tolist()},
        "experimental": {
            "lags": lag_means.tolist(),
            "semivariances": values.tolist(),
            "pairs": pairs[pairs > 0].tolist(),
        },
    }
