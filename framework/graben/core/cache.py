"""Results that outlive a build, found again by the content of what they were made from."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from graben.core.cache_files import read_entry, write_entry
from graben.core.execution import Executor
from graben.core.fingerprints import OpaqueValueError, fingerprint
from graben_interfaces import Monitor

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Entry(Generic[Result]):
    """A stored result. `needs` names the files of the results that it was made from, which stay as long as it does."""

    value: Result
    needs: Sequence[str] = ()


class Cache:
    """The results of the last build in one folder. `Cache()` keeps nothing, and simply does the work.

    A result that is missing, damaged or cannot be stored only costs time.

    Parameters
    ----------
    folder
        Where the results lie. Only the cache writes there.
    edition
        Stands for all the code that makes them. Results of another edition are never used.
    """

    def __init__(self, folder: Path | None = None, edition: str = "") -> None:
        self._folder, self._edition = folder, edition
        self._used: list[str] = []

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Another process gets no cache, since it may run on another machine."""
        return Cache, ()

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Return what a function returns. It must depend on its arguments alone, and change nothing."""
        return self.remember([_name_of(function), arguments], lambda: function(*arguments))

    def remember(
        self, inputs: Any, work: Callable[[], Result], holds: Callable[[Result], bool] = lambda result: True
    ) -> Result:
        """Return the result of `work`, which is done only if none is stored for these inputs.

        Parameters
        ----------
        inputs
            A name for the work, and all that its result depends on.
        holds
            Whether a stored result still holds, for what cannot be known before the work.
        """
        key = self._key(inputs)
        if (entry := self._find(key)) and holds(entry.value):
            return entry.value
        start = len(self._used)
        result = work()
        self._store(key, Entry(result, sorted(set(self._used[start:]))))
        return result

    def remember_with_warnings(
        self,
        inputs: Any,
        work: Callable[[Monitor], Result],
        monitor: Monitor,
        holds: Callable[[Result], bool] = lambda result: True,
    ) -> Result:
        """As `remember`, for work that reports to a monitor. A stored result gives its warnings and counts again."""

        def heard() -> tuple[Result, Monitor]:
            own = Monitor(monitor.on_progress, prefix=monitor.prefix, on_notice=monitor.on_notice)
            try:
                return work(own), replace(own, on_progress=None, on_notice=None)
            except BaseException:
                replace(monitor, prefix="").absorb(own)
                raise

        result, said = self.remember([inputs, monitor.prefix], heard, lambda stored: holds(stored[0]))
        replace(monitor, prefix="").absorb(said)
        return result

    def map(
        self, executor: Executor, work: Callable[[Item], Result], items: Sequence[Item], inputs: Sequence[Any]
    ) -> Iterator[Result]:
        """Yield the result for each item, in order. Those that are not stored under their `inputs` run side by side."""
        keys = [self._key([_name_of(work), one]) for one in inputs]
        entries = [self._find(key) for key in keys]
        results = executor.side_by_side(work, [item for item, entry in zip(items, entries, strict=True) if not entry])
        for key, entry in zip(keys, entries, strict=True):
            if entry is None:
                entry = Entry(next(results))
                self._store(key, entry)
            yield entry.value

    def close(self, *, prune: bool) -> None:
        """Keep nothing from here on. With `prune`, delete the results that this build had no use for."""
        folder, used, self._folder = self._folder, set(self._used), None
        if folder and prune and folder.is_dir():
            for path in folder.iterdir():
                if path.name not in used:
                    with suppress(OSError):
                        path.unlink()

    def _key(self, inputs: Any) -> str | None:
        try:
            return fingerprint([self._edition, inputs]) if self._folder else None
        except OpaqueValueError:
            return None

    def _find(self, key: str | None) -> Entry[Any] | None:
        if key is None or self._folder is None:
            return None
        try:
            entry, arrays = read_entry(self._folder, key)
        except (OSError, ValueError):
            return None
        self._used += [key, *arrays, *entry.needs]
        return entry

    def _store(self, key: str | None, entry: Entry[Any]) -> None:
        if key is not None and self._folder is not None:
            with suppress(OSError, OpaqueValueError):
                self._used += [key, *write_entry(self._folder, key, entry)]


NO_CACHE = Cache()


def _name_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__qualname__}"
