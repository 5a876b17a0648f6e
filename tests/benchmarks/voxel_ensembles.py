"""Whether voxel ensembles tell the truth.

python tests/benchmarks/voxel_ensembles.py [holes] [volumes] [zone] [utrecht]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import ndimage

sys.path.insert(0, str(Path(__file__).parents[1]))

import graben
from graben_interfaces import NO_CLASS
from support.benchmarks import SMALL, record
from support.voxel_holes import FaultedZone, as_points, cut_field, drilled, error_and_spread, lenses, utrecht_project
from support.voxels import PUBLISHED, block_distance, fence


def holes():
    """Blocks of 80 x 80 x 60 cells from 40 holes, against copying the nearest hole."""
    print("volume   block  spread/error  Brier/nearest  patterns/nearest  contacts/logs")
    for name in ("fluvsim", "fold") if PUBLISHED.is_dir() else ():
        whole = np.load(PUBLISHED / name / f"{name}.npz")["codes"]
        for seed in range(11, 12 if SMALL else 15):
            rng = np.random.default_rng(seed)
            x, y, z = rng.integers(0, np.subtract(whole.shape, (80, 80, 60)) + 1)
            truth = whole[x : x + 80, y : y + 80, z : z + 60]
            task = drilled(truth, rng, 40)
            free = task.hard == NO_CLASS
            nearest = truth[tuple(ndimage.distance_transform_edt(free, return_indices=True)[1])]
            models = graben.simulate_voxels(points=as_points(task), shape=truth.shape, realizations=6).realizations
            error, spread = error_and_spread(models, truth, free)
            brier, plain = error - spread / 2, (nearest != truth)[free].mean()
            patterns = block_distance(models[0], truth) / block_distance(nearest, truth)
            contacts = (np.diff(models) != 0).mean() / (np.diff(truth[~free[..., 0]]) != 0).mean()
            print(f"{name:8} {seed:5} {spread / error:13.2f} {brier / plain:14.2f} {patterns:17.2f} {contacts:14.2f}")
        record(f"Voxels from holes, Brier score on {name}", brier, "nearest hole", plain, "")


def volumes(sources=("holes", "sections"), fields=4 if SMALL else 40):
    """How often P10 to P90 of 20 realizations holds a class's true volume, in fields of lenses and of smooth bodies."""
    shape, pit = (36, 36, 20), {"name": "pit", "box": [6, 9, 27, 30], "bottom": 6}
    for source in sources:
        held = []
        for seed in range(fields):
            rng = np.random.default_rng(seed)
            truth = lenses(shape, rng, 60, (7, 5, 2)) if seed % 2 else cut_field(shape, rng, (4, 4, 1.5))
            data = (
                {"sections": fence(truth)} if source == "sections" else {"points": as_points(drilled(truth, rng, 25))}
            )
            classes = [{"code": code} for code in range(3)]
            result = graben.simulate_voxels(**data, shape=shape, classes=classes, realizations=20, regions=[pit])
            true = [np.bincount(part.ravel(), minlength=3) for part in (truth, truth[6:27, 9:30, 6:])]
            low, high = np.percentile(list(result.volumes.values()), [10, 90], axis=1)
            held.append((low <= true) & (true <= high))
        whole, region = np.mean(held, axis=(0, 2))
        print(f"From {source}, P10 to P90 holds the truth in {region:.0%} for the pit and {whole:.0%} for the whole.")
        record(f"Voxels from {source}, volumes outside P10 to P90", 100 * (1 - region), "nominal", 20, "%")


def zone():
    """A folded and faulted zone with lenses from 40 holes, simulated inside the unit and without it."""
    for heave, throw in ((20, 30), (-80, -30))[: 1 if SMALL else None]:
        for seed in range(1 if SMALL else 3):
            wrong = []
            for keys in ('units = ["zone"]', ""):
                known = FaultedZone(seed, heave, throw)
                with tempfile.TemporaryDirectory() as folder:
                    models = graben.build(
                        known.write(Path(folder), 40, f"realizations = 3\n{keys}")
                    ).voxels.realizations
                truth = known.truth()
                wrong.append(error_and_spread(models, truth, truth != NO_CLASS)[0])
            print(f"Throw {throw:3} m: {wrong[0]:.1%} wrong inside, {wrong[1]:.1%} without: {np.divide(*wrong):.2f}")
    record("Voxels inside a faulted unit, wrong cells", 100 * wrong[0], "without the unit", 100 * wrong[1], "%")


def utrecht():
    """The public holes of Utrecht, left out in ten groups."""
    if not PUBLISHED.is_dir():
        return
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder, "project.toml")
        project.write_text(utrecht_project(PUBLISHED.parent), encoding="utf-8")
        scores = graben.validate(project, folds=2 if SMALL else 10).voxel_holes
    print("Utrecht:", {key: round(value, 3) for key, value in scores.items() if not isinstance(value, list)})
    record("Voxels of Utrecht, Brier score", scores["brier"], "shares by level", scores["level_brier"], "")


if __name__ == "__main__":
    for part in sys.argv[1:] or ("holes", "volumes", "zone", "utrecht"):
        {"holes": holes, "volumes": volumes, "zone": zone, "utrecht": utrecht}[part]()
