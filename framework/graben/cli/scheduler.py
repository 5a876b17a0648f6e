"""The `--scheduler` option that the commands with independent pieces of work share."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from graben.core.execution import Executor

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Share the work among the workers of a dask scheduler, as tcp://HOST:8786."),
]


@contextmanager
def executing(scheduler: str | None) -> Iterator[Executor]:
    """The option's executor. Dask's own log is muted: what goes wrong there reaches the user as an error."""
    from graben.core.cluster import open_executor

    logging.getLogger("distributed.client").disabled = logging.getLogger("distributed.batched").disabled = True
    with open_executor(scheduler) as executor:
        yield executor
