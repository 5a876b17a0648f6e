"""The block model that a project asks for, with the tonnes and qualities of its statement."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben.analysis.resources.blocks import block_qualities
from graben.analysis.resources.plies import plies_of
from graben.analysis.resources.result import Resources
from graben.io.job import Job
from graben.modelling.successions.columns import block_model
from graben.modelling.successions.model import SeamModel
from graben_interfaces import Product, Table, VoxelModel


def block_products(job: Job, seams: SeamModel, resources: Resources | None) -> Iterator[Product]:
    """Yield the table of blocks and, if the project has further formats, the same blocks as a full grid."""
    if not (settings := job.project.block_model):
        return
    plies = {seam: plies_of(seam, seams.units) for seam, unit in seams.units.items() if unit.parent is None}
    prisms = {ply.name: ply.prisms for own in plies.values() for ply in own}
    blocks = block_model(prisms, seams.area.bounds, settings.cell, settings.samples)
    shares = np.column_stack(
        [blocks.shares[:, [blocks.units.index(ply.name) for ply in own]].sum(1) for own in plies.values()]
    )
    columns = dict(zip(("easting", "northing", "elevation"), blocks.centres.round(3).T, strict=True))
    columns |= {f"share of {seam}": share for seam, share in zip(plies, shares.round(5).T, strict=True)}
    arrays = {"unit": (shares.argmax(1) + 1).astype(np.int16), "share": shares.max(1).astype(np.float32)}
    if resources:
        stated = [ply for own in resources.plies.values() for ply in own]
        coal = block_qualities(blocks, stated, resources.qualities)
        columns |= {name: values.round(4) for name, values in coal.items()}
        arrays |= {name: values.astype(np.float32) for name, values in coal.items()}
    yield Table(columns, "block-model")
    if job.project.output.formats:
        sums = ("unit", "share", "tonnes")
        dense = {name: blocks.dense(values, 0 if name in sums else np.nan) for name, values in arrays.items()}
        yield VoxelModel("block-model", dense, blocks.origin, blocks.cell, {0: "none", **dict(enumerate(plies, 1))})
