"""An approximate inverse of the system, from exact solves on overlapping subdomains at all levels.

Each subdomain predicts the samples it owns from those it overlaps, which come earlier. The standardised errors of
those predictions are nearly independent, so their sum of squares stands in for the inverse: a block sparse inverse
Cholesky factor. The local covariances hold the drift, so the subdomains know of the faults that cross them.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas

from graben_builtins.jit import kernel
from graben_builtins.rbf.kernels import fill_row
from graben_builtins.rbf.roughness import Jumps
from graben_builtins.rbf.subdomains import SIZE, Subdomains
from graben_builtins.rbf.system import Drift, System
from graben_builtins.threads import in_ranges
from graben_interfaces import FaultNetwork, Floats, Ints, Sites

_AT_ONCE = 256
_DOMAINS_PER_CALL = 4
_ENTRIES_AT_ONCE = 20_000_000


class Preconditioner:
    def __init__(self, system: System, network: FaultNetwork) -> None:
        domains = self._domains = Subdomains.covering(system.xy, system.sites)
        self._starts = np.r_[0, np.cumsum(domains.owned)]
        self._rows = np.zeros((len(system), SIZE))
        jumps = Jumps(system.drift.basis, network, system.sites) if system.drift else None
        step = min(_AT_ONCE, len(domains.sizes))
        if system.drift and not system.drift.blockwise:
            step = min(step, _ENTRIES_AT_ONCE // (SIZE * len(system.drift.mean)) + 1)
        buffer = np.empty((step, SIZE, SIZE))
        for first in range(0, len(domains.sizes), step):
            batch = slice(first, first + step)
            members, sizes = domains.members[batch], domains.sizes[batch]
            covariances = buffer[: len(members)]
            covariances[:] = 0.0
            if system.drift and jumps:
                _add_drift(covariances, members, system.sites, system.drift, jumps)
            x, y, noise = system.xy[members, 0], system.xy[members, 1], system.noise[members]
            arguments = system.power, system.scale, x, y, noise, covariances, sizes, self._starts[first:], self._rows
            in_ranges(_factor, len(members), *arguments, at_least=_DOMAINS_PER_CALL)

    def __call__(self, residual: Floats) -> Floats:
        members = self._domains.members
        local = residual[members]
        _apply(self._rows, self._starts, local)
        return np.bincount(members.ravel(), local.ravel(), len(residual)).astype(float, copy=False)


def _add_drift(covariances: Floats, members: Ints, sites: Sites, drift: Drift, jumps: Jumps) -> None:
    """To the lower triangles."""
    pairs = jumps.near(sites.xy[members], margin=0.05)
    blocks, starts = np.unique(pairs[:, 0], return_index=True)
    everyone = np.unique(members[pairs[:, 1]])
    whole = None if drift.blockwise or not len(everyone) else drift.basis.columns(sites[everyone])
    for block, domains in zip(blocks, np.split(pairs[:, 1], starts[1:]), strict=False):
        rows, slots = np.unique(members[domains], return_inverse=True)
        if whole is None:
            factor = drift.basis.block_columns(block, sites[rows]) @ drift.roots[block]
        else:
            factor = whole[np.searchsorted(everyone, rows), drift.blocks[block]] @ drift.roots[block]
        for domain, own in zip(domains, slots.reshape(-1, SIZE), strict=True):
            blas.dsyrk(1.0, factor[own].T, 1.0, covariances[domain].T, trans=True, overwrite_c=True)


@kernel()
def _factor(
    first: int, stop: int, power: int, scale: float, x: Floats, y: Floats, noise: Floats, covariances: Floats,
    sizes: Ints, starts: Ints, rows: Floats,
) -> None:  # fmt: skip
    row = np.empty(SIZE)
    for domain in range(first, stop):
        _add_smooth_part(power, scale, x[domain], y[domain], noise[domain], row, covariances[domain])
        _last_rows_of_inverse_root(covariances[domain], sizes[domain], rows[starts[domain] : starts[domain + 1]])


@kernel(fastmath=True, inner=True)
def _add_smooth_part(
    power: int, scale: float, x: Floats, y: Floats, noise: Floats, row: Floats, covariance: Floats
) -> None:
    """A polynomial, which the constraints cancel, makes the radial function positive definite within distance 1."""
    for i in range(SIZE):
        fill_row(power, x[i], y[i], x, y, row)
        for j in range(SIZE):
            covariance[i, j] += scale * (row[j] + 2.0 + 4.0 * (x[i] * x[j] + y[i] * y[j]))
        covariance[i, i] = covariance[i, i] * (1 + 4e-15) + noise[i]


@kernel(fastmath=True, inner=True)
def _last_rows_of_inverse_root(matrix: Floats, size: int, rows: Floats) -> None:
    """Overwrite the lower triangle with its Cholesky factor, and fill in the last rows of that factor's inverse."""
    for j in range(size):
        floor = 4e-15 * matrix[j, j]
        for i in range(j, size):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            matrix[i, j] = 1.0 / np.sqrt(max(abs(total), floor)) if i == j else total * matrix[j, j]
    for r in range(len(rows)):
        last = size - len(rows) + r
        rows[r, last] = 1.0
        for i in range(last, -1, -1):
            entry = rows[r, i] * matrix[i, i]
            rows[r, i] = entry
            for k in range(i):
                rows[r, k] -= entry * matrix[i, k]


@kernel(fastmath=True)
def _apply(rows: Floats, starts: Ints, local: Floats) -> None:
    """Replace each subdomain's residuals by its weights."""
    weights = np.empty(SIZE)
    for domain in range(len(local)):
        for k in range(SIZE):
            weights[k] = 0.0
        for r in range(starts[domain], starts[domain + 1]):
            error = 0.0
            for k in range(SIZE):
                error += rows[r, k] * local[domain, k]
            for k in range(SIZE):
                weights[k] += error * rows[r, k]
        for k in range(SIZE):
            local[domain, k] = weights[k]
