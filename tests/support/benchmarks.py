"""How a benchmark script hands its figures to the table of tests/benchmarks/run.py, and measures a process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROWS = "GRABEN_BENCHMARK_ROWS"
SMALL = bool(os.environ.get("GRABEN_BENCHMARK_SMALL"))
"""Set by `run.py --small`, which asks for sizes that finish in seconds."""


def record(task, ours, against, theirs, unit="s"):
    """One row of the table. Both figures are costs, such as times or errors. `against` is a peer or a target."""
    if path := os.environ.get(ROWS):
        with Path(path).open("a", encoding="utf-8") as rows:
            rows.write(json.dumps([task, float(ours), against, float(theirs), unit]) + "\n")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float


def process_cost(*command):
    """Run a command to its end. Linux counts the caller's own peak into the child's, so call it from a lean process."""
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"{' '.join(process.args)} failed:\n{log.read()[-2000:]}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak / 1e9)
