"""The interpolated start (the paper's Model 0): signed distances, kriged along the dip and perturbed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from graben_builtins.gosim.cells import (
    BLANK,
    batches,
    count_bodies,
    count_values,
    in_threads,
    open_columns,
    sample_columns,
)
from graben_builtins.gosim.dips import LEVEL, dip_field
from graben_builtins.gosim.evidence import gather_evidence
from graben_builtins.gosim.neighbours import Neighbours
from graben_builtins.gosim.noise import Noise, draw_noise, draw_sites
from graben_builtins.gosim.options import GosimOptions
from graben_builtins.gosim.proportions import balance, blend_shares
from graben_builtins.gosim.stage import Stage
from graben_builtins.gosim.steering import Guide, choose, krige_columns
from graben_builtins.gosim.variogram import fit_variogram
from graben_interfaces import Codes, Floats, Ints


@dataclass(frozen=True)
class Kriging:
    """sites: (nx, ny, 2) where each column is interpolated."""

    frame: Codes
    neighbours: Neighbours
    guide: Guide
    noise: Noise
    sites: Ints

    def scores(self, columns: Ints) -> tuple[Floats, Floats]:
        """Signed distances (columns, nz, bodies) and their deviation (columns, nz), at the blank cells."""
        frame, sites = self.frame[tuple(columns.T)], self.sites[tuple(columns.T)]
        return krige_columns(frame, sites, self.neighbours.of(sites), self.guide, self.noise)


def interpolate_start(stage: Stage, options: GosimOptions, rng: np.random.Generator) -> Codes:
    """The stage's frame with every blank cell filled."""
    shape = stage.frame.shape
    columns = open_columns(stage.frame, stage.bodies)
    sample = sample_columns(columns, shape[2], max(100_000, stage.frame.size // 100), rng)
    evidence = gather_evidence(stage)
    neighbours = Neighbours(evidence, shape[:2])
    dips = dip_field(evidence, neighbours, shape) if options.follow_dip and stage.sections else LEVEL
    variogram = fit_variogram(stage, evidence, dips, sample)
    guide = Guide(
        columns=evidence.columns,
        depth_inside=evidence.depth_inside,
        gap=evidence.gap,
        dips=dips,
        metric=variogram.metric,
        gap_worth=1 / evidence.flatness,
        far=5 * variogram.lag,
    )
    noise = draw_noise(shape, evidence, variogram, options.variability, rng)
    sites = draw_sites(shape[:2], evidence, variogram, options.variability, rng)
    kriging = Kriging(stage.frame, neighbours, guide, noise, sites)
    bias = np.float32(options.proportion_control) * _bias(kriging, stage.shares, sample, variogram.roughness)
    model = stage.frame.copy()
    in_threads(lambda part: choose(model, part, *kriging.scores(part), bias), batches(columns, shape[2], stage.bodies))
    return model


def _bias(kriging: Kriging, stated: Floats, sample: Ints, roughness: float) -> Floats:
    """Per body, the deviations to add to its signed distance for it to get its share.

    Blending signed distances starves thin bodies. Kriged indicators do not, so they give the share to aim at.
    """
    blank = kriging.frame[tuple(sample.T)] == BLANK
    if not blank.any():
        return np.zeros(len(stated), np.float32)
    indicators = np.eye(len(stated), dtype=np.float32)[kriging.guide.depth_inside.argmax(axis=2)]
    calm = replace(kriging, guide=kriging.guide._replace(depth_inside=indicators), noise=kriging.noise.silenced())
    estimated = np.maximum(calm.scores(sample)[0][blank].mean(axis=0), 0)
    scores, deviation = (field[blank] for field in kriging.scores(sample))
    limit = 3 * roughness
    if not np.isnan(stated).all():  # stated shares include the hard cells, and may be far from the data's
        hard, free = count_bodies(kriging.frame, len(stated)), count_values(kriging.frame)[BLANK]
        stated, limit = np.maximum(stated * (hard.sum() + free) - hard, 0) / free, 10 * max(roughness, 0.5)
    return balance(scores / np.maximum(deviation, 1e-3)[:, None], blend_shares(estimated, stated) * len(scores), limit)
