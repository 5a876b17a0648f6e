"""The one way that independent pieces of work are run."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.pool import ThreadPool
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # each holds its piece's arrays, and more would mostly wait for the interpreter


class Executor(ABC):
    @abstractmethod
    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Results in the order of `items`, few of them held at a time.

        `work` may run in another process and more than once: it must pickle and touch no file. Put what all items
        share into `work`, which is sent once. Warnings and counts that a piece files on a `Monitor` within `work`
        or its item arrive with its result; progress does not.
        """

    def side_by_side(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """As `map`, for pieces that each keep one core busy and call no plugin, so that they may share a process."""
        return iter(self.map(work, items))


class LocalExecutor(Executor):
    """One piece after another in this process; the kernels inside use all cores."""

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        return map(work, items)

    def side_by_side(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        threads = min(_usable_cores(), _MOST_THREADS, len(items))
        if threads < 2:
            yield from self.map(work, items)
            return
        # Unlike an executor's threads, a pool's do not hold up an error or an interrupt.
        with ThreadPool(threads) as pool:
            yield from pool.imap(work, items)


def _usable_cores() -> int:
    """Those that this process may run on, unless the user limits the kernels to fewer."""
    if (stated := os.environ.get("NUMBA_NUM_THREADS", "")).isdecimal():
        return int(stated)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
