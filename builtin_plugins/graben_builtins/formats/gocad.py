"""GOCAD's text objects: TSurf in and out, PLine and VSet in."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TextIO

import numpy as np

from graben_builtins.formats.chains import chains
from graben_builtins.formats.declarations import unit_word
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


class _Vertex(NamedTuple):
    x: str
    y: str
    z: str
    row: int


def _object(file: InputFile, kind: str, body: str, first_line: int) -> Table:
    def setting(pattern: str) -> str:
        return match[1].strip() if (match := re.search(pattern, body, re.M | re.I)) else ""

    if not re.search(r"^\s*END\s*$", body, re.M):
        raise file.error("the object that starts here has no END. Check that the file is complete.", first_line)
    lines = _lines(file, body, first_line, with_atoms=kind == "pline")
    x, y, z, rows = np.array([vertex for line in lines for vertex in line], str).reshape(-1, 4).T
    parts = np.repeat(np.arange(len(lines)), [len(line) for line in lines]) if kind == "pline" else None
    height = {"depth": "depth (positive down)", "elevation": "elevation"}.get(setting(r"^ZPOSITIVE(.*)").lower(), "z")
    headings = ["easting", "northing", height]
    for axis, unit in enumerate(shlex.split(setting(r"^AXIS_UNIT(.*)"))[:3]):
        headings[axis] += f" ({unit_word(unit) or unit})"
    columns = dict(zip(headings, (x, y, z), strict=True))
    name = setting(r"(?:^|\{|HDR)\s*name\s*:([^}\n]*)").strip('"')
    if name:
        columns["name"] = np.full(len(x), name)
    return Table(columns, name, rows.astype(int), parts, surface=kind == "tsurf")


def _lines(file: InputFile, body: str, first_line: int, *, with_atoms: bool) -> list[list[_Vertex]]:
    """The vertices along each line. Each ILINE is joined by its SEG records, or else in the order of its vertices."""
    numbered: dict[str, _Vertex] = {}
    sections: list[tuple[list[_Vertex], list[tuple[_Vertex, _Vertex]]]] = [([], [])]
    for row, line in enumerate(body.split("\n"), first_line):
        keyword, *words = line.split() or [""]
        vertices, segments = sections[-1]
        if keyword == "ILINE":
            sections.append(([], []))
        elif keyword in ("VRTX", "PVRTX"):
            if len(words) < 4:
                raise file.error("a vertex needs a number, x, y and z. Export the file again.", row)
            numbered[words[0]] = _Vertex(words[1], words[2], words[3], row)
            vertices.append(numbered[words[0]])
        elif keyword in ("ATOM", "PATOM") and with_atoms:
            numbered[words[0]] = numbered[words[1]]
            vertices.append(numbered[words[0]])
        elif keyword == "SEG":
            segments.append((numbered[words[0]], numbered[words[1]]))
    lines = [line for vertices, segments in sections for line in (_joined(segments) if segments else [vertices])]
    return [line for line in lines if line]


def _joined(segments: list[tuple[_Vertex, _Vertex]]) -> Iterator[list[_Vertex]]:
    for chain in chains(segments):
        pairs = [segments[step.stroke] if step.forward else segments[step.stroke][::-1] for step in chain]
        yield [pairs[0][0], *(end for _, end in pairs)]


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
