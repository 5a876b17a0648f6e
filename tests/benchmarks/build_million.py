"""A million picks and 100 faults through `graben build`, by either interpolator, against 5 minutes and 6 GB.

The time is the whole process, from reading the CSV to the report, with the kernels compiled beforehand.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.benchmarks import SMALL, process_cost, record
from support.horizon_projects import mesh_errors, rms, write_coalfield

PICKS, FAULTS = (20_000, 100) if SMALL else (1_000_000, 100)


def build(folder, interpolator):
    project = folder / f"{interpolator}.toml"
    return process_cost(sys.executable, "-m", "graben", "build", project, "--out", folder / interpolator)


def main(scratch):
    # The large arrays stay out of this process, whose peak would count as that of the builds.
    with ProcessPoolExecutor(1) as helper:
        helper.submit(write_coalfield, scratch / "warm", 10, 20_000, spacing=20, cell=40).result()
        helper.submit(write_coalfield, scratch, FAULTS, PICKS, spacing=20, cell=40).result()
    costs = {}
    for interpolator in ("rbf", "kriging"):
        build(scratch / "warm", interpolator)
        costs[interpolator] = build(scratch, interpolator)
    for interpolator, cost in costs.items():
        task = f"build of {PICKS:,} picks and {FAULTS} faults, {interpolator}"
        error = rms(mesh_errors(scratch, scratch / interpolator))
        print(f"{task}: {cost.seconds:.1f} s ({cost.cpu_seconds:.1f} s CPU), {cost.peak_gb:.2f} GB, RMSE {error:.3f} m")
        record(task, cost.seconds, "target", 300)
        record(f"{task}: peak memory", cost.peak_gb, "target", 6, "GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
