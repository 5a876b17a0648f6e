"""Short keys that are equal for equal values."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely


def fingerprint(value: Any) -> str:
    """A digest of arrays, geometries, dataclasses, containers and plain values. Numbers count to five decimals."""
    digest = hashlib.sha256()
    _feed(digest, value)
    return digest.hexdigest()


def _feed(digest: Any, value: Any) -> None:
    if isinstance(value, np.ndarray):
        # Threads may add in another order from run to run, which changes the last digits.
        rounded = value.round(5) + 0.0 if value.dtype.kind == "f" else value
        digest.update(repr(value.shape).encode() + rounded.tobytes())
    elif isinstance(value, shapely.Geometry):
        digest.update(value.wkb)
    elif dataclasses.is_dataclass(value):
        _feed(digest, [getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        _feed(digest, list(value.items()))
    elif isinstance(value, list | tuple):
        digest.update(f"[{len(value)}".encode())
        for member in value:
            _feed(digest, member)
    else:
        digest.update(f"{round(value, 5) if isinstance(value, float) else value!r},".encode())
