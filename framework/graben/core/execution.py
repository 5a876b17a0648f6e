"""The one way that independent pieces of work are run."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Executor(ABC):
    @abstractmethod
    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Results in the order of `items`, few of them held at a time.

        `work` may run in another process and more than once: it must pickle and touch no file. Put what all items
        share into `work`, which is sent once. Warnings and counts that a piece files on a `Monitor` within `work`
        or its item arrive with its result; progress does not.
        """


class LocalExecutor(Executor):
    """One piece after another in this process; the kernels inside use all cores."""

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        return map(work, items)
