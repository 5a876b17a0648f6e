"""GOCAD's text objects: TSurf in and out, PLine and VSet in."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TextIO

import numpy as np

from graben_builtins.formats.printing import one_line, print_rows
from graben_interfaces import Mesh
from graben_interfaces.products import NamedMesh
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer

_START = re.compile(r"^GOCAD +(\w+)", re.M)


class GocadReader(TableReader):
    """GOCAD surfaces, lines and point sets: a table per object."""

    extensions = (".ts", ".tsurf", ".pl", ".vs", ".mx")

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return re.search(r"^GOCAD +\w+( +[\d.]+)? *$", file.opening, re.M) is not None

    def read(self, file: InputFile) -> list[Table]:
        text = file.text()
        starts = list(_START.finditer(text))
        tables, line = [], 1 + text.count("\n", 0, starts[0].start() if starts else 0)
        for start, end in zip(starts, [*(later.start() for later in starts[1:]), len(text)], strict=False):
            body = text[start.start() : end]
            if start[1].lower() in ("tsurf", "pline", "vset"):
                tables.append(_object(file, start[1].lower(), body, line))
            line += body.count("\n")
        if not tables:
            raise file.error("it holds no TSurf, PLine or VSet. Export the surfaces, lines or points.")
        return tables


def _object(file: InputFile, kind: str, body: str, first_line: int) -> Table:
    def setting(pattern: str) -> str:
        return match[1].strip() if (match := re.search(pattern, body, re.M | re.I)) else ""

    if not re.search(r"^\s*END\s*$", body, re.M):
        raise file.error("the object that starts here has no END. Check that the file is complete.", first_line)
    vertices: dict[str, list[str]] = {}
    segments = []
    for number, line in enumerate(body.split("\n"), first_line):
        words = line.split() or [""]
        if words[0] in ("VRTX", "PVRTX"):
            if len(words) < 5:
                raise file.error("a vertex needs a number, x, y and z. Export the file again.", number)
            vertices[words[1]] = [*words[2:5], str(number)]
        elif words[0] in ("ATOM", "PATOM") and kind == "pline":
            vertices[words[1]] = vertices[words[2]]
        elif words[0] == "SEG":
            segments.append(words[1:3])
    order, parts = _chains(segments) if segments else (list(vertices), None)
    x, y, z, rows = np.array([vertices[key] for key in order], str).reshape(-1, 4).T
    units = [*re.findall(r"\w+", setting(r"^AXIS_UNIT(.*)")), "m", "m", "m"]
    down = setting(r"^ZPOSITIVE(.*)").lower()
    height = {"depth": "depth (positive down)", "elevation": "elevation"}.get(down, "z")
    name = setting(r"(?:^|\{|HDR)\s*name\s*:([^}\n]*)").strip('"')
    columns = {f"easting ({units[0]})": x, f"northing ({units[1]})": y, f"{height} ({units[2]})": z}
    columns |= {"name": np.full(len(x), name)} if name else {}
    return Table(columns, name, rows.astype(int), np.array(parts) if parts else None, surface=kind == "tsurf")


def _chains(segments: list[list[str]]) -> tuple[list[str], list[int]]:
    """The vertices along each run of segments, and the run that each belongs to."""
    order: list[str] = []
    parts: list[int] = []
    for start, end in segments:
        if not order or order[-1] != start:
            order.append(start)
            parts.append(len(order))
        order.append(end)
        parts.append(parts[-1])
    return order, parts


class GocadWriter(Writer):
    """Meshes as GOCAD TSurf, with an object per fault."""

    takes = (NamedMesh,)

    def write(self, products: Sequence[NamedMesh], destination: Destination) -> None:
        for product in products:
            mesh = product.mesh
            if not len(mesh.triangles):
                continue
            with destination.file(product.folder, product.name, ".ts").open("w", encoding="utf-8") as stream:
                if product.role != "faults" or mesh.groups is None:
                    _print_surface(stream, product.name, product.role, mesh, destination.crs)
                    continue
                for group in np.unique(mesh.groups):
                    faces = mesh.select(mesh.groups == group)
                    _print_surface(stream, mesh.group_names[group], product.role, faces, destination.crs)


def _print_surface(stream: TextIO, name: str, role: str, mesh: Mesh, crs: str | None) -> None:
    system = crs if crs and re.fullmatch(r"\w+:\w+", crs) else "Default"
    geology = {"faults": "fault", "surface": "top"}.get(role, "boundary")
    stream.write(
        f"GOCAD TSurf 1\nHEADER {{\nname: {re.sub('[{}]', '_', one_line(name))}\n}}\n"
        f'GOCAD_ORIGINAL_COORDINATE_SYSTEM\nNAME {system}\nAXIS_NAME "X" "Y" "Z"\nAXIS_UNIT "m" "m" "m"\n'
        f"ZPOSITIVE Elevation\nEND_ORIGINAL_COORDINATE_SYSTEM\nGEOLOGICAL_TYPE {geology}\nTFACE\n"
    )
    print_rows(stream, "VRTX %d %.6f %.6f %.6f\n", np.column_stack([1 + np.arange(len(mesh.vertices)), mesh.vertices]))
    print_rows(stream, "TRGL %d %d %d\n", mesh.triangles + 1)
    stream.write("END\n")
