"""Whether the samples determine each fault's throw (section 1.3 of the paper), and whether the drift can meet them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.rbf.sides import walls_at
from graben_builtins.rbf.system import Drift, System
from graben_interfaces import FOOT, HANGING, FaultNetwork, FitError, Floats, Monitor, Samples, Sites

_SITES_AT_ONCE = 20_000
_NAMED = 8


def named(network: FaultNetwork, indices: Iterable[int]) -> str:
    names = [network[index].name for index in sorted(set(indices))]
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f"{'fault' if len(names) == 1 else 'faults'} {', '.join(names[:_NAMED])}{more}"


def check_free_columns(system: System, network: FaultNetwork) -> None:
    """Columns without a prior must be independent, at the samples, of each other and of the polynomial."""
    drift = system.drift
    if drift is None or not drift.free:
        return
    terms = system.polynomial.combinations.shape[1]
    owners = [drift.basis.priors[block].fault for block in drift.free for _ in drift.basis.priors[block].mean]
    triangle = np.zeros((terms + len(owners),) * 2)
    for start in range(0, len(system), _SITES_AT_ONCE):
        rows = slice(start, start + _SITES_AT_ONCE)
        columns = np.hstack([system.polynomial(system.xy[rows]), *drift.columns(system.sites[rows], drift.free)])
        triangle = np.linalg.qr(np.vstack([triangle, columns])).R
    _, sizes, directions = np.linalg.svd(triangle)
    undetermined = np.linalg.norm(directions[sizes < 1e-7 * sizes[0], terms:], axis=0) > 1e-3
    if undetermined.any():
        raise FitError(
            f"{named(network, np.array(owners)[undetermined])}: the samples do not determine the throw. A throw "
            "without a prior needs a pick or a cut-off elevation on each side, within the fault's influence. "
            "Add one, or use a drift field with a prior, such as the default."
        )


def warn_of_one_sided_faults(sites: Sites, network: FaultNetwork, monitor: Monitor) -> None:
    touching = sites.faults >= 0
    labels = np.zeros((len(network), 3), bool)
    labels[sites.faults[touching], sites.walls[touching]] = True
    lacking = [
        index
        for index in range(len(network))
        if not (labels[index, HANGING] and labels[index, FOOT]) and not _seen_from_both_sides(network, index, sites)
    ]
    if lacking:
        monitor.warn(
            f"{named(network, lacking)}: one wall or both have no sample nearby, so the throw rests on what is "
            "expected from the fault's heave and length. Add picks, cut-off elevations or a throw."
        )


def _seen_from_both_sides(network: FaultNetwork, index: int, sites: Sites) -> bool:
    # Among very many samples, a few usually settle it.
    for some in (sites[:: len(sites) // 2000 + 1], sites):
        walls = walls_at(network, index, some)
        if (walls == HANGING).any() and (walls == FOOT).any():
            return True
    return False


def slack_for_missing_jumps(samples: Samples, drift: Drift | None, network: FaultNetwork) -> Floats:
    """An error variance for samples at one position on two walls, if the drift is too stiff to part them.

    The equations would be singular. With it they give the closest fit, and the misfit is reported afterwards.
    """
    slack, sites = np.zeros(len(samples)), samples.sites
    supple = {drift.basis.priors[block].fault for block in drift.held} if drift else set()
    stiff = np.flatnonzero(np.isin(sites.faults, [i for i in range(len(network)) if i not in supple]).any(axis=1))
    if not len(stiff):
        return slack
    # Only one of the two need name its wall, if that wall is continued through the fault.
    close = KDTree(sites.xy[stiff]).sparse_distance_matrix(KDTree(sites.xy), 1e-3, output_type="ndarray")
    pairs = np.c_[stiff[close["i"]], close["j"]][stiff[close["i"]] != close["j"]]
    slack[pairs] = 1e-6 * np.ptp(samples.values[pairs], axis=1).max(initial=0.0) ** 2
    return slack
