"""How the built-in plugins use several cores: kernels release the GIL, and one pool of threads shares them out.

Numba's own parallel loops are not used. They abort a process that forks or that enters them from two threads, and
they take longer to compile.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

import numba
import scipy.linalg  # noqa: F401 - loads its BLAS, so that the controller finds it
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_RANGES = 64


def thread_count() -> int:
    """The number of cores that this process may use, unless NUMBA_NUM_THREADS says otherwise."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """The result of `work` for each item, in order.

    The calling thread takes part and never waits for a busy pool, so calls may be nested or come from several threads.
    """
    helpers = min(thread_count(), len(items)) - 1
    if helpers <= 0:
        return [work(item) for item in items]
    results: dict[int, Result] = {}
    waiting, stopped = iter(range(len(items))), threading.Event()

    def take_items() -> None:
        try:
            for index in waiting:
                if stopped.is_set():
                    return
                results[index] = work(items[index])
        except BaseException:
            stopped.set()
            raise

    helping = [_pool().submit(take_items) for _ in range(helpers)]
    try:
        take_items()
    finally:
        started = [helper for helper in helping if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
    return [results[index] for index in range(len(items))]


def in_ranges(kernel: Callable[..., object], count: int, *arguments: object, at_least: int) -> None:
    """Call `kernel(start, stop, *arguments)` side by side on ranges that cover 0 to `count`.

    The ranges do not depend on the number of threads, so neither does the result.

    Parameters
    ----------
    at_least
        Ranges are multiples of this length. It should be some tenths of a millisecond of work, to be worth a call.
    """
    step = at_least * (1 + count // (at_least * _MOST_RANGES))
    in_threads(lambda start: kernel(start, min(start + step, count), *arguments), range(0, count, step))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(thread_count() - 1, 1), thread_name_prefix="graben")


class _BlasLimit:
    """The limit holds for the whole process, so the first thread to come sets it and the last to leave lifts it."""

    def __init__(self) -> None:
        self.lock, self._holders = threading.Lock(), 0

    def enter(self) -> None:
        with self.lock:
            if not self._holders:
                self._limit = _blas_controller().limit(limits=1, user_api="blas")
                _release_control()
            self._holders += 1

    def leave(self) -> None:
        with self.lock:
            self._holders -= 1
            if not self._holders:
                self._limit.restore_original_limits()
                _release_control()


def _release_control() -> None:
    """Once a thread has set a limit, threadpoolctl heeds no other until that thread ends a `with` block of limits."""
    with _blas_controller().limit():
        pass


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread.

    Its idle threads spin, which starves the kernels: on a busy machine a fit took ten times as long. One thread also
    rounds alike on every machine of a cluster.
    """
    _BLAS_LIMIT.enter()
    try:
        yield
    finally:
        _BLAS_LIMIT.leave()


@cache
def _blas_controller() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def _after_fork() -> None:
    """A forked process has none of its parent's threads, and must not wait for a lock that one of them held."""
    _pool.cache_clear()
    _BLAS_LIMIT.lock = threading.Lock()


_BLAS_LIMIT = _BlasLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
