"""VTK XML image data, for ParaView: one compressed cell array per variable."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Sequence
from typing import IO, Any
from xml.sax.saxutils import quoteattr

import numpy as np

from graben_builtins.formats.printing import one_line
from graben_interfaces.products import VoxelModel
from graben_interfaces.writer import Destination, Writer

_BLOCK_CELLS = 2_000_000


class VtkImageWriter(Writer):
    """Voxel models as .vti files, with the classes' codes, names and colours as field data."""

    takes = (VoxelModel,)

    def write(self, products: Sequence[VoxelModel], destination: Destination) -> None:
        for model in products:
            with destination.file(model.folder, model.name, ".vti").open("wb") as stream:
                # The header holds each array's offset, known only after compression, so it is written twice.
                start = stream.write(_header(model, [0] * len(model.arrays), destination.crs))
                offsets = []
                for array in model.arrays.values():
                    offsets.append(stream.tell() - start)
                    _append(stream, array)
                stream.write(b"\n</AppendedData>\n</VTKFile>\n")
                stream.seek(0)
                stream.write(_header(model, offsets, destination.crs))


def _stored_type(array: Any) -> np.dtype:
    return np.dtype(np.uint8 if array.dtype.kind == "b" else array.dtype).newbyteorder("<")


def _header(model: VoxelModel, offsets: Sequence[int], crs: str | None) -> bytes:
    extent = " ".join(f"0 {count}" for count in next(iter(model.arrays.values())).shape)
    origin, spacing = (" ".join(repr(float(value)) for value in triple) for triple in (model.origin, model.cell))
    notes = {
        "class_codes": [str(code) for code in model.classes],
        "class_names": list(model.classes.values()),
        "class_colours": [model.colours.get(code, "") for code in model.classes],
        "crs": [crs] if crs else [],
    }
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64" '
        'compressor="vtkZLibDataCompressor">',
        f'<ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">\n<FieldData>',
        *(_texts(name, texts) for name, texts in notes.items() if texts),
        f'</FieldData>\n<Piece Extent="{extent}">\n<CellData Scalars={quoteattr(one_line(next(iter(model.arrays))))}>',
    ]
    for (name, array), offset in zip(model.arrays.items(), offsets, strict=True):
        stored = _stored_type(array)
        kind = {"u": "UInt", "i": "Int", "f": "Float"}[stored.kind] + str(8 * stored.itemsize)
        lines.append(
            f'<DataArray type="{kind}" Name={quoteattr(one_line(name))} format="appended" offset="{offset:015d}"/>'
        )
    return "\n".join([*lines, '</CellData>\n</Piece>\n</ImageData>\n<AppendedData encoding="raw">\n_']).encode()


def _texts(name: str, texts: Sequence[str]) -> str:
    """In ASCII, VTK gives a string as the values of its signed bytes, ending in 0."""
    letters = np.frombuffer("".join(f"{one_line(text)}\0" for text in texts).encode(), np.int8)
    values = " ".join(map(str, letters))
    return f'<Array type="String" Name="{name}" NumberOfTuples="{len(texts)}" format="ascii">{values}</Array>'


def _append(stream: IO[bytes], array: Any) -> None:
    """The number of blocks, the size of a whole one and of a last partial one, each one's packed size, then all."""
    nx, ny, nz = array.shape
    levels = min(nz, max(1, _BLOCK_CELLS // (nx * ny)))
    level_bytes = nx * ny * _stored_type(array).itemsize
    packed = [zlib.compress(block, 1) for block in _blocks(array, levels)]
    sizes = [len(packed), levels * level_bytes, nz % levels * level_bytes, *map(len, packed)]
    stream.writelines([np.array(sizes, "<u8").tobytes(), *packed])


def _blocks(array: Any, levels: int) -> Iterator[bytes]:
    for first in range(0, array.shape[2], levels):
        yield np.ascontiguousarray(array[:, :, first : first + levels], _stored_type(array)).tobytes(order="F")
