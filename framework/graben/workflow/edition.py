"""A key for all the code that a build runs, so that no result outlives a change to it."""

from __future__ import annotations

import inspect
import os
import platform
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import pydantic

import graben_interfaces
from graben.core.fingerprints import file_fingerprint, fingerprint
from graben.core.plugins.discovery import installed_packages
from graben.core.plugins.registry import KINDS, Registry
from graben.core.settings import PluginChoice
from graben.io.job import Job
from graben_interfaces import PluginError

_LOADED_AT = time.time_ns()


def edition(job: Job) -> str | None:
    """Return the key; None if a plugin was added from Python, since nothing tells whether it is the same next time."""
    if not _all_installed(job.registry):
        return None
    return fingerprint([_installed_code(), list(_files_in_options(job.project, job.folder))])


def _all_installed(registry: Registry) -> bool:
    installed = {name for name, _ in installed_packages()}
    try:
        return all(registry.origin(kind, name) in installed for kind in KINDS for name in registry.names(kind))
    except PluginError:
        return False


@cache
def _installed_code() -> str:
    """The versions of all packages, and the state of each file of Graben and its plugins, which may be in the making.

    It is taken once, because a process keeps the code that it has loaded.
    """
    packages = {"graben", graben_interfaces.__name__}
    for _, load in installed_packages():
        with suppress(Exception, SystemExit):  # the registry has reported it
            packages.add(getattr(inspect.getmodule(load()), "__name__", "").partition(".")[0])
    files = [(str(path), path.stat()) for name in sorted(packages) for path in _files_of(name)]
    states = [(name, state.st_size, state.st_mtime_ns) for name, state in files]
    versions = sorted({path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")})
    # Which state of a file this process runs is unknown if it was saved meanwhile, so its results are its own.
    in_doubt = any(_LOADED_AT < changed <= time.time_ns() for _, _, changed in states)
    return fingerprint([sys.version, platform.machine(), versions, states, in_doubt and _LOADED_AT])


def _files_of(package: str) -> Iterator[Path]:
    module = sys.modules.get(package)
    if not hasattr(module, "__path__") and (file := getattr(module, "__file__", None)):
        yield Path(file)
    for root in getattr(module, "__path__", ()):
        for folder, subfolders, names in os.walk(root):
            subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
            yield from filter(Path.is_file, (Path(folder, name) for name in sorted(names)))


def _files_in_options(value: object, folder: Path, *, is_option: bool = False) -> Iterator[str]:
    """The fingerprints of the files that options of plugins name, since a plugin may read them."""
    if isinstance(value, str) and is_option:
        for path in (folder / value, Path(value)):
            with suppress(OSError, ValueError):
                if path.is_file():
                    yield file_fingerprint(path)
    elif isinstance(value, pydantic.BaseModel | dict):
        for member in dict(value).values():
            yield from _files_in_options(member, folder, is_option=is_option or isinstance(value, PluginChoice))
    elif isinstance(value, list | tuple):
        for member in value:
            yield from _files_in_options(member, folder, is_option=is_option)
