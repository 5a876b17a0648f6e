"""Elevation rasters: GeoTIFF in and out, and Esri ASCII grids."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from graben_builtins.formats.declarations import PrjBesideReader, unit_word, with_units
from graben_builtins.formats.nodes import check_shape, node_table, node_values, number
from graben_builtins.formats.printing import one_line
from graben_interfaces import require
from graben_interfaces.products import Grid
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer

_ESRI_KEYS = r"ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value"
_ESRI_NO_DATA = -9999  # where the header names no marker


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
            first_centre = raster.xy(0, 0)
            down_a_column, along_a_row = raster.transform.column_vectors[1::-1]
            heading = "elevation" if (raster.descriptions[0] or "").startswith("elevation") else "z"
            unit = unit_word(raster.units[0])
        table = node_table(z, first_centre, (down_a_column, along_a_row), heading, self.declared_crs(file))
        return [with_units(table, height=unit)]


@contextmanager
def _opened(file: InputFile) -> Iterator[Any]:
    rasterio = require("rasterio", "gis", f"Reading {file.label}")
    with warnings.catch_warnings(action="ignore"), rasterio.open(file.path.absolute(), driver="GTiff") as raster:
        yield raster


class EsriGridReader(PrjBesideReader):
    """Esri ASCII grids."""

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return re.match(rf"(\s*({_ESRI_KEYS})[ \t]+\S+){{5}}", file.opening, re.I) is not None

    def read(self, file: InputFile) -> list[Table]:
        words = file.text().lower().split()
        header = _esri_header(file, words)
        columns, rows = int(header["ncols"]), int(header["nrows"])
        check_shape(file, columns, rows)
        z = node_values(file, words[2 * len(header) :], columns, rows).reshape(rows, columns)[::-1]
        dx, dy = (header.get(key) or header["cellsize"] for key in ("dx", "dy"))
        x, y = (
            header[f"{axis}llcenter"] if f"{axis}llcenter" in header else header[f"{axis}llcorner"] + size / 2
            for axis, size in (("x", dx), ("y", dy))
        )
        # A 32-bit grid's marker is printed with different digits in the header and among the values.
        z[np.isclose(z, header.get("nodata_value", _ESRI_NO_DATA), rtol=1e-7, atol=0) | (abs(z) > 1e37)] = np.nan
        return [self.with_prj(node_table(z, (x, y), ((0.0, dy), (dx, 0.0))), file)]


def _esri_header(file: InputFile, words: list[str]) -> dict[str, float]:
    header: dict[str, float] = {}
    for key, value in zip(words[:20:2], words[1:20:2], strict=False):
        if not re.fullmatch(_ESRI_KEYS, key):
            break
        if key in header:
            raise file.error(f"the header gives {key} twice. Export the grid again.")
        header[key] = number(value)
    return header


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
                raster.set_band_description(1, one_line(f"{grid.quantity} of {grid.name}, {grid.sheet} sheet"))
                raster.update_tags(SHEET=grid.sheet)
