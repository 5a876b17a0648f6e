"""The moving neighbourhood: which samples inform each site."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numba
import numpy as np
from scipy.spatial import KDTree

from graben_builtins.kriging import sectors
from graben_builtins.kriging.declustering import spread_samples, typical_gap
from graben_builtins.kriging.options import KrigingOptions
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints, PluginError, Samples, SeedRules, Sites

SAME_PLACE = 0.002  # metres: a site and a sample may each have been snapped by a millimetre
_WIDEST = 1600
_DETAIL_REACH = 1.5  # gaps
_BATCH_ENTRIES = 1_000_000

Veto = Callable[[Ints, Ints], Bools]
"""From the rows of some sites and their candidates, which candidates to leave out."""


class Seeds(NamedTuple):
    """indices: per site, padded at the end with -1. fades: as `systems.krige` takes them.

    widened: the radius or the first batch held too few. blind: the seed filter had to be set aside.
    """

    indices: Ints
    fades: Floats
    widened: Bools
    blind: Bools

    @property
    def counts(self) -> Ints:
        return (self.indices >= 0).sum(1)


@dataclass(frozen=True)
class _Pool:
    """Samples that compete for `places` in each neighbourhood. `rows` ends in -1, the tree's index for nothing."""

    tree: KDTree
    rows: Ints
    places: int


class Neighbourhood:
    """Crowded samples get a pool of their own, so that they add detail nearby and never displace the spread ones."""

    def __init__(self, samples: Samples, rules: SeedRules | None, options: KrigingOptions, stretch: Floats) -> None:
        self._sites, self.rules, self._options, self._stretch = samples.sites, rules, options, stretch
        self._origin = samples.sites.xy[0]
        self._xy = self._place(samples.sites)
        self._tree = _tree_of(self._xy)
        self.gap = typical_gap(self._xy, self._tree)
        self.spread = np.ones(len(samples), bool)
        if options.sectors > 1 and len(samples) > options.neighbours >= 6:
            self.spread = spread_samples(samples, self.gap)
        self._pools = [_Pool(self._tree, np.r_[np.arange(len(samples)), -1], min(options.neighbours, len(samples)))]
        if not self.spread.all():
            detail = options.neighbours // 4
            shares = ((self.spread, options.neighbours - detail), (~self.spread, detail))
            self._pools = [_Pool(_tree_of(self._xy[m]), np.r_[np.flatnonzero(m), -1], places) for m, places in shares]

    @cached_property
    def parts_walls(self) -> bool:
        """Whether the seed filter heeds faults: it keeps some sample from a neighbour, or from its own other wall."""
        some = self._sites[:: 1 + len(self._sites) // 2000]
        across = np.zeros((2, 1), np.int32), np.array([[HANGING], [FOOT]], np.int8)
        walls = Sites(self._sites.xy[[0, 0]], *across)
        return not (
            self.admitted(some, self.nearest(some, 32)).all() and self._ask(walls[:1], walls, np.array([[1]])).all()
        )

    def nearest(self, sites: Sites, count: int) -> Ints:
        """The nearest of the spread samples, admitted or not."""
        pool = self._pools[0]
        return pool.rows[pool.tree.query(self._place(sites), np.arange(min(count, pool.tree.n)) + 1)[1]]

    def admitted(self, sites: Sites, candidates: Ints) -> Bools:
        return self._ask(sites, self._sites, candidates)

    def _ask(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        if self.rules is None or not candidates.size:
            return candidates >= 0
        answer = np.asarray(self.rules.admits(sites, seeds, candidates), bool)
        if answer.shape != candidates.shape:
            raise PluginError(
                f"The seed filter's {type(self.rules).__name__}.admits returned the shape {answer.shape} for "
                f"candidates of the shape {candidates.shape}. It must return one answer per candidate."
            )
        return answer & (candidates >= 0)

    def coincident(self, sites: Sites) -> Ints:
        """Per site, the sample at the same place and on the same walls, or -1."""
        xy, found = self._place(sites), np.full(len(sites), -1)
        reach = SAME_PLACE * np.linalg.norm(self._stretch, 2)
        distances, near = self._tree.query(xy, 8, distance_upper_bound=reach, workers=_workers(xy))
        rows = np.flatnonzero(np.isfinite(distances[:, 0]))
        near = np.where(np.isfinite(distances[rows]), near[rows], -1)
        near = near[:, : max(1, int((near >= 0).any(0).sum()))]
        agreement = self._wall_products(sites[rows], near)
        score = np.where((near >= 0) & (agreement >= 0).all(2), agreement.sum(2), -1)
        found[rows] = np.where(score.max(1) >= 0, near[np.arange(len(rows)), score.argmax(1)], -1)
        return found

    def find(self, sites: Sites, veto: Veto | None = None) -> Seeds:
        """A site gets no seed only if `veto` leaves none."""
        everyone, radius = np.arange(len(sites)), self._options.radius or np.inf
        indices, outwards, widened = self._search(sites, everyone, self.admitted, radius, veto)
        if radius < np.inf:
            rows = np.flatnonzero((indices >= 0).sum(1) < min(self._options.min_neighbours, indices.shape[1]))
            indices[rows], outwards[rows], _ = self._search(sites, rows, self.admitted, np.inf, veto)
            widened[rows] = True
        blind = indices[:, 0] < 0
        for admit in (self._not_on_opposite_walls, lambda _, candidates: candidates >= 0):
            if len(rows := np.flatnonzero(indices[:, 0] < 0)):
                indices[rows], outwards[rows], _ = self._search(sites, rows, admit, np.inf, veto)
        return Seeds(indices, _fades(outwards) if self._options.taper else np.zeros_like(outwards), widened, blind)

    def _search(
        self, sites: Sites, rows: Ints, admit: Callable[[Sites, Ints], Bools], radius: float, veto: Veto | None
    ) -> tuple[Ints, Floats, Bools]:
        def allowed(subset: Ints, candidates: Ints) -> Bools:
            if veto is not None:
                candidates = np.where(veto(rows[subset], candidates), -1, candidates)
            return admit(sites[rows[subset]], candidates)

        xy = self._place(sites)[rows]
        enough = np.full(len(rows), min(self._options.min_neighbours, self._pools[0].places))
        indices, outwards, widened = self._draw(self._pools[0], xy, allowed, radius, enough, fill=True)
        for pool in self._pools[1:]:
            lacking = enough - (indices >= 0).sum(1)
            more = self._draw(pool, xy, allowed, min(radius, _DETAIL_REACH * self.gap), lacking, fill=False)
            if len(short := np.flatnonzero((more[0] >= 0).sum(1) < lacking)):
                further = partial(_for_rows, allowed, short)
                more[0][short], more[1][short], _ = self._draw(
                    pool, xy[short], further, radius, lacking[short], fill=False
                )
            indices, outwards = np.hstack([indices, more[0]]), np.hstack([outwards, more[1]])
            sectors.close_gaps(indices, outwards)
        return indices, outwards, widened

    def _draw(
        self, pool: _Pool, xy: Floats, allowed: Callable[[Ints, Ints], Bools], radius: float, enough: Ints, fill: bool
    ) -> tuple[Ints, Floats, Bools]:
        """Take a batch of the nearest, then batches four times as large for sites that are still short of seeds."""
        indices, outwards = np.full((len(xy), pool.places), -1), np.zeros((len(xy), pool.places))
        widened, pending = np.zeros(len(xy), bool), np.arange(len(xy))
        width, wanted = 2 * pool.places + 1, np.maximum(enough, pool.places if fill else 0)
        while len(pending):
            short = []
            for rows in np.array_split(pending, 1 + len(pending) * width // _BATCH_ENTRIES):
                distances, near = pool.tree.query(
                    xy[rows], max(2, min(width, pool.tree.n)), distance_upper_bound=radius, workers=_workers(rows)
                )
                candidates = pool.rows[near]
                candidates[~allowed(rows, candidates)] = -1
                reach = np.minimum(distances[:, -1] if width < pool.tree.n else np.full(len(rows), np.inf), radius)
                chosen = np.empty((len(rows), pool.places), np.int64), np.empty((len(rows), pool.places))
                sectors.choose(xy[rows], self._xy, candidates, reach, self._options.sectors, *chosen)
                indices[rows], outwards[rows] = chosen
                counts, unsearched = (chosen[0] >= 0).sum(1), reach < radius
                widened[rows] |= unsearched & (counts < enough[rows])
                short.append(rows[unsearched & (counts < wanted[rows])])
            pending = np.concatenate(short) if width < _WIDEST else pending[:0]
            width, wanted = 4 * width, enough
        return indices, outwards, widened

    def _not_on_opposite_walls(self, sites: Sites, candidates: Ints) -> Bools:
        return (candidates >= 0) & (self._wall_products(sites, candidates) >= 0).all(2)

    def _wall_products(self, sites: Sites, samples: Ints) -> Ints:
        """Per site, sample and fault of the site: 1 on the same wall, -1 on the other, 0 off that fault."""
        shared = sites.faults[:, None, :, None] == self._sites.faults[samples][:, :, None, :]
        return (shared * self._sites.walls[samples][:, :, None, :]).sum(3) * sites.walls[:, None, :]

    def _place(self, sites: Sites) -> Floats:
        return (sites.xy - self._origin) @ self._stretch


def _for_rows(allowed: Callable[[Ints, Ints], Bools], chosen: Ints, rows: Ints, candidates: Ints) -> Bools:
    return allowed(chosen[rows], candidates)


def _tree_of(xy: Floats) -> KDTree:
    return KDTree(xy, leafsize=24, balanced_tree=False)


def _workers(queries: Floats | Ints) -> int:
    return int(numba.get_num_threads()) if len(queries) > 2000 else 1


def _fades(outwards: Floats) -> Floats:
    """An error that grows without bound toward the neighbourhood's edge, so that a seed drops out with no weight.

    Its floor keeps two seeds that are close together and far away from passing their difference off as a dip.
    """
    return 0.002 + 0.005 * outwards**2 * outwards / (1 - outwards) ** 2
