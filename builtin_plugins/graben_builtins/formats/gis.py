"""Shapefile and GeoPackage, through GDAL."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graben_builtins.formats.declarations import companion
from graben_builtins.formats.geometry import bridged, shape_table
from graben_builtins.formats.printing import distinct_names
from graben_builtins.formats.wkb_surfaces import distinct_vertices, is_surface
from graben_interfaces import require
from graben_interfaces.products import LineSet
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table, as_column
from graben_interfaces.text import decode
from graben_interfaces.writer import Destination, Writer

_SHAPEFILE = b"\x00\x00\x27\x0a"
_MULTIPATCH = 31  # the shape type of meshes, in byte 32 of a .shp file
_SQLITE = b"SQLite format 3\x00"


class GisReader(TableReader):
    """Shapefile and GeoPackage: a table per layer."""

    extensions = (".shp", ".gpkg")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return file.head.startswith((_SHAPEFILE, _SQLITE)) or None

    def declared_crs(self, file: InputFile) -> str | None:
        pyogrio = self._library(file)
        with warnings.catch_warnings(action="ignore"):
            layers = [name for name, geometry in pyogrio.list_layers(file.path.absolute()) if geometry]
            named = [name for name in layers if name in file.layers] or layers
            systems = {_known(pyogrio.read_info(file.path.absolute(), layer=name)["crs"]) for name in named}
        return systems.pop() if len(systems) == 1 else None

    def read(self, file: InputFile) -> list[Table]:
        pyogrio = self._library(file)
        with warnings.catch_warnings(action="ignore"):
            return [_layer(pyogrio, file, name) for name, _ in pyogrio.list_layers(file.path.absolute())]

    def _library(self, file: InputFile) -> Any:
        # GDAL chooses its driver by content, and some drivers follow links to other files or servers.
        if not self.recognises(file):
            raise file.error("this is neither a shapefile's .shp nor a GeoPackage. Export it again.")
        if file.head.startswith(_SHAPEFILE) and not _beside(file, ".shx"):
            raise file.error("its .shx file is missing. Copy all files of that name: .shp, .shx, .dbf and .prj.")
        return require("pyogrio", "gis", f"Reading {file.label}")


def _beside(file: InputFile, suffix: str) -> bytes:
    """The start of a shapefile's companion, or nothing."""
    if (path := companion(file, suffix)) is None:
        return b""
    with path.open("rb") as stream:
        return stream.read(64)


def _known(crs: str | None) -> str | None:
    return None if crs is None or re.search(r'^\w+\["Undefined', crs) else crs


def _layer(pyogrio: Any, file: InputFile, name: str) -> Table:
    import shapely

    shapefile = file.head.startswith(_SHAPEFILE)
    if shapefile and not _beside(file, ".dbf"):
        file.monitor.warn(f"{file.label}: its .dbf file is missing, so the shapes have no names or other attributes.")
    # Byte 29 of a .dbf names its code page; 0 and 87 ("the system's") say nothing.
    unmarked = shapefile and not _beside(file, ".cpg") and _beside(file, ".dbf")[29:30] in (b"\0", b"\x57")
    as_bytes = unmarked or (shapefile and file.encoding is not None)
    meta, _, wkb, fields = pyogrio.raw.read(
        file.path.absolute(), layer=name, encoding="ISO-8859-1" if as_bytes else None, datetime_as_string=True
    )
    attributes = dict(zip(map(str, meta["fields"]), map(as_column, fields), strict=True))
    attributes = _decoded(attributes, file) if as_bytes else attributes
    if wkb is None:
        return Table(attributes, name)
    surface = any(map(is_surface, wkb)) or (shapefile and file.head[32] == _MULTIPATCH)
    if surface:
        shapes = np.array([shapely.MultiPoint(distinct_vertices(blob)) if blob else None for blob in wkb], object)
    else:
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    if missing := int((shapely.is_missing(shapes) | shapely.is_empty(shapes)).sum()):
        file.monitor.warn(f"{file.label}, layer {name}: {missing} features have no geometry, and are left out.")
    return replace(shape_table(shapes, attributes, name, _known(meta["crs"])), surface=surface)


def _decoded(attributes: dict[str, Any], file: InputFile) -> dict[str, Any]:
    """Headings and text read byte for byte, in the encoding that they turn out to have."""
    texts = [*attributes, *(text for v in attributes.values() if v.dtype.kind == "T" for text in v.tolist())]
    raw = [text for text in dict.fromkeys(texts) if not text.isascii()]
    data = "\n".join(" ".join(re.split(r"[\r\n]", text)) for text in raw).encode("latin-1")
    text, remark = decode(data, file.label, file.encoding)
    if remark:
        file.monitor.warn(f'{remark} If that is wrong, add encoding = "..." beside the file\'s name.')
    right = dict(zip(raw, text.split("\n"), strict=False))
    return {
        right.get(heading, heading): [right.get(t, t) for t in values.tolist()] if values.dtype.kind == "T" else values
        for heading, values in attributes.items()
    }


class GeoPackageWriter(Writer):
    """Contours, fault polygons and other lines as the layers of one GeoPackage."""

    takes = (LineSet,)
    needs = (("pyogrio", "gis"),)

    def write(self, products: Sequence[LineSet], destination: Destination) -> None:
        pyogrio = require("pyogrio", "gis", "Writing GeoPackage")
        path = destination.file("", "model", ".gpkg").absolute()
        layers = distinct_names(re.sub(r"[^\w-]", "_", f"{lines.role}-{lines.name}") for lines in products)
        for lines, layer in zip(products, layers, strict=True):
            kind, wkb = _shapes(lines)
            fields = [v.astype(object) if v.dtype.kind == "T" else v for v in lines.attributes.values()]
            headings = distinct_names(["fid", "geom", *lines.attributes])[2:]
            with warnings.catch_warnings(action="ignore"):
                pyogrio.raw.write(
                    path, wkb, fields, headings, layer=layer, driver="GPKG", geometry_type=kind, crs=destination.crs
                )


def _shapes(lines: LineSet) -> tuple[str, Any]:
    import shapely

    whole = list(map(bridged, lines.lines))
    size = 3 if all(np.isfinite(line).all() for line in whole) else 2
    areas = lines.role == "fault-polygons" and all(len(line) > 3 for line in lines.lines)
    make = shapely.Polygon if areas else shapely.LineString
    shapes = np.array([make(line[:, :size]) if len(line) > 1 else None for line in whole], object)
    return f"{make.__name__}{' Z' if size == 3 else ''}", shapely.to_wkb(shapes)
