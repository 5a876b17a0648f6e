"""Meshes in well-known binary. GDAL gives them as TINs and polyhedral surfaces, which Shapely cannot read."""

from __future__ import annotations

import struct

import numpy as np

from graben_interfaces import Floats

# Geometry types of ISO 13249-3. Adding 1000 marks a z, 2000 a measure and 3000 both.
_POINT, _LINE, _POLYGON, _COLLECTION, _POLYHEDRAL_SURFACE, _TIN, _TRIANGLE = 1, 2, 3, 7, 15, 16, 17
_OLD_Z_FLAG = 0x8000_0000


def is_surface(blob: bytes | None) -> bool:
    """Whether a geometry is a mesh, or a collection that holds one."""
    if not blob:
        return False
    cursor = _Cursor(blob)
    if cursor.header()[0] not in (_COLLECTION, _POLYHEDRAL_SURFACE, _TIN, _TRIANGLE):
        return False
    whole = _Cursor(blob)
    whole.vertices()
    return bool(whole.kinds & {_POLYHEDRAL_SURFACE, _TIN, _TRIANGLE})


def distinct_vertices(blob: bytes) -> Floats:
    """Each vertex of a geometry once, in the order of its first use, (n, 3); z is NaN where there is none."""
    vertices = _Cursor(blob).vertices()
    return vertices[np.sort(np.unique(vertices, axis=0, return_index=True)[1])]


class _Cursor:
    """Reads one geometry after another, and notes their types in `kinds`."""

    def __init__(self, blob: bytes) -> None:
        self.kinds: set[int] = set()
        self._blob = blob
        self._at = 0
        self._byte_order = "<"

    def header(self) -> tuple[int, bool, bool]:
        """The next geometry's type, and whether its vertices have a z and a measure."""
        self._byte_order = "<" if self._blob[self._at] else ">"
        self._at += 1
        code = self._integer()
        thousands, kind = divmod(code & ~_OLD_Z_FLAG, 1000)
        self.kinds.add(kind)
        return kind, thousands in (1, 3) or bool(code & _OLD_Z_FLAG), thousands >= 2

    def vertices(self) -> Floats:
        """All the vertices of the next geometry, (n, 3)."""
        kind, has_z, has_measure = self.header()
        if kind in (_POINT, _LINE):
            return self._points(1 if kind == _POINT else self._integer(), has_z, has_measure)
        if kind in (_POLYGON, _TRIANGLE):
            members = [self._points(self._integer(), has_z, has_measure) for _ in range(self._integer())]
        else:
            members = [self.vertices() for _ in range(self._integer())]
        return np.vstack([np.empty((0, 3)), *members])

    def _integer(self) -> int:
        (value,) = struct.unpack_from(f"{self._byte_order}I", self._blob, self._at)
        self._at += 4
        return int(value)

    def _points(self, count: int, has_z: bool, has_measure: bool) -> Floats:
        width = 2 + has_z + has_measure
        values = np.frombuffer(self._blob, f"{self._byte_order}f8", count * width, self._at).reshape(count, width)
        self._at += values.nbytes
        return np.column_stack([values[:, :2], values[:, 2] if has_z else np.full(count, np.nan)])
