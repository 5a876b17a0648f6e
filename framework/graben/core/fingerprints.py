"""Short keys that are equal for equal values, and for no others."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pydantic
import shapely
from xxhash import xxh3_128

_PLAIN = (str, int, float, bool, bytes, type(None))
_CHUNK = 1 << 20  # bytes


class OpaqueValueError(TypeError):
    """A value is no plain data, so its content cannot be told."""


def fingerprint(value: Any) -> str:
    """Return a digest of arrays, geometries, dataclasses, settings, containers and plain values. Every bit counts.

    Raises
    ------
    OpaqueValueError
        If the value holds anything else, such as a function.

    Examples
    --------
    >>> fingerprint([np.arange(3), "top"]) == fingerprint([np.arange(3), "top"])
    True
    >>> fingerprint(0.1 + 0.2) == fingerprint(0.3)
    False
    """
    digest = xxh3_128()
    _feed(digest, value)
    return digest.hexdigest()


def file_fingerprint(path: Path) -> str:
    """Return a digest of a file's bytes."""
    digest = xxh3_128()
    with path.open("rb", buffering=0) as file:
        while chunk := file.read(_CHUNK):
            digest.update(chunk)
    return digest.hexdigest()


def _feed(digest: xxh3_128, value: Any) -> None:
    if type(value) in _PLAIN:
        digest.update(f"{value!r},".encode())
    elif isinstance(value, np.ndarray):
        _feed_array(digest, value)
    elif isinstance(value, list | tuple):
        digest.update(b"[%d" % len(value))
        for member in value:
            _feed(digest, member)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        digest.update(type(value).__qualname__.encode())
        for field in dataclasses.fields(value):
            if field.init:
                _feed(digest, getattr(value, field.name))
    elif isinstance(value, Mapping):
        digest.update(b"{")
        _feed(digest, list(value.items()))
    elif isinstance(value, set | frozenset):
        _feed(digest, sorted(map(fingerprint, value)))
    elif isinstance(value, np.generic):
        _feed(digest, value.item())
    elif isinstance(value, (*_PLAIN, date, time, PurePath)):
        _feed(digest, [type(value).__qualname__, repr(value)])
    elif isinstance(value, shapely.Geometry):
        digest.update(value.wkb)
    elif isinstance(value, pydantic.BaseModel):
        _feed(digest, [type(value).__qualname__, dict(value), value.model_fields_set])
    else:
        raise OpaqueValueError(f"A {type(value).__name__} has no fingerprint.")


def _feed_array(digest: xxh3_128, array: np.ndarray) -> None:
    digest.update(repr(array.shape).encode())
    if array.dtype.kind in "OTU":  # the bytes of the first two are addresses
        _feed(digest, array.ravel().tolist())
    else:
        digest.update(array.dtype.str.encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
