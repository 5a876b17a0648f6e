"""GSLIB and SGeMS grids: a title, the variables' names, then a row per cell, x fastest, then y, then z."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Sequence

import numpy as np
from pydantic import Field, PositiveInt

from graben_builtins.formats.printing import one_line
from graben_builtins.rasters.arrays import check_size, chosen_layer
from graben_interfaces import Options
from graben_interfaces.products import VoxelModel
from graben_interfaces.reader import InputFile, Raster, RasterReader
from graben_interfaces.writer import Destination, Writer

_SIZE = re.compile(r"(?:^\s*|\(\s*)(\d+)[\sx×,]+(\d+)[\sx×,]+(\d+)(?![\d.])(.*)")
_NO_VALUE = -999


class GslibOptions(Options):
    shape: tuple[PositiveInt, PositiveInt, PositiveInt] | None = Field(
        None, description="Cells on x, y and z, for a file whose header does not give them."
    )


class GslibReader(RasterReader):
    """The size stands in the title, as "nx ny nz" or "name (nx x ny x nz)", or after the number of variables.

    Six more numbers after it in the title are the cell's size and the grid's lower corner.
    """

    Options = GslibOptions
    extensions = (".gslib", ".sgems", ".gsl", ".out", ".dat", ".txt")

    def read(self, file: InputFile) -> Raster:
        title, counts, rest = [*file.text().split("\n", 2), "", ""][:3]
        if not (stated := re.match(r"\s*(\d{1,4})\b(.*)", counts)):
            raise file.error("a GSLIB grid gives its number of variables here. Export it as GSLIB or SGeMS text.", 2)
        *names, body = rest.split("\n", int(stated[1]))
        in_title = _SIZE.search(title)
        size = in_title or _SIZE.search(stated[2])
        shape = self.options.shape or (size and tuple(int(count) for count in size.groups()[:3]))
        if not shape:
            raise file.error('it does not give its size. Add reader = { name = "gslib", shape = [nx, ny, nz] }.', 1)
        check_size(file, shape)
        column = chosen_layer(file, [name.strip() for name in names])
        values = _numbers(file, body, len(names) + 3)
        if len(values) != math.prod(shape) * len(names):
            raise file.error(
                f"it has {len(values):,} values, and {' x '.join(map(str, shape))} cells with {len(names)} per cell "
                f"need {math.prod(shape) * len(names):,}. Check the size, and that the file is complete."
            )
        volume = values[column :: len(names)].reshape(shape, order="F")
        volume[volume <= _NO_VALUE] = np.nan
        place = re.findall(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", in_title[4]) if in_title else []
        if len(place) != 6:
            return Raster(volume, spacing=(1.0, 1.0, 1.0))
        return Raster(volume, tuple(map(float, place[3:])), tuple(map(float, place[:3])))


def _numbers(file: InputFile, body: str, first_row: int) -> np.ndarray:
    try:
        return np.fromstring(body, sep=" ") if body.strip() else np.zeros(0)
    except ValueError:
        for row, line in enumerate(io.StringIO(body), first_row):
            if stray := [word for word in line.split() if not re.fullmatch(r"(?i)[-+]?([\d.]+(e[-+]?\d+)?|nan)", word)]:
                raise file.error(f'"{stray[0][:30]}" is not a number. Correct it.', row) from None
        raise


class GslibWriter(Writer):
    """Voxel models as .gslib text, with -999 outside the model."""

    takes = (VoxelModel,)

    def write(self, products: Sequence[VoxelModel], destination: Destination) -> None:
        for model in products:
            shape = next(iter(model.arrays.values())).shape
            title = " ".join(f"{number:.15g}" for number in (*shape, *model.cell, *model.origin))
            with destination.file(model.folder, model.name, ".gslib").open("wb") as stream:
                stream.write("\n".join([title, str(len(model.arrays)), *map(one_line, model.arrays), ""]).encode())
                for level in range(shape[2]):
                    columns = [_texts(np.asarray(a[:, :, level]).T.ravel(), model) for a in model.arrays.values()]
                    rows = np.hstack(columns)
                    rows[:, -1] = ord("\n")
                    stream.write(rows[rows != 0].tobytes())


def _texts(values: np.ndarray, model: VoxelModel) -> np.ndarray:
    """A row of bytes per value, padded with zeros and ending in a space. Few values differ, so each is printed once."""
    distinct, which = np.unique(values, return_inverse=True)
    outside = np.isnan(distinct)
    if model.classes and values.dtype.kind == "u":
        outside = (distinct == np.iinfo(values.dtype).max) & ~np.isin(distinct, list(model.classes))
    texts = np.char.mod("%.7g", np.where(outside, _NO_VALUE, distinct.astype(float))).astype(bytes)
    table = np.pad(texts.view(np.uint8).reshape(len(texts), -1), [(0, 0), (0, 1)], constant_values=ord(" "))
    return table[which]
