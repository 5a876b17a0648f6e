"""What every stage of a build is handed."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from graben.execution import Executor, LocalExecutor
from graben.plugins.registry import Registry
from graben.project.schema import Project
from graben_interfaces import Monitor


@dataclass(frozen=True)
class Job:
    """folder: where the project's paths start. previous: the output of the last build, to read and never to write.

    checkpoints: a folder that outlives a failed or interrupted build, and is removed after a complete one.
    """

    project: Project
    folder: Path
    registry: Registry
    monitor: Monitor = field(default_factory=Monitor)
    executor: Executor = field(default_factory=LocalExecutor)
    previous: Path | None = None
    checkpoints: Path | None = None
