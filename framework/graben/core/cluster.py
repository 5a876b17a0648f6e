"""The executor for a dask.distributed cluster.

Tasks hold only bytes and functions of the standard library, so the scheduler needs neither Graben nor a plugin.
"""

from __future__ import annotations

import operator
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import islice
from typing import TYPE_CHECKING, Any

from graben.core.execution import Executor, Item, LocalExecutor, Result
from graben_interfaces import GrabenError, InputError, Monitor, require

if TYPE_CHECKING:
    from distributed import Client, Future

_PIECES_PER_WORKER = 2  # one at work and one waiting
_LOOK_EVERY = 1.0  # seconds


def open_executor(scheduler: str | None = None, patience: float = 30.0) -> AbstractContextManager[Executor]:
    """Return a place to run work, for a `with` block.

    Parameters
    ----------
    scheduler
        The address of a Dask scheduler. Without one, the work runs in this process.
    patience
        The seconds to wait for the scheduler, and for a worker whenever there is none.

    Returns
    -------
    context manager
        It gives the `executor` that `build`, `validate`, `compare` and `simulate_voxels` take.

    Examples
    --------
    >>> import graben, numpy as np
    >>> beds = graben.CrossSection(np.indices((20, 12))[1] // 4, trace=[(0, 5), (20, 5)])
    >>> with graben.open_executor() as executor:
    ...     graben.simulate_voxels([beds], shape=(20, 10, 12), executor=executor).count
    1
    """
    if scheduler is None:
        return nullcontext(LocalExecutor())
    return connect(scheduler, patience)


@contextmanager
def connect(address: str, patience: float) -> Iterator[Executor]:
    distributed = require("distributed", "cluster", "Running on a cluster")
    advice = 'Give the address that "dask scheduler" prints, such as tcp://HOST:8786.'
    try:
        distributed.comm.get_address_host_port(address)
    except ValueError as error:
        raise InputError(f'"{address}" is not the address of a scheduler ({error}). {advice}') from None
    try:
        client = distributed.Client(address, timeout=patience, set_as_default=False, name="graben")
    except (OSError, TypeError, RuntimeError) as error:
        raise GrabenError(
            f"The scheduler at {address} cannot be reached ({error}). Check that it runs. {advice}"
        ) from None
    try:
        executor = ClusterExecutor(client, address, patience)
        executor.await_workers()
        yield executor
    finally:
        client.close()


class ClusterExecutor(Executor):
    """A piece whose worker dies runs again on another."""

    def __init__(self, client: Client, address: str, patience: float) -> None:
        self._client, self._address, self._patience = client, address, patience

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        from graben.core.parcels import Parcel, pack, package_versions, receive

        packed, shared = pack(work)
        # A task and not scattered data: the scheduler can make it again if the workers that hold it die.
        parcel = self._submit("work", 0, pickle.loads, pickle.dumps(Parcel(packed, package_versions())))
        del packed
        waiting = enumerate(items)
        running: deque[tuple[Future, list[Monitor]]] = deque()
        try:
            while True:
                room = max(0, _PIECES_PER_WORKER * self.await_workers() - len(running))
                for number, item in islice(waiting, room):
                    packed, own = pack(item)
                    running.append((self._submit("piece", number, operator.call, parcel, packed), own))
                if not running:
                    return
                if (answer := self._answer(running[0][0])) is not None:
                    yield receive(answer, [*shared, *running.popleft()[1]])
        finally:
            for future in (parcel, *(future for future, _ in running)):
                future.release()

    def await_workers(self) -> int:
        """The number of workers, once there is one."""
        deadline = time.monotonic() + self._patience
        while True:
            with self._connected():
                if count := len(self._client.nthreads()):
                    return count
            if time.monotonic() > deadline:
                raise GrabenError(
                    f"The scheduler at {self._address} has had no worker for {self._patience:g} s. "
                    f'Start one with "dask worker {self._address}", and run again.'
                )
            time.sleep(_LOOK_EVERY / 4)

    def _submit(self, label: str, number: int, function: Callable[..., Any], *arguments: object) -> Future:
        with self._connected(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"graben-{label}-{uuid.uuid4().hex}"
            return self._client.submit(function, *arguments, key=key, priority=-number)

    def _answer(self, future: Future) -> bytes | None:
        """None while the piece is still at work."""
        from distributed import KilledWorker

        with self._connected():
            try:
                error = future.exception(timeout=_LOOK_EVERY)
                if error is None and future.status == "finished":
                    return future.result(timeout=self._patience)
            except TimeoutError:
                return None
            if future.cancelled():
                raise CancelledError
        if error is None:  # the result was lost with its worker, and is being made again
            return None
        if isinstance(error, KilledWorker):
            raise GrabenError(
                "Workers keep dying on the same piece of work, most likely for lack of memory. "
                'Raise the "--memory-limit" of the workers, or use a larger cell.'
            ) from None
        if isinstance(error, ModuleNotFoundError) and (error.name or "").partition(".")[0] == "graben":
            raise GrabenError(f"A worker lacks Graben ({error}). Install the same version on every worker.") from None
        raise error

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise GrabenError(
                f"The connection to the scheduler at {self._address} was lost. Start the cluster and run again."
            ) from error
