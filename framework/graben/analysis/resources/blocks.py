"""Tonnes and qualities in the blocks of a block model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.analysis.resources.properties import COAL_SHARE, DENSITY, Property
from graben.analysis.resources.qualities import Ply
from graben.modelling.successions.columns import BlockModel
from graben_interfaces import Floats


def block_qualities(blocks: BlockModel, plies: Sequence[Ply], qualities: Sequence[Property]) -> dict[str, Floats]:
    """Return, for each block, the tonnes of coal that some plies have in it, and the mean density and qualities.

    The block model has a share for each of the plies. A mean is NaN in a block without their coal, or with coal that
    has no samples of that quality.
    """
    measures, centres = (DENSITY, *qualities), blocks.centres
    volume, tonnes = np.zeros((2, len(centres)))
    contents = {measure: np.zeros(len(centres)) for measure in measures}
    for ply in plies:
        shares = blocks.shares[:, blocks.units.index(ply.name)]
        rows = np.flatnonzero(shares)
        values = ply.at(centres[rows])
        coal = shares[rows] * np.prod(blocks.cell) * values[COAL_SHARE.name]
        mass = coal * values[DENSITY.name]
        volume[rows] += coal
        tonnes[rows] += mass
        for measure in measures:
            contents[measure][rows] += values.get(measure.name, np.nan) * (mass if measure.by_mass else coal)
    return {"tonnes": tonnes} | {
        measure.name: content / np.where(volume > 0, tonnes if measure.by_mass else volume, np.nan)
        for measure, content in contents.items()
    }
