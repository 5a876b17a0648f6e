"""How work reports to whoever started it, since nothing prints below the command line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Monitor:
    """Collects warnings and counts for the summary, and passes progress on.

    >>> monitor = Monitor()
    >>> monitor.about("horizon top").warn("two picks conflict.")
    >>> monitor.warnings
    ['horizon top: two picks conflict.']
    """

    on_progress: Callable[[str, int, int], None] | None = None
    warnings: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    prefix: str = ""

    def about(self, subject: str) -> Monitor:
        """A monitor that files into the same lists and names `subject` in front of each entry."""
        return replace(self, prefix=f"{self.prefix}{subject}: ")

    def warn(self, message: str) -> None:
        if self.prefix + message not in self.warnings:
            self.warnings.append(self.prefix + message)

    def count(self, event: str, number: int = 1) -> None:
        if number:
            self.counts[self.prefix + event] += int(number)

    def progress(self, task: str, done: int, total: int) -> None:
        if self.on_progress:
            self.on_progress(self.prefix + task, done, total)

    def absorb(self, other: Monitor) -> None:
        """Take over what another monitor collected, such as a worker's."""
        for message in other.warnings:
            self.warn(message)
        for event, number in other.counts.items():
            self.count(event, number)
