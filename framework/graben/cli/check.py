"""`graben check`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer


def check(project: Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's .toml file.")]) -> None:
    """List every problem of a project and its files, without building."""
    if show_findings(project):
        raise typer.Exit(1)


def show_findings(project: Path) -> int:
    """Print what the inputs hold, how their columns were read, and what is wrong. Return the number of problems."""
    from graben.core.warning_groups import group_warnings
    from graben.workflow.checking import check_project
    from graben_interfaces import Monitor

    monitor = Monitor()
    findings = check_project(project, monitor=monitor)
    for line in dict.fromkeys(findings.contents):
        typer.echo(line)
    for group in group_warnings(monitor.ranked()):
        typer.echo(f"Warning: {group.text}")
    for problem in findings.problems:
        typer.echo(f"Problem: {problem}")
    problems, warnings = len(findings.problems), len(findings.warnings)
    typer.echo(f"{problems or 'No'} problem{'s' * (problems != 1)}, {warnings or 'no'} warning{'s' * (warnings != 1)}.")
    return problems
