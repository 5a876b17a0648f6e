"""Wavefront OBJ."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from graben_builtins.formats.printing import one_line
from graben_builtins.formats.text_columns import Field, chunks, decimal_field, integer_field, lines
from graben_interfaces import Mesh
from graben_interfaces.products import NamedMesh
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import TEXT, Table
from graben_interfaces.writer import Destination, Writer

_SIGNATURE = "# Graben: easting, northing, elevation in metres\n"


class ObjWriter(Writer):
    """Meshes as Wavefront OBJ, to the micrometre."""

    takes = (NamedMesh,)
    writes_each_alone = True

    def write(self, products: Sequence[NamedMesh], destination: Destination) -> None:
        for product in products:
            with destination.file(product.folder, product.name, ".obj").open("wb") as stream:
                stream.write(_SIGNATURE.encode())
                if destination.crs:
                    stream.write(f"# CRS: {one_line(destination.crs)}\n".encode())
                _print_mesh(stream, product.mesh)


def _print_mesh(stream: BinaryIO, mesh: Mesh) -> None:
    _print_records(stream, "v", mesh.vertices, decimal_field)
    if mesh.groups is None:
        _print_records(stream, "f", mesh.triangles + 1, integer_field)
        return
    for group in np.unique(mesh.groups):
        # A blank would start a second group, # a comment, and a last backslash would join two lines.
        name = re.sub(r"[ #\\]", "_", one_line(mesh.group_names[group]))
        stream.write(f"g {name}\n".encode())
        _print_records(stream, "f", mesh.triangles[mesh.groups == group] + 1, integer_field)


def _print_records(stream: BinaryIO, key: str, triples: NDArray[Any], as_field: Callable[[Any], Field]) -> None:
    for rows in chunks(len(triples)):
        first, second, third = map(as_field, triples[rows].T)
        stream.write(lines([f"{key} ", first, " ", second, " ", third, "\n"]))


class ObjReader(TableReader):
    """The vertices of Wavefront OBJ meshes, with z up: a table per group."""

    extensions = (".obj",)

    def read(self, file: InputFile) -> list[Table]:
        vertices, rows = [], []
        groups: dict[str, list[int]] = {}
        name = ""
        for row, line in enumerate(file.text().split("\n"), 1):
            key, *words = line.split() or [""]
            if key == "v":
                vertices.append([*words, "", ""][:3])
                rows.append(row)
            elif key in ("g", "o"):
                name = " ".join(words)
            elif key == "f":
                corners = [int(word.partition("/")[0]) for word in words]
                groups.setdefault(name, []).extend(at - 1 if at > 0 else len(vertices) + at for at in corners)
        headings = ("easting", "northing", "elevation" if file.opening.startswith(_SIGNATURE) else "z")
        points = np.array(vertices, TEXT).reshape(-1, 3)
        used = {name: np.unique(corners) for name, corners in groups.items()} or {"": np.arange(len(points))}
        tables = []
        for name, index in used.items():
            columns = dict(zip(headings, points[index].T, strict=True))
            if name:
                columns["name"] = np.full(len(index), name)
            tables.append(Table(columns, name, np.array(rows)[index], surface=True))
        return tables
