"""Ten seams, 500 holes and 50 faults through `graben build`, then a rebuild with a new density.

The yardstick is SciPy's thin-plate spline through the same twenty surfaces, with no faults, mesh or files.
Run: python tests/benchmarks/seams_scale.py [--keep FOLDER]
"""

import argparse
import json
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import RBFInterpolator

sys.path.insert(0, str(Path(__file__).parents[1]))
from graben.cli.demos.geology import Coalfield, Seam
from support.benchmarks import SMALL, process_cost, record
from support.coalfields import random_faults, true_volume, write_project

SIZE, CELL, HOLES, FAULTS = (9500.0, 5800.0), *((200, 80, 4) if SMALL else (40, 500, 50))


def splines(rng):
    start, cpu, holes = time.perf_counter(), time.process_time(), rng.uniform(0, 1, (HOLES, 2)) * SIZE
    nodes = np.stack(np.meshgrid(*(np.arange(0, size, CELL) for size in SIZE)), -1).reshape(-1, 2)
    for _ in range(20):
        RBFInterpolator(holes, rng.normal(size=HOLES))(nodes)
    return time.perf_counter() - start, time.process_time() - cpu


def write_ten_seams(folder):
    rng = np.random.default_rng(1)
    levels = -np.cumsum(rng.uniform(12, 45, 10))
    washouts = [(*rng.uniform(0.2, 0.8, 2) * SIZE, 700) if k % 3 == 0 else None for k in range(10)]
    seams = tuple(Seam(f"S{k + 1}", levels[k], rng.uniform(1, 5), washouts[k]) for k in range(10))
    field = Coalfield(SIZE, seams, random_faults(rng, SIZE, FAULTS, levels[4] + 130, (400, 2200)), ground_level=480)
    folder.mkdir(parents=True, exist_ok=True)
    return write_project(folder, field, HOLES, cell=CELL, given_on=4, deviated=0.1), field


def main(folder):
    project, field = write_ten_seams(folder)
    yardstick, yardstick_cpu = splines(np.random.default_rng(1))
    command = sys.executable, "-m", "graben", "build", project, "--out", folder / "out"
    shutil.rmtree(folder / "out", ignore_errors=True)
    full = process_cost(*command)
    project.write_text(project.read_text(encoding="utf-8") + "density = 1.5\n", encoding="utf-8")  # of the last seam
    again = process_cost(*command)

    task = f"10 seams, {HOLES} holes, {FAULTS} faults"
    record(f"build of {task}", full.seconds, "4 times the splines", 4 * yardstick)
    record(f"build of {task}", full.peak_gb, "target", 1, unit="GB")
    record(f"new density in {task}", again.seconds, "a fifth of a build", full.seconds / 5)
    print(f"splines: {yardstick:.1f} s ({yardstick_cpu:.1f} s CPU)")
    for label, (seconds, cpu, memory) in {"build": full, "new density": again}.items():
        print(f"{label}: {seconds:.1f} s ({cpu:.1f} s CPU), {memory:.2f} GB, {seconds / yardstick:.1f} x the splines")
    units = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))["units"]
    errors = [units[seam.name]["volume_m3"] / true_volume(field, k) - 1 for k, seam in enumerate(field.seams)]
    print(f"largest volume error {np.abs(errors).max():.2%}; {sum(u['triangles'] for u in units.values()):,} triangles")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().keep or Path(scratch))
