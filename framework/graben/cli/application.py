"""The subcommands of `graben`. Each imports what it needs when it runs."""

from __future__ import annotations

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
