"""Shortens and explains the wait of a first run, when kernels are not yet compiled.

Numba compiles one function at a time per process. So a second process compiles the kernels that the work will need
later, by running them on a toy problem, and leaves them in the cache on disk.
"""

from __future__ import annotations

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numba.core.event

from graben_builtins.jit import is_cached_on_disk
from graben_builtins.threads import thread_count
from graben_interfaces import Monitor

NOTICE = "Compiling the numerical code for this machine. This is a one-time wait."

_LONGEST_WAIT = 120  # seconds; after that, this process compiles for itself
_RUN_WARM_UP = "import json, pkgutil, sys; sys.path[:] = json.loads(sys.argv[1]); pkgutil.resolve_name(sys.argv[2])()"
_watching: ContextVar[_FirstRun | None] = ContextVar("first_run", default=None)


@contextmanager
def compiling(monitor: Monitor, ahead: Callable[[], None] | None = None) -> Iterator[None]:
    """A block in which kernels may have to be compiled. If none has to, it costs nothing.

    Parameters
    ----------
    monitor
        Is told of the wait.
    ahead
        A function at the top level of its module, which runs the kernels that the block needs last. Call
        `await_compiled` before using those.
    """
    first_run = _FirstRun(monitor, ahead)
    token = _watching.set(first_run)
    try:
        with numba.core.event.install_listener("numba:compile", first_run):
            yield
    finally:
        _watching.reset(token)
        first_run.stop()


def await_compiled() -> None:
    """Wait for the kernels that are being compiled ahead, if any are."""
    first_run = _watching.get()
    if first_run and first_run.process:
        with suppress(subprocess.TimeoutExpired):
            first_run.process.wait(_LONGEST_WAIT)


class _FirstRun(numba.core.event.Listener):
    """Numba tells it of each function that it does not find in the cache."""

    def __init__(self, monitor: Monitor, ahead: Callable[[], None] | None) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._monitor, self._ahead, self._begun = monitor, ahead, threading.Event()

    def on_start(self, event: Any) -> None:
        if self._begun.is_set():
            return
        self._begun.set()
        self._monitor.notice(NOTICE)
        # In a frozen application, the executable is not Python.
        can_share = sys.executable and not getattr(sys, "frozen", False) and is_cached_on_disk(event.data["dispatcher"])
        if self._ahead and can_share and thread_count() > 1:
            warm_up = f"{self._ahead.__module__}:{self._ahead.__name__}"
            command = [sys.executable, "-P", "-c", _RUN_WARM_UP, json.dumps(sys.path, default=str), warm_up]
            with suppress(OSError):  # whatever it fails to compile, this process will
                quiet = subprocess.DEVNULL
                self.process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)

    def on_end(self, event: Any) -> None:
        pass

    def stop(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()
