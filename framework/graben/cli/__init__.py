"""The `graben` command. This module imports little, so that Ctrl-C is handled before the slow imports start."""

from __future__ import annotations

import _thread
import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

_INTERRUPTED = 130  # the exit status that shells give for Ctrl-C
_SECONDS_WITHOUT_COLLECTION = 5  # longer than the imports and a short build take


def main() -> None:
    """Run the command. Whatever stops it, the user sees a message or nothing, and never a traceback."""
    interruption = _Interruption()
    try:
        interruption.listen()
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")  # a name that cannot be shown must not end the run
        _put_off_garbage_collection()
        from graben.cli.application import app

        app()
    except (KeyboardInterrupt, Exception) as error:
        # A library that is interrupted while it loads reports an ImportError or the like.
        if interruption.happened or isinstance(error, KeyboardInterrupt):
            sys.exit(_INTERRUPTED)
        if os.environ.get("GRABEN_TRACEBACK"):
            raise
        sys.stderr.write(f"Error: {error_message(error)}\n")
        sys.exit(1)
    finally:
        interruption.stop_listening()


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from graben.cli.application import app

    return app


class _Interruption:
    """Turns Ctrl-C and a request to terminate into `KeyboardInterrupt`, and remembers that one came."""

    def __init__(self) -> None:
        self.happened = False
        self._signals = [number for number in (signal.SIGINT, signal.SIGTERM) if not _is_ignored(number)]

    def listen(self) -> None:
        for number in self._signals:
            signal.signal(number, self._interrupt)
        sys.unraisablehook = self._repeat_if_lost

    def stop_listening(self) -> None:
        """From here on there is nothing to tidy, and a signal simply ends the process."""
        for number in self._signals:
            signal.signal(number, signal.SIG_DFL)

    def _interrupt(self, number: int, frame: object) -> None:
        self.happened = True
        raise KeyboardInterrupt

    def _repeat_if_lost(self, unraisable: sys.UnraisableHookArgs) -> None:
        """In a callback, as of the import system or the compiler, Python would print the interrupt and carry on."""
        if issubclass(unraisable.exc_type, KeyboardInterrupt):
            _later(0.01, _thread.interrupt_main)
        elif not self.happened:
            sys.__unraisablehook__(unraisable)


def _is_ignored(number: int) -> bool:
    """A shell makes its background jobs ignore Ctrl-C."""
    return signal.getsignal(number) == signal.SIG_IGN


def _later(seconds: float, action: Callable[[], object]) -> None:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()


def _put_off_garbage_collection() -> None:
    """Searching the imports' many lasting objects, again and again and at exit, adds a third to a short build."""
    gc.disable()
    _later(_SECONDS_WITHOUT_COLLECTION, gc.enable)
    atexit.register(gc.freeze)


def error_message(error: Exception) -> str:
    """Return what to tell the user of an error."""
    from graben_interfaces import GrabenError

    if isinstance(error, GrabenError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Use a larger cell or a smaller extent."
    return (
        f"Unexpected {type(error).__name__}: {error}. This is a defect of Graben or of a plugin. "
        "Set GRABEN_TRACEBACK=1 to see where it arose."
    )
