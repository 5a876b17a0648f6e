"""What checking a project finds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from graben_interfaces import GrabenError

T = TypeVar("T")


@dataclass(frozen=True)
class Findings:
    """The result of `check_project`.

    Attributes
    ----------
    problems
        What would stop a build.
    warnings
        What a build would report, as far as that needs no fit.
    contents
        What each input holds, and how its columns were read.
    """

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    contents: list[str] = field(default_factory=list)

    def attempt(self, step: Callable[..., T], *arguments: Any) -> T | None:
        """Return the step's result, or None with its error noted."""
        try:
            return step(*arguments)
        except GrabenError as error:
            self.problems.extend(line for line in str(error).split("\n") if line not in self.problems)
            return None
