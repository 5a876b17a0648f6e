"""Rebuilds parts of two published volumes from six sections, and scores them against copying the nearest section.

python tests/benchmarks/gosim_accuracy.py [OPTION=VALUE ...]
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from graben import simulate_voxels
from support.benchmarks import SMALL, record
from support.voxels import PUBLISHED, block_distance, fence, fence_lines, nearest_fill, on_fence, shares

CORNERS = {
    "fold": [(0, 35, 30), (100, 0, 0), (50, 70, 60), (95, 65, 25)],
    "fluvsim": [(120, 85, 0), (20, 10, 40), (100, 160, 20), (165, 20, 35)],
}


def seam(volume):
    """Class changes across the sections' faces, over those across all faces."""
    rates = [np.moveaxis(np.diff(volume, axis=axis) != 0, axis, 0).mean(axis=(1, 2)) for axis in (0, 1)]
    beside = [rate[[n for line in fence_lines(len(rate) + 1) for n in (line - 1, line)]] for rate in rates]
    return sum(map(np.mean, beside)) / sum(map(np.mean, rates))


def main(options):
    print("Means of the realizations. A ratio is to the nearest section; seam is 1 if sections do not stand out.")
    print(f"{'volume':24} wrong  ratio  patterns  ratio  shares  seam  differ")
    for name, corners in CORNERS.items():
        whole = np.load(PUBLISHED / name / f"{name}.npz")["codes"]
        for x, y, z in corners[: 1 if SMALL else None]:
            truth = whole[x : x + 80, y : y + 80, z : z + 60]
            free, nearest = ~on_fence(truth.shape), nearest_fill(truth)
            models = simulate_voxels(fence(truth), shape=truth.shape, realizations=3, simulator=options).realizations
            scores = [
                ((m != truth)[free].mean(), block_distance(m, truth), abs(shares(m, 5) - shares(truth, 5)).sum() / 2)
                for m in (*models, nearest)
            ]
            (wrong, patterns, share), plain = np.mean(scores[:-1], axis=0), scores[-1]
            print(
                f"{name:8}{(x, y, z)!s:16} {wrong:.3f}  {wrong / plain[0]:5.2f}  {patterns:8.3f}  "
                f"{patterns / plain[1]:5.2f}  {share:6.3f}  {np.mean([seam(m) for m in models]) / seam(truth):.2f}  "
                f"{(models[0] != models[1])[free].mean():6.3f}",
                flush=True,
            )
            if (x, y, z) == corners[0]:
                record(f"GOSIM, wrong voxels of {name}", 100 * wrong, "nearest section", 100 * plain[0], "%")


if __name__ == "__main__":
    if PUBLISHED.is_dir():
        main(dict(argument.split("=") for argument in sys.argv[1:]))
    else:
        print(f"Skipped: the published volumes are not in {PUBLISHED}.")
