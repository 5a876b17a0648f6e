"""Wavefront OBJ."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from graben_builtins.formats.printing import one_line, print_rows
from graben_interfaces.products import NamedMesh
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import TEXT, Table
from graben_interfaces.writer import Destination, Writer

_SIGNATURE = "# Graben: easting, northing, elevation in metres\n"


class ObjWriter(Writer):
    """Meshes as Wavefront OBJ, to the micrometre."""

    takes = (NamedMesh,)

    def write(self, products: Sequence[NamedMesh], destination: Destination) -> None:
        for product in products:
            mesh = product.mesh
            with destination.file(product.folder, product.name, ".obj").open("w", encoding="utf-8") as stream:
                stream.write(_SIGNATURE)
                if destination.crs:
                    stream.write(f"# CRS: {one_line(destination.crs)}\n")
                print_rows(stream, "v %.6f %.6f %.6f\n", mesh.vertices)
                if mesh.groups is None:
                    print_rows(stream, "f %d %d %d\n", mesh.triangles + 1)
                    continue
                for group in np.unique(mesh.groups):
                    # A blank would start a second group, # a comment, and a last backslash would join two lines.
                    name = re.sub(r"[ #\\]", "_", one_line(mesh.group_names[group]))
                    stream.write(f"g {name}\n")
                    print_rows(stream, "f %d %d %d\n", mesh.triangles[mesh.groups == group] + 1)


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
        return [
            Table(
                dict(zip(headings, points[index].T, strict=True)) | ({"name": [name] * len(index)} if name else {}),
                name,
                np.array(rows)[index],
                surface=True,
            )
            for name, index in used.items()
        ]
