"""PNG, TIFF and other pictures."""

from __future__ import annotations

import warnings

import numpy as np

from graben_builtins.rasters.arrays import check_size
from graben_interfaces.reader import InputFile, Raster, RasterReader

_NUMBERS = ("1", "L", "I", "F", "I;16", "I;16B", "I;16L")


class PictureReader(RasterReader):
    """Colours, for a legend to turn into classes; or, from a picture with one channel, the codes themselves."""

    extensions = (".png", ".tif", ".tiff", ".bmp", ".gif", ".jpg", ".jpeg")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return True if file.head.startswith((b"\x89PNG", b"II*\0", b"MM\0*")) else None

    def read(self, file: InputFile) -> Raster:
        from PIL import Image, ImageOps

        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(file.path, formats=("PNG", "TIFF", "BMP", "GIF", "JPEG")) as picture:
                check_size(file, picture.size)
                if (pages := getattr(picture, "n_frames", 1)) > 1:
                    file.monitor.warn(f"{file.label} has {pages} pages, and only the first is read.")
                upright = ImageOps.exif_transpose(picture)
                rows = np.asarray(upright if upright.mode in _NUMBERS else upright.convert("RGBA"))
        return Raster(rows[::-1].swapaxes(0, 1))
