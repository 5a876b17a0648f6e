"""What the report adds to a build: CPU seconds and megabytes, and the ratio to fitting and meshing the same horizon.

Run with: python tests/benchmarks/report_cost.py [VERTICES ...]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
import graben
from graben.report import write_report
from support.benchmarks import SMALL, record

SIZE = np.array([9000.0, 6000.0])
ORIGIN = np.array([38_512_000.0, 4_215_000.0])


def horizon_of(vertices, faults=50, picks=300):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 1, (picks, 2)) * SIZE
    points = np.c_[ORIGIN + xy, 0.03 * xy[:, 0] + 20 * np.sin(xy[:, 1] / 900)]
    lines = []
    for number in range(faults):
        middle, angle = ORIGIN + rng.uniform(0.15, 0.85, 2) * SIZE, rng.normal(1, 0.2)
        trace = middle + np.outer([-1, 1], rng.uniform(200, 700) * np.array([np.cos(angle), np.sin(angle)]))
        lines.append(graben.FaultLine(f"F{number}", trace, "normal", throw=15, dip=65, dip_direction=130))
    cell = np.sqrt(SIZE.prod() / vertices)
    return graben.model_horizon(points, lines, extent=[*ORIGIN, *(ORIGIN + SIZE)], cell=cell, cutoff_spacing=40)


def main():
    horizon_of(2000, faults=2)  # compiles the kernels
    for vertices in map(int, sys.argv[1:] or ("40_000", "1_000_000")[: 1 if SMALL else 2]):
        start = time.process_time()
        horizon = horizon_of(vertices)
        built = time.process_time()
        with tempfile.TemporaryDirectory() as folder:
            write_report(graben.Model({"top": horizon}), Path(folder))
            seconds, size = time.process_time() - built, (Path(folder) / "report.html").stat().st_size
        print(
            f"{len(horizon.mesh.vertices):>9,} vertices: {seconds:.2f} s, {size / 1e6:.1f} MB, "
            f"{seconds / (built - start):.2f} of the time to fit and mesh"
        )
        record(f"report on {len(horizon.mesh.vertices):,} vertices", seconds, "the fit and mesh", built - start)


if __name__ == "__main__":
    main()
