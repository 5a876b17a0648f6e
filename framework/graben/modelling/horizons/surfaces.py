"""The one way in which the framework fits a surface with the project's interpolator."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graben.core.orientations import Orientations
from graben.modelling.horizons.corridors import blind_corridor, level_across
from graben.modelling.horizons.dips import fit_with_dips
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.patches import PatchedSurface, without_odd_ones
from graben.modelling.horizons.twins import find_twins, warn_of_twins
from graben.modelling.horizons.wrapping import CheckedSurface
from graben_interfaces import FaultNetwork, FitError, Ints, Monitor, Samples, Surface

_GROSS_MISFIT = 1.0  # metres
_MOST_PICKS_CHECKED = 2000


def fit_surface(
    method: Method,
    samples: Samples,
    network: FaultNetwork,
    monitor: Monitor,
    *,
    orientations: Orientations | None = None,
    label: Callable[[int], str] | None = None,
) -> Surface:
    """A surface through the samples that stays tame where they are twins or lie nearly in line.

    Parameters
    ----------
    method : Method
        The interpolator and its collaborators.
    samples : Samples
        Heights or thicknesses, in metres.
    network : FaultNetwork
        The faults that the samples' walls refer to.
    monitor : Monitor
        Takes the warnings.
    orientations : Orientations, optional
        Dip readings that the surface follows, each on its own wall.
    label : callable, optional
        Names sample i in a message, such as "hole H12". Without it, twins and samples in line draw no warning.

    Returns
    -------
    Surface
        Its predictions are finite, and its `holdout_errors` take indices into `samples`.

    Raises
    ------
    FitError
        If the interpolator fails, or claims to be exact and misses a pick by a metre or more.
    """
    allowed_misfit = method.interpolator.allowed_misfit()
    twins = find_twins(samples, network, allowed_misfit or 0.0)
    rows = without_odd_ones(samples, twins)
    fitted = samples[rows] if len(twins) else samples

    if orientations:
        surface = fit_with_dips(method, fitted, network, monitor, orientations)
    else:
        surface = _fit_without_dips(method, fitted, network, monitor, warn=label is not None)
    if allowed_misfit == 0:
        _refuse_gross_misfit(surface, samples, rows, label)

    if not len(twins):
        return surface
    if label:
        warn_of_twins(twins, samples, label, monitor)
    return PatchedSurface.over(surface, samples, twins, network)


def _fit_without_dips(method: Method, samples: Samples, network: FaultNetwork, monitor: Monitor, warn: bool) -> Surface:
    surface = CheckedSurface(method.fit(samples, network, monitor))
    corridor = blind_corridor(samples)
    if corridor is None:
        return surface
    if warn:
        monitor.warn(
            f"the picks lie within {corridor.half_width:,.1f} m of one line {corridor.length:,.0f} m long, and tell "
            "no dip across it, so the surface is level across it. Add picks off the line, or dip readings."
        )
    return level_across(surface, corridor, samples, network)


def _refuse_gross_misfit(surface: Surface, samples: Samples, rows: Ints, label: Callable[[int], str] | None) -> None:
    """Cut-off vertices do not count: a drift field that is too stiff for them may be the user's choice."""
    picks = rows if samples.on_cutoff is None else rows[~samples.on_cutoff[rows]]
    picks = picks[:: len(picks) // _MOST_PICKS_CHECKED + 1]
    misfit = np.abs(surface.predict(samples.sites[picks]) - samples.values[picks])
    if misfit.max(initial=0.0) < _GROSS_MISFIT:
        return
    worst = int(picks[misfit.argmax()])
    x, y = samples.sites.xy[worst]
    raise FitError(
        f"The surface misses {label(worst) if label else 'the pick'} at {x:.1f}, {y:.1f} by {misfit.max():,.1f} m, "
        "though no smoothing was asked for. Check the picks and fault lines there, or choose another drift field or "
        "interpolator."
    )
