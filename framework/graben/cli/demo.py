"""`graben demo`."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from graben.cli.build import build


class Example(StrEnum):
    mine = "mine"
    station = "station"


def demo(
    example: Annotated[Example, typer.Argument(help="A faulted multi-seam mine, or a metro station.")] = Example.mine,
    out: Annotated[Path, typer.Option(help='The output folder; the project goes into its "project" folder.')] = Path(
        "demo"
    ),
) -> None:
    """Generate an example project and build it."""
    from graben.demos.placing import place_project

    project = place_project(example.value, out / "project")
    typer.echo(f"The example project is {project}.")
    build(project, out)
