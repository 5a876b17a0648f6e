"""`graben demo`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from graben.cli.build import build


def demo(
    example: Annotated[str, typer.Argument(help='"mine", a faulted coal mine, or "station", a metro site.')] = "mine",
    out: Annotated[Path, typer.Option(help='The output folder; the project goes into its "project" folder.')] = Path(
        "demo"
    ),
) -> None:
    """Generate an example project and build it."""
    from graben.cli.demos.placing import write_demo

    project = write_demo(out / "project", example)
    typer.echo(f"The example project is {project}.")
    build(project, out)
