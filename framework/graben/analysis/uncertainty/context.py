"""What an assessment of uncertainty works with."""

from __future__ import annotations

from dataclasses import dataclass, replace

from graben.core.execution import Executor
from graben_interfaces import ErrorModel, Monitor


@dataclass(frozen=True)
class AssessmentContext:
    """The error model, where to run folds and realizations, and whom to report to."""

    error_model: ErrorModel
    executor: Executor
    monitor: Monitor

    def about(self, subject: str) -> AssessmentContext:
        """The same, with `subject` in front of each message."""
        return replace(self, monitor=self.monitor.about(subject))
