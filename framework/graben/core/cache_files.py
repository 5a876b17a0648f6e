"""The files of a cache: plain data as JSON and raw arrays, each file under a checksum. Nothing in them is code."""

from __future__ import annotations

import dataclasses
import json
import threading
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from xxhash import xxh3_128_hexdigest

from graben.core.fingerprints import OpaqueValueError

VERSION = 1

_OPENING = f"graben-cache {VERSION}\n".encode()
_CHECKSUM_LENGTH = 32
_OWN_FILE_FROM = 1 << 16  # bytes; a larger array is stored once, however many entries hold it
_OWN_PACKAGES = ("graben.", "graben_interfaces.")


def write_entry(folder: Path, key: str, value: Any) -> list[str]:
    """Store a value under a key, and return the names of the files of its large arrays.

    Raises
    ------
    OpaqueValueError
        If the value holds anything but plain data and Graben's own dataclasses.
    """
    encoder = _Encoder()
    body = json.dumps(encoder.encode(value)).encode() + b"\n" + b"".join(encoder.small)
    folder.mkdir(parents=True, exist_ok=True)
    for name, raw in encoder.large.items():
        if not (folder / name).exists():
            _write_whole(folder / name, raw.data)
    _write_whole(folder / key, _OPENING + _checksum(key, body) + body)
    return list(encoder.large)


def read_entry(folder: Path, key: str) -> tuple[Any, list[str]]:
    """Return the value under a key, and the names of the files of its large arrays.

    Raises
    ------
    OSError, ValueError
        If a file is missing, damaged or of another version.
    """
    contents = (folder / key).read_bytes()
    body = contents[len(_OPENING) + _CHECKSUM_LENGTH :]
    if not contents.startswith(_OPENING + _checksum(key, body)):
        raise ValueError(f"{key} is damaged.")
    tree, _, small = body.partition(b"\n")
    decoder = _Decoder(folder, small)
    return decoder.decode(json.loads(tree)), list(decoder.large)


def _checksum(key: str, body: bytes) -> bytes:
    return xxh3_128_hexdigest(key.encode() + body).encode()


def _write_whole(path: Path, contents: bytes | memoryview) -> None:
    draft = path.with_suffix(f".{threading.get_ident()}")
    draft.write_bytes(contents)
    draft.replace(path)


class _Encoder:
    """Turns a value into JSON in which every list starts with a tag, and collects the bytes of its arrays."""

    def __init__(self) -> None:
        self.small: list[bytes] = []
        self.large: dict[str, np.ndarray] = {}
        self._offset = 0

    def encode(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (str, int, float, bool):
            return value
        if kind in (list, tuple, set, frozenset):
            return [kind.__name__, *map(self.encode, value)]
        if kind is np.ndarray:
            return self._array(value)
        if isinstance(value, np.generic):
            return ["scalar", self._array(np.asarray(value))]
        if dataclasses.is_dataclass(kind) and kind.__module__.startswith(_OWN_PACKAGES):
            fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(kind) if field.init}
            return ["dataclass", kind.__module__, kind.__name__, {k: self.encode(v) for k, v in fields.items()}]
        if isinstance(value, Mapping):
            return ["mapping", *([self.encode(key), self.encode(member)] for key, member in value.items())]
        if isinstance(value, shapely.Geometry):
            return ["geometry", value.wkb_hex]
        raise OpaqueValueError(f"A cache cannot hold a {kind.__name__}.")

    def _array(self, array: np.ndarray) -> list[Any]:
        if array.dtype.kind in "OT":
            return ["objects", array.dtype.kind, array.shape, *map(self.encode, array.ravel().tolist())]
        if array.ndim > 1 and array.flags.f_contiguous and not array.flags.c_contiguous:
            return ["transposed", self._array(array.T)]  # the layout decides the order of a sum
        raw = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
        if len(raw) >= _OWN_FILE_FROM:
            name = xxh3_128_hexdigest(raw.data)
            self.large[name] = raw
            return ["large", array.dtype.str, array.shape, name]
        self.small.append(raw.tobytes())
        self._offset += len(raw)
        return ["small", array.dtype.str, array.shape, self._offset - len(raw)]


class _Decoder:
    """Undoes `_Encoder`."""

    def __init__(self, folder: Path, small: bytes) -> None:
        self._folder, self._small = folder, small
        self.large: dict[str, np.ndarray] = {}

    def decode(self, node: Any) -> Any:
        if type(node) is not list:
            return node
        match node:
            case ["small", dtype, shape, offset]:
                return np.ndarray(shape, dtype, self._small, offset).copy()
            case ["dataclass", module, name, fields] if module.startswith(_OWN_PACKAGES):
                kind = getattr(import_module(module), name, None)
                if isinstance(kind, type) and dataclasses.is_dataclass(kind):
                    return kind(**{key: self.decode(value) for key, value in fields.items()})
            case ["list" | "tuple" | "set" | "frozenset" as name, *members]:
                container = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}[name]
                return container(map(self.decode, members))
            case ["mapping", *items]:
                return {self.decode(key): self.decode(value) for key, value in items}
            case ["large", dtype, shape, name]:
                return self._large(name).view(dtype).reshape(shape)
            case ["transposed", array]:
                return self.decode(array).T
            case ["scalar", array]:
                return self.decode(array)[()]
            case ["objects", dtype, shape, *members]:
                return np.fromiter(map(self.decode, members), object).astype(dtype).reshape(shape)
            case ["geometry", text]:
                return shapely.from_wkb(text)
        raise ValueError(f"A cache holds no {node[:3]}.")

    def _large(self, name: str) -> np.ndarray:
        if name not in self.large:
            if not name.isalnum():
                raise ValueError(f"{name} is no file of a cache.")
            raw = np.fromfile(self._folder / name, np.uint8)
            if xxh3_128_hexdigest(raw.data) != name:
                (self._folder / name).unlink()  # so that it is written anew
                raise ValueError(f"{name} is damaged.")
            self.large[name] = raw
        return self.large[name]
