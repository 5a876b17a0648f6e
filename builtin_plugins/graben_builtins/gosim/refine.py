"""One stage from start to finish: sequential simulation on the coarsest grid, then EM on each finer one."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graben_builtins.gosim import sources
from graben_builtins.gosim.options import GosimOptions
from graben_builtins.gosim.patches import Patches
from graben_builtins.gosim.patterns import build_patterns
from graben_builtins.gosim.proportions import blend_shares
from graben_builtins.gosim.scales import carry_down, coarsen
from graben_builtins.gosim.stage import Stage
from graben_builtins.gosim.start import interpolate_start
from graben_builtins.gosim.steps import expect, maximise, simulate_sequentially
from graben_builtins.voxels.cells import BLANK, count_bodies, open_columns
from graben_builtins.voxels.layering import enforce_sequence
from graben_interfaces import Codes, Floats, Iteration


def simulate_stage(
    stage: Stage, options: GosimOptions, rng: np.random.Generator, record: Callable[[Iteration], None]
) -> Codes:
    """The stage's frame with a body in every blank cell."""
    interpolated = bool(stage.sections) or not stage.training_images
    start = interpolate_start(stage, options, rng) if interpolated else stage.frame
    enforce_sequence(start, stage.sequence)
    strips = sources.strips_by_direction(stage.sections)
    coarse: tuple[Codes, Codes] | None = None
    stated = not np.isnan(stage.shares).all()
    coarser: list[Patches] = []
    for scale in _scales(stage, options, interpolated):
        before = coarsen(start, scale)
        shares = _shares(stage, before if interpolated else None)
        model = before.copy() if coarse is None else carry_down(*coarse, before, stage.bodies, int(shares.argmax()))
        lattices = [
            Patches.over(model.shape, source, patterns, options.stride)
            for source in _sources(stage, strips, options, scale, rng)
            if (patterns := build_patterns(source, stage.bodies, rng)) is not None
        ]
        if coarse is None and not (interpolated and stated):  # pasting would undo the start's stated shares
            simulate_sequentially(model, lattices, stage.bodies, options, interpolated, rng)
            np.putmask(model, model == BLANK, shares.argmax())
        columns = open_columns(model, stage.bodies)
        if coarse is not None and not interpolated and len(lattices) == len(coarser):
            for patches, parent in zip(lattices, coarser, strict=True):
                patches.inherit(parent)
            maximise(model, columns, lattices, shares, 0, False, rng)
        for iteration in range(options.iterations + 2 * (scale > 1) if lattices and len(columns) else 0):
            objective = expect(model, lattices, stage.bodies, options, 1 - 2 * (iteration % 2), rng)
            maximise(model, columns, lattices, shares, options.proportion_control, stated, rng)
            record(Iteration(stage.name, scale, objective))
        enforce_sequence(model, stage.sequence)
        coarse, coarser = (before, model), lattices
    return model


def _scales(stage: Stage, options: GosimOptions, interpolated: bool) -> list[int]:
    """Coarse to fine, leaving out those on which the images would hold too few patterns."""
    images = [*(section.codes for section in stage.sections), *stage.training_images]
    span = max((min((size for size in image.shape if size > 1), default=1) for image in images), default=1)
    solid = not interpolated and all(min(image.shape) > 1 for image in images)
    least = 2 * (options.template_3d if solid else options.template)
    count = options.scales or (2 if interpolated else 4)
    return [2**level for level in reversed(range(count)) if level == 0 or span // 2**level >= least]


def _sources(
    stage: Stage, strips: dict[int, list[Codes]], options: GosimOptions, scale: int, rng: np.random.Generator
) -> list[sources.Source]:
    found = []
    if options.patterns != "expanded":
        found += [source.coarsened(scale) for source in sources.in_plane(strips, options.template)]
    # Nothing else ties the planes between parallel sections together, unless the cells are long across them anyway.
    across = 0 if sources.NORTH in strips else 1
    one_way = (
        len(strips) == 1 and stage.frame.shape[across] > 1 and stage.aspect[across] <= 2 * stage.aspect[1 - across]
    )
    if options.patterns in ("expanded", "both") or (options.patterns == "auto" and one_way):
        found += sources.expanded(strips, options.template_3d, scale, rng)
    images = sources.from_training_images(stage.training_images, options.template, options.template_3d)
    return [*(source.padded(stage.bodies) for source in found), *(source.coarsened(scale) for source in images)]


def _shares(stage: Stage, start: Codes | None) -> Floats:
    """What proportion control aims at: the start has the data's shares already; without one, the images'."""
    images = stage.training_images if start is None else [start]
    counts = np.sum([count_bodies(image, stage.bodies) for image in images], axis=0)
    return blend_shares(counts / max(counts.sum(), 1), stage.shares)
