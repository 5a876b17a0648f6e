"""The `graben` command. Each subcommand imports what it needs when it runs."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import threading
from typing import Annotated

import typer

from graben.cli.build import build
from graben.cli.check import check
from graben.cli.compare import compare
from graben.cli.demo import demo
from graben.cli.init import init
from graben.cli.plugins import plugins
from graben.cli.query import query
from graben.cli.validate import validate

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (demo, init, check, build, validate, compare):
    app.command()(command)
# A negative coordinate looks like an option.
app.command(context_settings={"ignore_unknown_options": True})(query)
app.add_typer(plugins, name="plugins")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"graben {version('graben')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Faulted horizons, seam solids and voxel models from boreholes, picks, fault lines and sections."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot show must not end the run
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _put_off_garbage_collection()
    try:
        app()
    except Exception as error:
        if os.environ.get("GRABEN_TRACEBACK"):
            raise
        typer.echo(f"Error: {_message(error)}", err=True)
        sys.exit(1)


def _put_off_garbage_collection() -> None:
    """Searching the imports' many lasting objects, again and again and at exit, adds a third to a short build."""
    gc.disable()
    resume = threading.Timer(5, gc.enable)
    resume.daemon = True
    resume.start()
    atexit.register(gc.freeze)


def _message(error: Exception) -> str:
    from graben_interfaces import GrabenError

    if isinstance(error, GrabenError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The memory ran out. Use a larger cell or a smaller extent."
    return (
        f"Unexpected {type(error).__name__}: {error}. This is a defect of Graben or of a plugin. "
        "Set GRABEN_TRACEBACK=1 to see where it arose."
    )
