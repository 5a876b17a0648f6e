"""A project file together with what is needed to run it. Only `io`, `workflow` and `cli` see it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from graben.core.cache import NO_CACHE, Cache
from graben.core.execution import Executor, LocalExecutor
from graben.core.plugins.registry import Registry
from graben.io.column_use import ColumnUse
from graben.io.project.load import load_project
from graben.io.project.schema import Project
from graben_interfaces import Monitor


@dataclass(frozen=True)
class Job:
    """folder: where the project's paths start. previous: the output of the last build, to read and never to write.

    checkpoints: a folder that outlives a failed or interrupted build, and is removed after a complete one.
    cache: the results of the last build, by the content of their inputs.
    """

    project: Project
    folder: Path
    registry: Registry
    monitor: Monitor = field(default_factory=Monitor)
    executor: Executor = field(default_factory=LocalExecutor)
    previous: Path | None = None
    checkpoints: Path | None = None
    tables_read: list[ColumnUse] = field(default_factory=list)
    cache: Cache = NO_CACHE


def open_job(project: str | Path, registry: Registry | None, monitor: Monitor | None, executor: Executor | None) -> Job:
    path = Path(project)
    registry, monitor = registry or Registry.installed(), monitor or Monitor()
    return Job(load_project(path, monitor), path.parent, registry, monitor, executor or LocalExecutor())
