"""Volume meshes for ParaView, FLAC3D and Gmsh, written by meshio."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from graben_builtins.formats.printing import distinct_names, one_line
from graben_interfaces import Destination, Ints, Writer, require
from graben_interfaces.products import CellMesh

_MESHIO_SHAPES = {"wedge": "wedge", "pyramid": "pyramid", "tetrahedron": "tetra"}


class _MeshioWriter(Writer):
    takes = (CellMesh,)
    needs = (("meshio", "exchange"),)
    suffix: ClassVar[str]

    def write(self, products: Sequence[CellMesh], destination: Destination) -> None:
        meshio = require("meshio", "exchange", "Writing a volume mesh")
        for product in products:
            cells = [(_MESHIO_SHAPES[shape], corners) for shape, corners in product.cells.items()]
            path = destination.file(product.folder, product.name, self.suffix)
            self._write(meshio, meshio.Mesh(product.nodes, cells), product, path)

    @abstractmethod
    def _write(self, meshio: Any, mesh: Any, product: CellMesh, path: Path) -> None: ...


class VtuWriter(_MeshioWriter):
    """Volume meshes as VTK unstructured grids, with each cell's unit, fault block and properties."""

    suffix = ".vtu"

    def _write(self, meshio: Any, mesh: Any, product: CellMesh, path: Path) -> None:
        mesh.cell_data = _by_shape(product, {"unit": product.groups + 1, "block": product.blocks, **product.values})
        # meshio turns wedges over for VTK before 9.7, which has since corrected its order to that of Gmsh.
        for block in mesh.cells:
            if block.type == "wedge":
                block.data = block.data[:, [0, 2, 1, 3, 5, 4]]
        meshio.vtu.write(path, mesh)


class GmshWriter(_MeshioWriter):
    """Volume meshes in Gmsh's format 2.2, with a physical volume per unit and a view per property."""

    suffix = ".msh"

    def _write(self, meshio: Any, mesh: Any, product: CellMesh, path: Path) -> None:
        tags = {"gmsh:physical": product.groups + 1, "gmsh:geometrical": _parts(product)[1] + 1}
        mesh.cell_data = _by_shape(product, {**tags, "block": product.blocks.astype(float), **product.values})
        mesh.field_data = {name: np.array([tag, 3]) for tag, name in enumerate(_labels(product.group_names), 1)}
        meshio.gmsh.write(path, mesh, fmt_version="2.2", binary=True)


class Flac3dWriter(_MeshioWriter):
    """Volume meshes as FLAC3D grids, with a zone group per unit and fault block."""

    suffix = ".f3grid"

    def _write(self, meshio: Any, mesh: Any, product: CellMesh, path: Path) -> None:
        parts, part = _parts(product)
        names = _labels(
            ["_".join([*product.group_names[group].split(), "block", str(block)]) for group, block in parts]
        )
        own = _by_shape(product, {"part": part})["part"]
        mesh.cell_sets = {name: [np.flatnonzero(one == number) for one in own] for number, name in enumerate(names)}
        with path.open("w", encoding="utf-8") as stream:
            meshio.flac3d.write(stream, mesh, float_fmt=".17g")


def _parts(product: CellMesh) -> tuple[list[tuple[int, int]], Ints]:
    """Return the distinct pairs of a group and a fault block, and the number of each cell's pair."""
    width = int(product.blocks.max()) + 1
    keys, part = np.unique(product.groups * width + product.blocks, return_inverse=True)
    return [divmod(key, width) for key in keys.tolist()], part


def _by_shape(product: CellMesh, values: Mapping[str, np.ndarray]) -> dict[str, list[np.ndarray]]:
    ends = np.cumsum([len(corners) for corners in product.cells.values()])[:-1]
    return {name: np.split(column, ends) for name, column in zip(_labels(list(values)), values.values(), strict=True)}


def _labels(names: Sequence[str]) -> list[str]:
    """Return names that can stand between quotes, in a text file or in XML."""
    return distinct_names((one_line(name).translate(str.maketrans('"<>&\\', "'()+/")) for name in names), longest=120)
