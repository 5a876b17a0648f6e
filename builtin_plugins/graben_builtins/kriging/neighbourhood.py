"""The moving neighbourhood: which samples inform each site."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graben_builtins.geostatistics.variogram import transformed
from graben_builtins.kriging import sectors
from graben_builtins.kriging.declustering import has_voids, on_cutoffs, spread_samples, typical_gap
from graben_builtins.kriging.footholds import Footholds, find_footholds
from graben_builtins.kriging.nearest import Strips, nearest, sort_into_strips
from graben_builtins.kriging.options import KrigingOptions
from graben_interfaces import FOOT, HANGING, Bools, FitContext, Floats, Ints, PluginError, Samples, Sites

SAME_PLACE = 0.002  # metres: a site and a sample may each have been snapped by a millimetre
_WIDEST = 1000  # candidates; a batch of this many is the last
_DETAIL_REACH = 1.5  # gaps
_MANY_PICKS = 2000
_FEWEST_ON_CONTOUR = 8
_BATCH_ENTRIES = 1_000_000

RowTest = Callable[[Ints, Ints], Bools]
"""From the rows of some sites and their candidates, an answer per candidate."""


class Seeds(NamedTuple):
    """indices: per site, padded at the end with -1. fades: as `systems.krige` takes them.

    widened: the radius or the first batch held too few. blind: the seed filter had to be set aside.
    """

    indices: Ints
    fades: Floats
    widened: Bools
    blind: Bools

    def fewer_than(self, count: int) -> Bools:
        return self.indices[:, min(count, self.indices.shape[1]) - 1] < 0


class _Pool(NamedTuple):
    """Samples that compete for `places` in each neighbourhood."""

    strips: Strips
    places: int


class Neighbourhood:
    """Crowded samples get a pool of their own, so that they add detail nearby and never displace the spread ones.

    Distances are measured after `stretch`, the variogram's anisotropy.
    """

    def __init__(self, samples: Samples, context: FitContext, options: KrigingOptions, stretch: Floats) -> None:
        self._sites, self._options, self._stretch = samples.sites, options, stretch
        self._network, self._rules = context.network, context.seed_rules
        self._footholds = find_footholds(context.network, samples.sites)
        # Walls that a position already tells must not change how samples are thinned.
        self.samples = samples = replace(samples, sites=replace(self._footholds.sites, xy=samples.sites.xy))
        self._origin = samples.sites.xy[0]
        self._xy = self._place(samples.sites)
        self._all = sort_into_strips(self._xy, np.arange(len(samples)))
        self.gap = typical_gap(self._xy, self._all)
        self.spread = np.ones(len(samples), bool)
        if options.sectors > 1 and len(samples) > options.neighbours >= 6:
            self.spread = spread_samples(samples, self.gap)
        self.crowded_picks = not self.spread[~on_cutoffs(samples)].all()
        self._pools = [_Pool(self._all, min(options.neighbours, len(samples)))]
        if not self.spread.all():
            detail = options.neighbours // 4
            shares = ((self.spread, options.neighbours - detail), (~self.spread, detail))
            self._pools = [_Pool(sort_into_strips(self._xy[m], np.flatnonzero(m)), places) for m, places in shares]

    @cached_property
    def parts_walls(self) -> bool:
        """Whether the seed filter heeds faults: it keeps some sample from a neighbour, or one wall from the other."""
        some = self._sites[:: 1 + len(self._sites) // _MANY_PICKS]
        if not self.admitted(some, self.nearest(some, 32)).all():
            return True
        if not len(self._network):
            return False
        on_fault = self._network[0].trace[:2].mean(axis=0)
        walls = Sites.labelled([on_fault, on_fault], [0, 1], [0, 0], [HANGING, FOOT])
        return not self._ask(walls, walls, np.array([[1], [0]])).all()

    @cached_property
    def on_contours(self) -> bool:
        """Whether most picks share their value with many others, as the vertices of contours do."""
        repeats = np.unique(self.samples.values[~on_cutoffs(self.samples)], return_counts=True)[1]
        if repeats.sum() > _MANY_PICKS and not self.crowded_picks:  # a grid of rounded values repeats them too
            return False
        on_levels = repeats[repeats >= _FEWEST_ON_CONTOUR]
        return len(on_levels) > 1 and bool(2 * on_levels.sum() > repeats.sum())

    @cached_property
    def misses_dips(self) -> bool:
        """Whether some sites would get all their seeds from one contour, or from the rim of a void.

        The plain search for the nearest seeds is taken as it is.
        """
        picks = self._xy[self.spread & ~on_cutoffs(self.samples)]
        return self._options.sectors > 1 and (self.on_contours or has_voids(picks))

    def nearest(self, sites: Sites, count: int) -> Ints:
        """The nearest of the spread samples, admitted or not."""
        return nearest(self._pools[0].strips, self._place(sites), count)[0]

    def admitted(self, sites: Sites, candidates: Ints) -> Bools:
        return self._ask(sites, self._sites, candidates)

    def coincident(self, sites: Sites) -> Ints:
        """Per site, the sample at the same place and on the same walls, or -1."""
        xy, reach = self._place(sites), SAME_PLACE * np.linalg.norm(self._stretch, 2)
        found = nearest(self._all, xy, 1, reach)[0][:, 0]
        rows = np.flatnonzero((found >= 0) & ((sites.faults[:, 0] >= 0) | self._footholds.continued[found].any(1)))
        near, footholds = nearest(self._all, xy[rows], 8, reach)[0], find_footholds(self._network, sites[rows])
        agreement = self._wall_products(footholds.sites, near)
        fitting = (near >= 0) & (agreement >= 0).all(2) & self._continued_alike(footholds, near)
        score = np.where(fitting, agreement.sum(2), -1)
        found[rows] = np.where(score.max(1) >= 0, near[np.arange(len(rows)), score.argmax(1)], -1)
        return found

    def find(self, sites: Sites, veto: RowTest | None = None) -> Seeds:
        """A site gets no seed only if `veto` leaves none."""

        def search(rows: Ints, admit: Callable[[Sites, Ints], Bools], radius: float) -> Seeds:
            def allowed(subset: Ints, candidates: Ints) -> Bools:
                if veto is not None:
                    candidates = np.where(veto(rows[subset], candidates), -1, candidates)
                return admit(sites[rows[subset]], candidates)

            return self._search(xy[rows], allowed, radius)

        xy = self._place(sites)
        seeds = search(np.arange(len(sites)), self.admitted, self._options.radius or np.inf)
        if self._options.radius and len(rows := np.flatnonzero(seeds.fewer_than(self._options.min_neighbours))):
            seeds.indices[rows], seeds.fades[rows] = search(rows, self.admitted, np.inf)[:2]
            seeds.widened[rows] = True
        if len(rows := np.flatnonzero(seeds.fewer_than(self._options.min_neighbours) & (sites.faults[:, 0] >= 0))):
            # Far beyond its fault, a site has only the other wall around it. Its own begins at its foothold.
            footholds = find_footholds(self._network, sites[rows])
            continued = np.flatnonzero(footholds.continued.any(1))
            if len(rows := rows[continued]):
                xy[rows] = self._place(footholds.sites[continued])
                seeds.indices[rows], seeds.fades[rows] = search(rows, self.admitted, np.inf)[:2]
        seeds.blind[:] = seeds.fewer_than(1)
        for admit in (self._not_on_opposite_walls, lambda _, candidates: candidates >= 0):
            if len(rows := np.flatnonzero(seeds.fewer_than(1))):
                seeds.indices[rows], seeds.fades[rows] = search(rows, admit, np.inf)[:2]
        if not self._options.taper:
            seeds.fades[:] = 0
        return seeds

    def _search(self, xy: Floats, allowed: RowTest, radius: float) -> Seeds:
        spread, everyone = self._pools[0], np.arange(len(xy))
        enough = min(self._options.min_neighbours, spread.places)
        seeds = self._draw(spread, xy, everyone, allowed, radius, enough)
        for pool in self._pools[1:]:
            detail = self._draw(pool, xy, everyone, allowed, min(radius, _DETAIL_REACH * self.gap), 0)
            if len(short := np.flatnonzero(seeds.fewer_than(enough))):
                detail.indices[short], detail.fades[short] = self._draw(pool, xy, short, allowed, radius, enough)[:2]
            indices, fades = np.hstack([seeds.indices, detail.indices]), np.hstack([seeds.fades, detail.fades])
            sectors.close_gaps(indices, fades)
            seeds = seeds._replace(indices=indices, fades=fades)
        return seeds

    def _draw(self, pool: _Pool, xy: Floats, rows: Ints, allowed: RowTest, radius: float, enough: int) -> Seeds:
        """Take a batch of the nearest, and larger ones for sites with empty places or with fewer than `enough`."""
        shape, directions = (len(rows), pool.places), self._options.sectors
        seeds = Seeds(np.empty(shape, np.int64), np.empty(shape), *np.zeros((2, len(rows)), bool))

        def take(part: Ints, width: int, known: Ints) -> None:
            """`known` holds the admitted among the nearest, which are not asked about again."""
            candidates, reach = nearest(pool.strips, xy[rows[part]], width, radius)
            fresh = candidates[:, known.shape[1] :]
            fresh[:] = np.where(allowed(rows[part], fresh), fresh, -1)
            candidates[:, : known.shape[1]] = known
            # Going no further than the seeds that were lacking avoids a step where the search begins to widen.
            competing = pool.places + 1 if known.size or directions == 1 else width
            policy = (directions, competing, enough > 0)
            counts = sectors.choose(xy[rows[part]], self._xy, candidates, reach, policy, part, *seeds[:2])
            unsearched = (reach < radius) & (width < _WIDEST)
            seeds.widened[part] |= unsearched & (counts < enough)
            wanted = pool.places + 1 if enough and not known.size else enough
            short = np.flatnonzero(unsearched & (counts < wanted))
            wider = (2 if wanted > enough else 4) * width
            for batch in np.array_split(short, 1 + len(short) * wider // _BATCH_ENTRIES) if len(short) else ():
                take(part[batch], wider, candidates[batch])

        take(np.arange(len(rows)), 2 * pool.places + 1, np.empty((len(rows), 0), np.int64))
        return seeds

    def _ask(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        if self._rules is None or not candidates.size:
            return candidates >= 0
        answer = np.asarray(self._rules.admits(sites, seeds, candidates), bool)
        if answer.shape != candidates.shape:
            raise PluginError(
                f"The seed filter's {type(self._rules).__name__}.admits returned the shape {answer.shape} for "
                f"candidates of the shape {candidates.shape}. It must return one answer per candidate."
            )
        return answer & (candidates >= 0)

    def _not_on_opposite_walls(self, sites: Sites, candidates: Ints) -> Bools:
        products = self._wall_products(find_footholds(self._network, sites).sites, candidates)
        return (candidates >= 0) & (products >= 0).all(2)

    def _wall_products(self, sites: Sites, samples: Ints) -> Ints:
        """Per site, sample and fault of the site: 1 on the same wall, -1 on the other, 0 off that fault."""
        known = self._footholds.sites
        shared = sites.faults[:, None, :, None] == known.faults[samples][:, :, None, :]
        return (shared * known.walls[samples][:, :, None, :]).sum(3) * sites.walls[:, None, :]

    def _continued_alike(self, footholds: Footholds, samples: Ints) -> Bools:
        """Per site and sample at its position, whether each names the faults that the other is continued through."""
        known = self._footholds
        shared = footholds.sites.faults[:, None, :, None] == known.sites.faults[samples][:, :, None, :]
        site_alone = footholds.continued[:, None, :] & ~shared.any(3)
        sample_alone = known.continued[samples] & ~shared.any(2)
        return ~site_alone.any(2) & ~sample_alone.any(2)

    def _place(self, sites: Sites) -> Floats:
        return transformed(sites.xy - self._origin, self._stretch)
