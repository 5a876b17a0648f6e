"""The interpolated start (the paper's Model 0): signed distances, kriged along the dip and perturbed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import ndimage

from graben_builtins.gosim.dips import LEVEL, dip_field
from graben_builtins.gosim.evidence import Evidence, gather_evidence
from graben_builtins.gosim.neighbours import Neighbours
from graben_builtins.gosim.noise import Noise, draw_noise, draw_sites
from graben_builtins.gosim.options import USUAL_VARIABILITY, GosimOptions
from graben_builtins.gosim.proportions import balance, blend_shares
from graben_builtins.gosim.stage import Stage
from graben_builtins.gosim.steering import Guide, choose, krige_columns
from graben_builtins.gosim.variogram import Continuity, fit_continuity
from graben_builtins.threads import in_threads
from graben_builtins.voxels.cells import (
    BLANK,
    count_bodies,
    count_values,
    open_columns,
    sample_columns,
)
from graben_interfaces import Bools, Codes, Floats, Ints

TILE = 12
"""Columns a side that are kriged at a time."""
SHARE_FREEDOM = 0.6
"""The part of the noise's effect on the bodies' totals that is let through.

In generated fields, all of it made the totals vary far more than they err, and 0.4 too little.
"""


@dataclass(frozen=True)
class Kriging:
    """The start of one realization, to be evaluated column by column.

    `spans` holds the lowest and highest level that each column needs, and `sites` where it is interpolated.
    """

    spans: Ints
    neighbours: Neighbours
    guide: Guide
    noise: Noise
    sites: Ints

    def scores(self, columns: Ints) -> tuple[Floats, Floats]:
        """Signed distances (columns, nz, bodies) and their deviation (columns, nz)."""
        spans, sites = self.spans[tuple(columns.T)], self.sites[tuple(columns.T)]
        return krige_columns(spans, sites, self.neighbours.of(sites), self.guide, self.noise)


@dataclass(frozen=True)
class Interpolation:
    """What a stage's data give, before any noise. `sample` holds some of the columns that are to be simulated."""

    shape: tuple[int, ...]
    sample: Ints
    evidence: Evidence
    neighbours: Neighbours
    continuity: Continuity
    guide: Guide

    @classmethod
    def of(cls, stage: Stage, options: GosimOptions, rng: np.random.Generator) -> Interpolation:
        shape = stage.frame.shape
        columns = open_columns(stage.frame, stage.bodies)
        sample = sample_columns(columns, shape[2], max(100_000, stage.frame.size // 100), rng)
        evidence = gather_evidence(stage)
        neighbours = Neighbours(evidence, shape[:2])
        dips = dip_field(evidence, neighbours, shape) if options.follow_dip and stage.sections else LEVEL
        continuity = fit_continuity(stage, evidence, dips, sample).elongated(options.elongation)
        guide = Guide(
            columns=evidence.columns,
            depth_inside=evidence.depth_inside,
            gap=evidence.gap,
            dips=dips,
            metric=continuity.metric,
            gap_worth=1 / evidence.flatness,
            far=5 * continuity.lag,
        )
        return cls(shape, sample, evidence, neighbours, continuity, guide)

    def with_rows(self, rows: Bools) -> Interpolation:
        """From some rows of the evidence alone, with the same continuity."""
        evidence = self.evidence.only(rows)
        neighbours = Neighbours(evidence, self.shape[:2])
        dips = dip_field(evidence, neighbours, self.shape) if len(self.guide.dips) else LEVEL
        guide = self.guide._replace(
            columns=evidence.columns, depth_inside=evidence.depth_inside, gap=evidence.gap, dips=dips
        )
        return replace(self, evidence=evidence, neighbours=neighbours, guide=guide)

    def perturbed(self, spans: Ints, variability: float, rng: np.random.Generator) -> Kriging:
        noise = draw_noise(self.shape, self.evidence, self.continuity, variability, rng)
        return self.with_noise(spans, noise, variability, rng)

    def with_noise(self, spans: Ints, noise: Noise, variability: float, rng: np.random.Generator) -> Kriging:
        sites = draw_sites(self.shape[:2], self.evidence, self.continuity, variability, rng)
        return Kriging(spans, self.neighbours, self.guide, noise, sites)


def interpolate_start(stage: Stage, options: GosimOptions, rng: np.random.Generator) -> Codes:
    """The stage's frame with every blank cell filled."""
    shape = stage.frame.shape
    data = Interpolation.of(stage, options, rng)
    stride = _stride(data.evidence, data.continuity)
    spans = _spans(stage.frame, stride)
    variability = USUAL_VARIABILITY if options.variability is None else options.variability
    kriging = data.perturbed(spans, variability, rng)
    bias = np.float32(options.proportion_control) * _bias(kriging, stage, data.sample, data.continuity.roughness)
    model = stage.frame.copy()

    def fill(corner: tuple[int, ...]) -> None:
        x, y = (_tile_columns(first, size, stride) for first, size in zip(corner, shape[:2], strict=True))
        scores, deviation = kriging.scores(np.column_stack([x.repeat(len(y)), np.tile(y, len(x))]))
        choose(model, corner[0], corner[1], stride, len(y), scores, deviation, bias)

    in_threads(fill, list(product(*(range(0, size, TILE * stride) for size in shape[:2]))))
    return model


def _stride(evidence: Evidence, continuity: Continuity) -> int:
    """Where sections are far apart and bodies long, every second or third column is enough to krige."""
    cells = min(continuity.lag, 0.6 * evidence.thickness / evidence.flatness) / continuity.aspect.max()
    return int(np.clip(cells // 10, 1, 3))


def _tile_columns(first: int, size: int, stride: int) -> Ints:
    """Along one axis. With a stride, one more is needed beyond the tile, to interpolate toward."""
    beyond = int(stride > 1)
    return np.minimum(np.arange(first, size + beyond * stride, stride)[: TILE + beyond], size - 1)


def _spans(frame: Codes, stride: int) -> Ints:
    """The blank levels of each column and of those that are interpolated from it."""
    spans = np.empty((*frame.shape[:2], 2), np.int64)
    for slab, span in zip(frame, spans, strict=True):
        blank = slab == BLANK
        span[:, 0], span[:, 1] = blank.argmax(axis=1), slab.shape[1] - 1 - blank[:, ::-1].argmax(axis=1)
        span[~blank.any(axis=1)] = slab.shape[1], -1
    spans[..., 0] = ndimage.minimum_filter(spans[..., 0], 2 * stride - 1)
    spans[..., 1] = ndimage.maximum_filter(spans[..., 1], 2 * stride - 1)
    return spans


def _bias(kriging: Kriging, stage: Stage, sample: Ints, roughness: float) -> Floats:
    """Per body, the deviations to add to its signed distance for it to get its share.

    Blending signed distances starves thin bodies. Kriged indicators do not, so they give the share to aim at.
    """
    stated = stage.shares
    blank = stage.frame[tuple(sample.T)] == BLANK
    if not blank.any():
        return np.zeros(len(stated), np.float32)
    indicators = np.eye(len(stated), dtype=np.float32)[kriging.guide.depth_inside.argmax(axis=2)]
    calm = replace(kriging, guide=kriging.guide._replace(depth_inside=indicators), noise=kriging.noise.scaled(0))
    estimated = np.maximum(calm.scores(sample)[0][blank].mean(axis=0), 0)
    scores, deviation = (field[blank] for field in kriging.scores(sample))
    # Opposite noises starve thin bodies alike, so what differs between them is chance alone.
    opposite = replace(kriging, noise=kriging.noise.scaled(-1)).scores(sample)[0][blank]
    won, won_opposite = (np.bincount(s.argmax(axis=1), minlength=len(stated)) + 1 for s in (scores, opposite))
    estimated *= (won / won_opposite) ** (SHARE_FREEDOM / 2)
    limit = 3 * roughness
    if not np.isnan(stated).all():  # stated shares include the hard cells, and may be far from the data's
        hard, free = count_bodies(stage.frame, len(stated)), count_values(stage.frame)[BLANK]
        stated, limit = np.maximum(stated * (hard.sum() + free) - hard, 0) / free, 10 * max(roughness, 0.5)
    return balance(scores / np.maximum(deviation, 1e-3)[:, None], blend_shares(estimated, stated) * len(scores), limit)
