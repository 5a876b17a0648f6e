"""The classes of a voxel model as bodies in the 3D view, on a coarser grid if need be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from graben.report.scene import Part, Toggle, mesh_part
from graben.report.slices import spaced
from graben_interfaces import Ints, Mesh

if TYPE_CHECKING:
    from graben.modelling.voxels.result import VoxelResult

_CELLS = 600_000
_RECTANGLES = 50_000
_LOOK = {
    "flatshading": True,
    "lighting": {"ambient": 0.74, "diffuse": 0.36, "specular": 0, "facenormalsepsilon": 0},
    "lightposition": {"x": 30_000, "y": 100_000, "z": -100},
}


def voxel_parts(result: VoxelResult) -> Iterator[Part]:
    """The south-east quarter is apart, and hidden at first, so that the inside shows."""
    shape = np.array(result.grid.shape)
    most = next(n for n in range(shape.max(), 0, -1) if np.minimum(shape, n).prod() <= _CELLS)
    while True:
        codes = np.asarray(result.most_likely[np.ix_(*(spaced(count, most) for count in shape))], np.int32)
        quarter = np.zeros(codes.shape, bool)
        quarter[(codes.shape[0] + 1) // 2 :, : codes.shape[1] // 2] = True
        faces = [rectangles(np.where(side, codes, result.no_class), result.no_class) for side in (~quarter, quarter)]
        count = sum(len(owners) for owners, _ in faces)
        if count <= _RECTANGLES:
            break
        most = int(most * min(0.9, np.sqrt(_RECTANGLES / count)))
    cell = shape * result.grid.cell / codes.shape
    names = Counter(entry.name for entry in result.classes)
    for (owners, corners), further in zip(
        faces, ((), (Toggle("Show", "South-east quarter", "#c3cad1", False),)), strict=True
    ):
        for entry in result.classes:
            if len(own := corners[owners == entry.code]):
                triangles = (4 * np.arange(len(own))[:, None] + (0, 1, 2, 0, 2, 3)).reshape(-1, 3)
                mesh = Mesh(result.grid.origin + own.reshape(-1, 3) * cell, triangles)
                name = entry.name if names[entry.name] == 1 else f"{entry.name} ({entry.code})"
                toggles = (Toggle("Classes", name, entry.colour), *further)
                yield mesh_part(toggles, name, mesh, _LOOK | {"color": entry.colour})


def rectangles(codes: Ints, outside: int) -> tuple[Ints, Ints]:
    """The boundary of every class: the code of each rectangle, and its corners (n, 4, 3) in cells, facing out.

    Faces in a row are joined, which makes layers far smaller.
    """
    owners, corners = [], []
    for order in ((0, 2, 1), (1, 2, 0), (2, 0, 1)):  # across the face, from row to row, along the row
        padded = np.pad(codes.transpose(order), 1, constant_values=outside)
        for own, other, facing in ((padded[:-1], padded[1:], 1), (padded[1:], padded[:-1], -1)):
            faces = np.where(own != other, own, outside)
            plane, row, start = np.nonzero(faces[:, :, 1:] != faces[:, :, :-1])
            owner = faces[plane, row, start + 1]
            run = np.flatnonzero(owner != outside)  # each ends at the next change, in its own row
            low, first, last = row[run] - 1, start[run], start[run + 1]
            ring = [(low, first), (low + 1, first), (low + 1, last), (low, last)]
            turn = facing * (-1 if order == (0, 2, 1) else 1)
            points = np.array([(plane[run], *corner) for corner in ring[::turn]])
            owners.append(owner[run])
            corners.append(points[:, np.argsort(order)].transpose(2, 0, 1))
    return np.concatenate(owners), np.vstack(corners)
