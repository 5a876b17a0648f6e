"""Legacy VTK structured points, as text or binary."""

from __future__ import annotations

import math
import re
from urllib.parse import unquote

import numpy as np

from graben_builtins.rasters.arrays import check_size, chosen_layer
from graben_interfaces.reader import InputFile, Raster, RasterReader

_TYPES = {
    "char": "i1", "signed_char": "i1", "unsigned_char": "u1", "short": "i2", "unsigned_short": "u2", "int": "i4",
    "unsigned_int": "u4", "long": "i8", "unsigned_long": "u8", "vtktypeint64": "i8", "vtktypeuint64": "u8",
    "vtkidtype": "i4", "float": "f4", "double": "f8",
}  # fmt: skip
_TYPE = b"|".join(name.encode() for name in _TYPES)
_HEADING = re.compile(
    rb"^[ \t]*(?:(?P<on>POINT|CELL)_DATA\b"
    rb"|SCALARS\s+(?P<name>\S+)\s+(?P<type>%s)(?:[ \t]+(?P<parts>\d+))?(?:\s+LOOKUP_TABLE\s+\S+)?"
    rb"|COLOR_SCALARS\s+(?P<bytes>\S+)\s+1"
    rb"|(?P<field>\S+)[ \t]+1[ \t]+\d+[ \t]+(?P<field_type>%s))(?(on)[^\n]*|[ \t\r]*)\n" % (_TYPE, _TYPE),
    re.MULTILINE | re.IGNORECASE,
)


class LegacyVtkReader(RasterReader):
    """Point or cell values with their position. `layer` names one of several arrays."""

    extensions = (".vtk",)

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return True if file.opening.lstrip("\ufeffï»¿ \n").lower().startswith("# vtk datafile") else None

    def read(self, file: InputFile) -> Raster:
        binary = re.search(r"(?im)^\s*BINARY\s*$", file.opening[:1000]) is not None
        data = file.path.read_bytes() if binary else file.text().encode()
        if not re.search(r"(?i)DATASET\s+STRUCTURED_POINTS", file.opening):
            raise file.error("it is not a grid of STRUCTURED_POINTS. Resample it to image data, and save that.")
        points = _triple(file, "DIMENSIONS", None).astype(int)
        origin, spacing = _triple(file, "ORIGIN", 0.0), _triple(file, "(?:SPACING|ASPECT_RATIO)", 1.0)
        if not (spacing > 0).all():
            raise file.error(
                "its SPACING is not positive on every axis. Save it with axes that run east, north and up."
            )
        arrays, on_cells = [], None
        for heading in _HEADING.finditer(data):
            if heading["on"]:
                on_cells = heading["on"].upper() == b"CELL"
            elif on_cells is not None and heading["parts"] in (None, b"1"):
                arrays.append((heading, on_cells))
        names = [unquote(h["name"] or h["bytes"] or h["field"]) for h, _ in arrays]
        heading, on_cells = arrays[chosen_layer(file, names)]
        shape = np.maximum(points - 1, 1) if on_cells else points
        check_size(file, shape.tolist())
        count = math.prod(shape.tolist())
        if binary:
            kind = np.dtype(
                ">" + _TYPES[(heading["type"] or heading["field_type"] or b"unsigned_char").decode().lower()]
            )
            available = min(count, (len(data) - heading.end()) // kind.itemsize)
            values = np.frombuffer(data, kind, available, heading.end()).astype(kind.newbyteorder("="))
        else:
            values = np.array(data[heading.end() :].split(None, count)[:count], float)
            values = np.round(values * 255) if heading["bytes"] else values  # bytes are written as fractions
        if len(values) < count:
            raise file.error(f"it has {len(values):,} values, and its size needs {count:,}. Copy it again.")
        corner = origin - spacing / 2 * ((points == 1) | (not on_cells))
        return Raster(values.reshape(shape, order="F"), tuple(corner.tolist()), tuple(spacing.tolist()))


def _triple(file: InputFile, keyword: str, default: float | None) -> np.ndarray:
    if found := re.search(rf"(?im)^\s*{keyword}\s+([-+.\de]+)\s+([-+.\de]+)\s+([-+.\de]+)", file.opening):
        return np.array(found.groups(), float)
    if default is None:
        raise file.error(f"it has no {keyword} line. Export it again.")
    return np.full(3, default)
