"""Wavefront OBJ."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from graben_builtins.formats.printing import one_line, print_rows
from graben_interfaces.products import NamedMesh
from graben_interfaces.writer import Destination, Writer


class ObjWriter(Writer):
    """Meshes as Wavefront OBJ, to the micrometre."""

    takes = (NamedMesh,)

    def write(self, products: Sequence[NamedMesh], destination: Destination) -> None:
        for product in products:
            mesh = product.mesh
            with destination.file(product.folder, product.name, ".obj").open("w", encoding="utf-8") as stream:
                stream.write("# Graben: easting, northing, elevation in metres\n")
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
