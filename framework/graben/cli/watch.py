"""`graben build --watch`."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path

import typer

from graben.cli import error_message
from graben.report.live import LiveReport
from graben.workflow.watching import saves


def keep_building(build: Callable[[], object], project: Path, out: Path) -> None:
    """Build now and whenever an input is saved, until the user interrupts. A failure leaves the last model."""
    report = LiveReport(out)
    try:
        report.renew()
        for _ in saves(project, out):
            report.show("building")
            start = time.perf_counter()
            try:
                build()
            except Exception as error:
                typer.echo(f"Error: {error_message(error)}", err=True)
                report.show("failed", error_message(error))
                outcome = "Failed; the output folder is unchanged."
            else:
                report.renew()
                outcome = f"Built in {time.perf_counter() - start:.1f} s."
            typer.echo(f"{time.strftime('%H:%M:%S')} {outcome} Watching for changes; Ctrl-C stops.\n")
    finally:
        report.stop()
