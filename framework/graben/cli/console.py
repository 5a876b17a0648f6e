"""Progress bars and warnings on the terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from graben_interfaces import Monitor

_WARNINGS_SHOWN = 20


@contextmanager
def watching() -> Iterator[Monitor]:
    """Give a monitor that draws progress bars while the work runs, and print its warnings afterwards."""
    with showing_progress() as monitor:
        yield monitor
    echo_warnings(monitor.ranked())


@contextmanager
def showing_progress() -> Iterator[Monitor]:
    """Give a monitor that draws progress bars while the work runs."""
    from graben_interfaces import Monitor

    with _progress() as show:
        yield Monitor(show, on_notice=_echo_once)


@cache
def _echo_once(notice: str) -> None:
    typer.echo(notice, err=True)


def echo_warnings(warnings: Iterable[str]) -> None:
    """Print the first warnings, with one line for all that are alike."""
    from graben.core.warning_groups import group_warnings

    groups = group_warnings(warnings)
    for group in groups[:_WARNINGS_SHOWN]:
        typer.echo(f"Warning: {group.text}", err=True)
    if more := sum(len(group.warnings) for group in groups[_WARNINGS_SHOWN:]):
        typer.echo(f"{more} more warnings are not shown. A build lists them all in its report.", err=True)


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    tasks: dict[str, TaskID] = {}
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:

        def show(task: str, done: int, total: int) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(task)
            bars.update(tasks[task], completed=done, total=total, visible=done < total)

        yield show
