"""A dask scheduler and workers as processes on loopback, and pieces of work that they can import."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from graben_interfaces import FitError

_PRIVATE = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    def __init__(self, folder, variables=None):
        """`variables` go into the environment of each process, and can be changed for later workers."""
        self.folder, self.workers, self.variables = Path(folder), [], dict(variables or {})
        file = self.folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        self._await(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def fill(self, count):
        """Start or kill workers until so many are alive and known to the scheduler."""
        from distributed import Client

        for worker in self.workers[count:]:
            worker.kill()
            worker.wait()
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            options = ["--no-nanny", "--nthreads", "2", "--local-directory", self.folder]
            self.workers.append(self._start("dask_worker", self.address, *options))
        with Client(self.address, set_as_default=False) as client:
            self._await(lambda: len(client.nthreads()) == count)
        return self

    def _start(self, module, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{module}", *_PRIVATE, *map(str, arguments)]
        with (self.folder / "log.txt").open("a") as log:
            environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1]), **self.variables}
            return subprocess.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)

    def _await(self, ready):
        deadline = time.monotonic() + 120
        while not ready():
            assert time.monotonic() < deadline, (self.folder / "log.txt").read_text()
            time.sleep(0.1)


class Fatal:
    """Runs `work`, but the worker that takes up the second piece is killed in it. `marks` is an empty folder."""

    def __init__(self, work, marks):
        self.work, self.marks = work, Path(marks)

    def __call__(self, item):
        result = self.work(item)
        if not _first_to(self.marks / "spared") and _first_to(self.marks / "killed"):
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return result


def _first_to(mark):
    try:
        mark.mkdir()
    except FileExistsError:
        return False
    return True


class Tally:
    """Tells which process ran a piece, and how often that process has unpickled such work."""

    packed = opened = 0

    def __init__(self, monitor):
        self.monitor = monitor

    def __getstate__(self):
        Tally.packed += 1
        return vars(self)

    def __setstate__(self, state):
        Tally.opened += 1
        vars(self).update(state)

    def __call__(self, number):
        time.sleep(0.02 * (number % 3))
        self.monitor.count("pieces")
        self.monitor.about("inner").warn(f"remainder {number % 4}.")
        return number**2, os.getpid(), Tally.opened


def refuse(number):
    if number == 3:
        raise FitError("piece 3 has no solution.")
    return number
