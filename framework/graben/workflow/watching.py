"""Waiting for a project or one of its inputs to be saved."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from graben.io.inputs.files import input_paths
from graben.io.project.load import load_project
from graben.io.project.sources import sources_in
from graben_interfaces import GrabenError

_PAUSE = 0.25  # seconds between looks; unlike the system's notifications, looking also works on network drives


def saves(project: Path, out: Path) -> Iterator[None]:
    """Yield at once, and again whenever the project or an input has changed and is no longer being written.

    What is saved while the caller works counts too.
    """
    files = _WatchedFiles(project, out)
    while True:
        built = latest = files.state()
        yield
        earlier = None
        while latest == built or latest != earlier:
            time.sleep(_PAUSE)
            earlier, latest = latest, files.state()


class _WatchedFiles:
    """The project file and all that it names. While it cannot be read, those that it named last."""

    def __init__(self, project: Path, out: Path) -> None:
        self._project, self._out = project, out.resolve()
        self._read_at: tuple[int, ...] = ()
        self._names: set[str] = set()

    def state(self) -> dict[Path, tuple[int, ...]]:
        own = _state_of(self._project)
        if own != self._read_at:
            self._read_at = own
            with suppress(GrabenError):
                self._names = {source.file for source in sources_in(load_project(self._project))}
        return {self._project: own} | {path: _state_of(path) for path in self._inputs()}

    def _inputs(self) -> set[Path]:
        """With their companions, such as a shapefile's table, which share their name."""
        named: set[Path] = set()
        for name in self._names:
            with suppress(GrabenError):
                named.update(input_paths(self._project.parent, name))
        stems, found = {(path.parent, path.stem) for path in named}, set(named)
        for folder in {path.parent for path in named}:
            with suppress(OSError):
                found.update(path for path in folder.iterdir() if (folder, path.stem) in stems and path.is_file())
        # A build's own files must not set off the next.
        if self._project.resolve().is_relative_to(self._out):
            return found
        return {path for path in found if not path.resolve().is_relative_to(self._out)}


def _state_of(path: Path) -> tuple[int, ...]:
    try:
        state = path.stat()
    except OSError:
        return ()
    return state.st_size, state.st_mtime_ns, state.st_ino
