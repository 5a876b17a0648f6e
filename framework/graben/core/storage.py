"""Frozen values in a zip of JSON and .npy files. Nothing in it is code, so opening one runs nothing."""

from __future__ import annotations

import dataclasses
import json
import zipfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from graben_interfaces import InputError

UNSTORED = {"stored": False}
"""The metadata of a field that lives only as long as the process."""


@dataclasses.dataclass(frozen=True)
class Format:
    """One kind of stored file. Class and field names are part of it: renaming one needs a migration.

    Attributes
    ----------
    types
        The dataclasses that may occur. A field added later needs a default, or a migration.
    migrations
        Entry i turns the JSON of version i + 1 into that of version i + 2.
    """

    name: str
    types: Sequence[type]
    migrations: Sequence[Callable[[Any], Any]] = ()

    @property
    def version(self) -> int:
        return len(self.migrations) + 1

    def save(self, path: Path, value: Any) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        arrays: list[np.ndarray] = []
        header = {"format": self.name, "format_version": self.version, "value": self._encode(value, arrays)}
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(zipfile.ZipInfo("contents.json"), json.dumps(header, ensure_ascii=False))
            for number, array in enumerate(arrays):
                with archive.open(zipfile.ZipInfo(f"{number}.npy"), "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, array, allow_pickle=False)

    def load(self, path: Path) -> Any:
        try:
            with zipfile.ZipFile(path) as archive:
                header = json.loads(archive.read("contents.json"))
                if header["format"] != self.name:
                    raise ValueError(f"it holds {header['format']}")
                if header["format_version"] > self.version:
                    raise InputError(
                        f"{path} has format version {header['format_version']}, and this Graben reads up to "
                        f"{self.version}. Upgrade Graben."
                    )
                value = header["value"]
                for migrate in self.migrations[header["format_version"] - 1 :]:
                    value = migrate(value)
                return self._decode(value, archive)
        except (OSError, zipfile.BadZipFile, EOFError, KeyError, ValueError, TypeError) as error:
            raise InputError(f"{path} is not a whole saved model ({error}). Build the project again.") from error

    def _encode(self, value: Any, arrays: list[np.ndarray]) -> Any:
        if isinstance(value, np.ndarray):
            arrays.append(value.astype(str) if value.dtype.kind in "OT" else value)
            return {"array": len(arrays) - 1}
        if isinstance(value, np.generic):
            return value.item()
        if type(value) in self.types:
            names = [field.name for field in dataclasses.fields(value) if field.init and field.metadata != UNSTORED]
            fields = {name: getattr(value, name) for name in names}
            return {"type": type(value).__name__, "fields": {k: self._encode(v, arrays) for k, v in fields.items()}}
        if isinstance(value, Mapping):
            return {"mapping": [[self._encode(part, arrays) for part in item] for item in value.items()]}
        if isinstance(value, tuple | list):
            members = [self._encode(member, arrays) for member in value]
            return {"tuple": members} if isinstance(value, tuple) else members
        if isinstance(value, shapely.Geometry):
            return {"wkb": value.wkb_hex}
        if value is None or isinstance(value, str | int | float):
            return value
        raise TypeError(f"The format {self.name} cannot hold a {type(value).__name__}.")

    def _decode(self, node: Any, archive: zipfile.ZipFile) -> Any:
        match node:
            case {"array": number}:
                with archive.open(f"{number}.npy") as file:
                    return np.lib.format.read_array(file, allow_pickle=False)
            case {"type": name, "fields": fields}:
                kind = {kind.__name__: kind for kind in self.types}[name]
                return kind(**{key: self._decode(value, archive) for key, value in fields.items()})
            case {"mapping": items}:
                return {self._decode(key, archive): self._decode(value, archive) for key, value in items}
            case {"tuple": members}:
                return tuple(self._decode(members, archive))
            case {"wkb": text}:
                return shapely.from_wkb(text)
            case list():
                return [self._decode(member, archive) for member in node]
        return node
