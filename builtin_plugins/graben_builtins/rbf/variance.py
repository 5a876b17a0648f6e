"""Error variances. Beyond a few hundred samples, each tile of the area uses those near it and a thinned-out rest."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.faultfields.hilbert import hilbert_keys
from graben_builtins.rbf.dense import DenseSolver
from graben_builtins.rbf.roughness import Jumps
from graben_builtins.rbf.subdomains import levels
from graben_builtins.rbf.system import System
from graben_interfaces import FaultNetwork, Floats, Ints, Sites

_ONE_TILE = 1000
_TILE = 192
_NEIGHBOURS = 8
_SITES_AT_ONCE = 2000


def variance(system: System, network: FaultNetwork, sites: Sites, xy: Floats) -> Floats:
    if len(system) <= _ONE_TILE:
        return _in_batches(DenseSolver(system), sites, xy)
    tiles, result = _Tiles(system.xy, system.sites), np.zeros(len(sites))
    jumps = Jumps(system.drift.basis, network, Sites.join([system.sites, sites])) if system.drift else None
    tile_of = tiles.containing(xy)
    order = np.argsort(tile_of, kind="stable")
    asked, starts = np.unique(tile_of[order], return_index=True)
    for tile, rows in zip(asked, np.split(order, starts[1:]), strict=False):
        own, context = tiles.samples(tile)
        points = np.vstack([sites.xy[rows], system.sites.xy[own]])
        blocks = jumps.near(points[None], margin=0.5)[:, 0].tolist() if jumps else []
        result[rows] = _in_batches(DenseSolver(system.subset(context), blocks), sites[rows], xy[rows])
    return result


def _in_batches(solver: DenseSolver, sites: Sites, xy: Floats) -> Floats:
    batches = (slice(start, start + _SITES_AT_ONCE) for start in range(0, len(sites), _SITES_AT_ONCE))
    return np.concatenate([np.zeros(0), *(solver.variance(sites[rows], xy[rows]) for rows in batches)])


class _Tiles:
    """Runs of samples along a Hilbert curve. A place belongs to the tile of its nearest sample."""

    def __init__(self, xy: Floats, sites: Sites) -> None:
        self._xy, self._order = xy, np.argsort(hilbert_keys(xy)[0], kind="stable")
        self._all = KDTree(xy[self._order])
        self._levels = [(rows, KDTree(xy[rows])) for rows in levels(xy, sites)]

    def containing(self, xy: Floats) -> Ints:
        return self._all.query(xy, workers=-1)[1] // _TILE

    def samples(self, tile: int) -> tuple[Ints, Ints]:
        """The tile's own samples, and those together with their nearest on every level."""
        own = self._order[tile * _TILE : (tile + 1) * _TILE]
        near = [own, self._order[self._all.query(self._xy[own], 2 * _NEIGHBOURS)[1].ravel()]]
        for rows, tree in self._levels:
            near.append(rows[tree.query(self._xy[own[::4]], min(_NEIGHBOURS, len(rows)))[1].ravel()])
        return own, np.unique(np.concatenate(near))
