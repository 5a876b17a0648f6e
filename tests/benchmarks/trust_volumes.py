"""How often the true volume of a random seam lies between P10 and P90. It should in 80% of the fields.

python tests/benchmarks/trust_volumes.py [SEEDS] [INTERPOLATOR] [FAMILY ...]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import graben
from support.benchmarks import SMALL
from support.trust import Waves, scatter, seam_project, true_volume

PANEL = (500, 500, 1700, 1500)
# Holes; then the thickness's mean, deviation, smoothness and scale.
FAMILIES = {
    "smooth": (60, 3.0, 1.0, 4.5, 1200),
    "rough": (80, 4.0, 1.0, 0.5, 900),
    "washouts": (80, 2.0, 1.5, 1.5, 900),
    "few-holes": (15, 4.0, 1.0, 1.0, 1200),
}


def outcomes(seed, interpolator, holes, *shape):
    """Per row of the volume table: whether the truth is under P10, whether it is over P90, and the relative width."""
    thickness, extra = Waves(seed, *shape), "[uncertainty]\nmaps = false\n"
    with tempfile.TemporaryDirectory() as folder:
        arguments = interpolator, extra, {"panel": PANEL}, "min_thickness = 1.5"
        model = graben.build(seam_project(Path(folder), scatter(seed, holes), thickness, None, *arguments, cell=50))
    for one in model.uncertainty.volumes:
        truth = true_volume(thickness, *[PANEL] * bool(one.polygon), cutoff=one.min_thickness)
        yield truth < one.p10, truth > one.p90, (one.p90 - one.p10) / max(one.p50, 1)


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 2 if SMALL else 40
    interpolator = sys.argv[2] if sys.argv[2:] else "rbf"
    for name in sys.argv[3:] or FAMILIES:
        found = np.array([list(outcomes(seed, interpolator, *FAMILIES[name])) for seed in range(seeds)])
        labels = "whole", "whole with cut-off", "panel", "panel with cut-off"
        for label, (under, over, width) in zip(labels, found.transpose(1, 2, 0), strict=True):
            print(
                f"{name}, {label}: {1 - under.mean() - over.mean():.0%} inside, {under.mean():.0%} under, "
                f"{over.mean():.0%} over; P90 - P10 is {np.median(width):.1%} of P50",
                flush=True,
            )
