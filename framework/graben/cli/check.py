"""`graben check`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer


def check(project: Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's .toml file.")]) -> None:
    """List every problem of a project and its files, without building."""
    from graben.workflow.checking import check_project

    findings = check_project(project)
    for line in dict.fromkeys(findings.contents):
        typer.echo(line)
    for label, messages in (("Warning", findings.warnings), ("Problem", findings.problems)):
        for message in messages:
            typer.echo(f"{label}: {message}")
    problems, warnings = len(findings.problems), len(findings.warnings)
    typer.echo(f"{problems or 'No'} problem{'s' * (problems != 1)}, {warnings or 'no'} warning{'s' * (warnings != 1)}.")
    if problems:
        raise typer.Exit(1)
