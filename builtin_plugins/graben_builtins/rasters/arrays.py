"""NumPy's .npy and .npz."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from graben_interfaces import suggest
from graben_interfaces.reader import MAX_CELLS, InputFile, Raster, RasterReader


class NumpyReader(RasterReader):
    """A 2D or 3D array of class codes. `layer` names one of the arrays in an .npz."""

    extensions = (".npy", ".npz")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return True if file.head.startswith(b"\x93NUMPY") else None

    def read(self, file: InputFile) -> Raster:
        if file.head.startswith(b"PK"):
            with zipfile.ZipFile(file.path) as archive:
                names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
                with archive.open(f"{names[chosen_layer(file, names)]}.npy") as stream:
                    values = _read(file, stream)
        else:
            with file.path.open("rb") as stream:
                values = _read(file, stream)
        return Raster(values, spacing=(1.0, 1.0, 1.0) if values.ndim == 3 else None)


def _read(file: InputFile, stream: IO[bytes]) -> NDArray[Any]:
    major, _ = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.kind not in "biuf":
        raise file.error("it holds text or objects. Save an array of whole-number class codes.")
    check_size(file, shape)
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)


def chosen_layer(file: InputFile, names: Sequence[str]) -> int:
    """Which of a file's arrays the user means."""
    if not names:
        raise file.error("it holds no array of values. Export it again with the class codes.")
    if not file.layers and len(names) > 1:
        raise file.error(f'it holds {", ".join(names[:20])}. Choose one, as in layer = "{names[0]}".')
    if file.layers and file.layers[0] not in names:
        raise file.error(f'it has no array "{file.layers[0]}". {suggest(file.layers[0], names)}')
    return names.index(file.layers[0]) if file.layers else 0


def check_size(file: InputFile, shape: Sequence[int]) -> None:
    if not 0 < math.prod(shape) <= MAX_CELLS or min(shape, default=1) < 1:
        size = " x ".join(map(str, shape))
        raise file.error(f"its size is {size}, and from 1 to {MAX_CELLS:,} cells are read. Check or crop it.")
