"""Work packed for another process, and the warnings and counts that come back from it."""

from __future__ import annotations

import io
import pickle
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import metadata
from typing import Any

import cloudpickle

from graben.core.plugins.discovery import installed_packages
from graben_interfaces import GrabenError, Monitor, PluginError

# A piece's kernels use all cores, and the pieces of one parcel file their messages on the same monitors.
_ONE_AT_A_TIME = threading.Lock()


class _Packer(cloudpickle.Pickler):
    """Leaves monitors behind, since they hold the caller's lists and progress bars."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.monitors: list[Monitor] = []
        self._numbers: dict[int, int] = {}

    def persistent_id(self, value: object) -> tuple[int, str] | None:
        if not isinstance(value, Monitor):
            return None
        if id(value.warnings) not in self._numbers:
            self._numbers[id(value.warnings)] = len(self.monitors)
            self.monitors.append(replace(value, prefix=""))
        return self._numbers[id(value.warnings)], value.prefix


class _Unpacker(pickle.Unpickler):
    """Puts an empty monitor in the place of each that was left behind."""

    def __init__(self, packed: bytes) -> None:
        super().__init__(io.BytesIO(packed))
        self.monitors: dict[int, Monitor] = {}

    def persistent_load(self, key: tuple[int, str]) -> Monitor:
        return replace(self.monitors.setdefault(key[0], Monitor()), prefix=key[1])


def pack(value: object) -> tuple[bytes, list[Monitor]]:
    """The value as bytes, and the monitors that were in it."""
    stream = io.BytesIO()
    packer = _Packer(stream)
    try:
        packer.dump(value)
    except (pickle.PicklingError, TypeError, ValueError) as error:
        raise PluginError(
            f"The work cannot be sent to the cluster ({error}). A plugin and what it returns must pickle. "
            "Run without a scheduler, or tell the plugin's authors."
        ) from error
    return stream.getvalue(), packer.monitors


def _unpack(packed: bytes) -> tuple[Any, list[Monitor]]:
    unpacker = _Unpacker(packed)
    try:
        value = unpacker.load()
    except (ImportError, AttributeError) as error:
        raise PluginError(
            f"A worker lacks a plugin that the project uses ({error}). "
            "Install the same plugin packages on every worker as here, and start the workers again."
        ) from None
    return value, list(unpacker.monitors.values())


def package_versions() -> dict[str, str]:
    """The version of Graben and of each installed package of plugins."""
    versions = {}
    for name in {"graben", *(name for name, _ in installed_packages())}:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


@dataclass
class Parcel:
    """Packed work. A worker opens it once, then calls it with each packed item."""

    work: bytes
    versions: dict[str, str]

    def __call__(self, packed_item: bytes) -> bytes:
        with _ONE_AT_A_TIME:
            (work, shared), (item, own) = self._opened, _unpack(packed_item)
            for monitor in shared:
                monitor.warnings.clear()
                monitor.counts.clear()
            return cloudpickle.dumps((work(item), [*shared, *own]))

    def __reduce__(self) -> tuple[type, tuple[bytes, dict[str, str]]]:
        """Workers hand a parcel to each other unopened."""
        return Parcel, (self.work, self.versions)

    @cached_property
    def _opened(self) -> tuple[Callable[[Any], Any], list[Monitor]]:
        for name, version in sorted(package_versions().items()):
            if (wanted := self.versions.get(name, version)) != version:
                raise GrabenError(
                    f"A worker has {name} {version}, and this machine has {wanted}. "
                    "Install the same version on both, and start the workers again."
                )
        return _unpack(self.work)


def receive(answer: bytes, monitors: Sequence[Monitor]) -> Any:
    """The result in a parcel's answer. `monitors` are those of the work and then of the item; they get its messages."""
    result, filed = pickle.loads(answer)
    for monitor, remote in zip(monitors, filed, strict=True):
        monitor.absorb(remote)
    return result
