"""Voxels per second once compiled, beside SciPy's nearest-section fill.

python tests/benchmarks/gosim_speed.py [--station]      --station adds the paper's grid of 61 million cells
"""

import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from graben import simulate_voxels
from graben.cli.demos.station import AIR, geology
from support.benchmarks import record
from support.voxels import PUBLISHED, fence, folded_beds, nearest_fill

TARGET = 250_000


def timed(work):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, time.perf_counter() - wall, time.process_time() - cpu


def compare(name, truth, groups=None, sequence=()):
    result, wall, cpu = timed(
        lambda: simulate_voxels(fence(truth), shape=truth.shape, groups=groups, sequence=sequence)
    )
    nearest, peer, _ = timed(lambda: nearest_fill(truth))
    print(
        f"{name}: {truth.size:,} cells in {wall:.2f} s ({cpu:.2f} s of CPU), {truth.size / wall:,.0f} per second; "
        f"{wall / peer:.1f} times the nearest fill's time, and "
        f"{(result.most_likely != truth).sum() / (nearest != truth).sum():.2f} times its wrong cells"
    )
    record(f"GOSIM, {name}, {truth.size:,} cells", wall, "target", truth.size / TARGET)
    record(f"GOSIM, {name}, {truth.size:,} cells", wall, "SciPy's nearest-section fill", peer)


def main():
    warm_up = folded_beds((48, 48, 48))
    simulate_voxels(fence(warm_up), shape=warm_up.shape)
    if PUBLISHED.is_dir():
        compare("fold", np.load(PUBLISHED / "fold" / "fold.npz")["codes"][:80, 35:115, 30:90])
    else:
        compare("generated folds", folded_beds((80, 80, 60)))
    if "--station" in sys.argv:
        y, z = np.meshgrid(np.linspace(0, 88, 352), np.linspace(-48, 7, 604), indexing="ij")
        truth = np.array([geology(np.full_like(y, x), y, z) for x in np.linspace(0, 120, 288)])
        compare("station", np.where(truth == AIR, 0, truth), {"fault zone": [6, 7, 8]}, range(5))


if __name__ == "__main__":
    main()
