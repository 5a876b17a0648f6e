"""How work reports to whoever started it, since nothing prints below the command line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, get_args

Level: TypeAlias = Literal["serious", "ordinary", "minor"]
"""How much a warning matters, in the order in which warnings are shown."""


@dataclass(frozen=True)
class Monitor:
    """Collects warnings and counts for the summary, and passes progress on.

    Parameters
    ----------
    on_progress
        Called with the name of a task, the steps that are done, and their total.

    Attributes
    ----------
    warnings
        Each warning once, in the order in which they arose.
    counts
        How often each notable event occurred.

    Examples
    --------
    >>> monitor = Monitor()
    >>> monitor.about("horizon top").warn("two picks conflict.")
    >>> monitor.warnings
    ['horizon top: two picks conflict.']
    """

    on_progress: Callable[[str, int, int], None] | None = None
    warnings: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    prefix: str = ""
    on_notice: Callable[[str], None] | None = None
    _levels: dict[str, Level] = field(default_factory=dict, repr=False)

    def about(self, subject: str) -> Monitor:
        """Return a monitor for one part of the work.

        Parameters
        ----------
        subject
            What to name in front of each entry, such as "horizon top".

        Returns
        -------
        Monitor
            It files into the same lists.
        """
        return replace(self, prefix=f"{self.prefix}{subject}: ")

    def warn(self, message: str, level: Level = "ordinary") -> None:
        """File a warning, unless the same one is there already.

        Parameters
        ----------
        message
            The place, what is doubtful there, and the fix.
        level
            "serious" if the model is probably wrong, and "minor" for a remark that seldom needs action.
        """
        warning = self.prefix + message
        if warning not in self.warnings:
            self.warnings.append(warning)
            self._levels[warning] = level

    def ranked(self) -> list[str]:
        """Return the warnings with the serious ones first and the minor ones last."""
        order = get_args(Level)
        return sorted(self.warnings, key=lambda warning: order.index(self._level_of(warning)))

    def count(self, event: str, number: int = 1) -> None:
        """Add to the number of times that an event occurred.

        Parameters
        ----------
        event
            What happened, in words for the summary.
        number
            How many more times.
        """
        if number:
            self.counts[self.prefix + event] += int(number)

    def progress(self, task: str, done: int, total: int) -> None:
        """Say how far a task has come.

        Parameters
        ----------
        task
            Its name.
        done, total
            The steps that are done, and all its steps.
        """
        if self.on_progress:
            self.on_progress(self.prefix + task, done, total)

    def notice(self, message: str) -> None:
        """Tell whoever is waiting something that is no part of the result, such as why it takes long.

        Parameters
        ----------
        message
            A whole sentence.
        """
        if self.on_notice:
            self.on_notice(message)

    def absorb(self, other: Monitor) -> None:
        """Take over what another monitor collected, such as a worker's.

        Parameters
        ----------
        other
            Its warnings and counts are added to this one's.
        """
        for message in other.warnings:
            self.warn(message, other._level_of(message))
        for event, number in other.counts.items():
            self.count(event, number)

    def _level_of(self, warning: str) -> Level:
        return self._levels.get(warning, "ordinary")
