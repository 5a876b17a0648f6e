"""Elevation rasters: GeoTIFF in and out, and Esri ASCII grids."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from graben_builtins.formats.nodes import check_shape, node_table, node_values
from graben_builtins.formats.printing import one_line
from graben_interfaces import require
from graben_interfaces.products import Grid
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer


class GeoTiffReader(TableReader):
    """A GeoTIFF elevation model: a point at the centre of each pixel."""

    extensions = (".tif", ".tiff")

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return file.head.startswith((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))

    def declared_crs(self, file: InputFile) -> str | None:
        with _opened(file) as raster:
            return raster.crs.to_string() if raster.crs else None

    def read(self, file: InputFile) -> list[Table]:
        with _opened(file) as raster:
            if raster.transform.is_identity or raster.count >= 3:
                raise file.error("this is a picture, not a georeferenced grid of heights. Export the elevation model.")
            check_shape(file, raster.width, raster.height)
            z = raster.read(1, masked=True).astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]
            a, b, c, d, e, f = raster.transform[:6]
            heading = "elevation" if (raster.descriptions[0] or "").startswith("elevation") else "z"
        return [node_table(z, (c + (a + b) / 2, f + (d + e) / 2), ((b, e), (a, d)), heading, self.declared_crs(file))]


@contextmanager
def _opened(file: InputFile) -> Iterator[Any]:
    rasterio = require("rasterio", "gis", f"Reading {file.label}")
    with warnings.catch_warnings(action="ignore"), rasterio.open(file.path.absolute(), driver="GTiff") as raster:
        yield raster


class EsriGridReader(TableReader):
    """Esri ASCII grids."""

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return re.match(r"\s*ncols\s+\d+\s+nrows\s", file.opening, re.I) is not None

    def declared_crs(self, file: InputFile) -> str | None:
        beside = file.path.with_suffix(".prj")
        text = beside.read_text("utf-8", "replace").strip() if beside.is_file() else ""
        return text if "[" in text else None

    def read(self, file: InputFile) -> list[Table]:
        words = file.text().lower().split()
        header: dict[str, float] = {}
        while re.fullmatch(r"ncols|nrows|[xy]ll(corner|center)|cellsize|d[xy]|nodata_value", words[2 * len(header)]):
            key, value = words[2 * len(header) : 2 * len(header) + 2]
            if key in header:
                raise file.error(f"the header gives {key} twice. Export the grid again.")
            header[key] = float(value)
        check_shape(file, columns := int(header["ncols"]), rows := int(header["nrows"]))
        z = node_values(file, words[2 * len(header) :], columns, rows).reshape(rows, columns)[::-1]
        dx, dy = (header.get(key) or header["cellsize"] for key in ("dx", "dy"))
        x, y = (
            header[f"{axis}llcenter"] if f"{axis}llcenter" in header else header[f"{axis}llcorner"] + size / 2
            for axis, size in (("x", dx), ("y", dy))
        )
        z = np.where(z == header.get("nodata_value", -9999), np.nan, z)
        return [node_table(z, (x, y), ((0.0, dy), (dx, 0.0)), crs=self.declared_crs(file))]


class GeoTiffWriter(Writer):
    """Grids as GeoTIFF, with a pixel centred on each node."""

    takes = (Grid,)
    needs = (("rasterio", "gis"),)

    def write(self, products: Sequence[Grid], destination: Destination) -> None:
        rasterio = require("rasterio", "gis", "Writing GeoTIFF")
        for grid in products:
            (columns, rows), (x, y), (dx, dy) = grid.values.shape, grid.origin, grid.spacing
            with rasterio.open(
                destination.file(grid.folder, grid.title, ".tif").absolute(),
                "w",
                driver="GTiff",
                width=columns,
                height=rows,
                count=1,
                dtype="float32",
                nodata=np.nan,
                crs=destination.crs,
                transform=rasterio.Affine(dx, 0, x - dx / 2, 0, -dy, y + (rows - 0.5) * dy),
                compress="deflate",
            ) as raster:
                raster.write(grid.values.T[::-1].astype(np.float32), 1)
                raster.set_band_description(1, one_line(f"elevation of {grid.name}, {grid.sheet} sheet"))
                raster.update_tags(SHEET=grid.sheet)
