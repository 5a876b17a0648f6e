"""Volumes and floors against the truth, in random coalfields of three seams, 90 holes and two to six faults.

The cut-off lines are given for one seam. The yardsticks are the polygon method, which gives each place the
thickness of the nearest hole, and the same model with faults carried straight up and down.
Run: python tests/benchmarks/seams_accuracy.py [FIELDS]
"""

import sys
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

sys.path.insert(0, str(Path(__file__).parents[1]))
import graben
from graben.cli.demos.tables import ORIGIN
from support.benchmarks import SMALL, record
from support.coalfields import as_manifold, holes_of, missed_contacts, random_field, true_volume, write_project

FIELDS = int(sys.argv[1]) if sys.argv[1:] else 2 if SMALL else 30
SEEDS = range(100, 100 + FIELDS)


def floor_error(field, seam, unit):
    corners = (unit.floor.vertices - ORIGIN)[unit.floor.triangles]
    areas = np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2])
    return np.sqrt(np.average(field.height_above_floors(corners.mean(1))[0][:, seam] ** 2, weights=areas))


def polygon_method(field, model, name, project):
    """From the holes that have the whole seam or prove it absent."""
    holes = {hole.name: hole for hole in holes_of(project)}
    records = [r for r in model.seams.units[name].holes if r.status in ("present", "absent")]
    ends = np.array([holes[r.hole].path.at([r.top or 0, r.base or 0]) for r in records]) - ORIGIN
    xy = np.stack(np.meshgrid(*(np.arange(5, size, 10) for size in field.size)), -1).reshape(-1, 2)
    return 100 * np.ptp(ends[:, :, 2], axis=1)[KDTree(ends[:, 0, :2]).query(xy)[1]].sum()


def main(folder):
    volumes, floors, overlaps, missed, whole = {True: [], False: []}, [], [], 0, 0
    for seed in SEEDS:
        field, given = random_field(seed, faults=2 + seed % 5, seams=3), seed % 3
        project = write_project(folder, field, 90, seed, given_on=given, deviated=0.2)
        model = graben.build(project)
        project.write_text(project.read_text() + '[stack]\ncarry = "vertical"\n')
        upright = graben.build(project)
        for seam, (name, unit) in enumerate(model.seams.units.items()):
            estimates = np.array([unit.volume, polygon_method(field, model, name, project)])
            volumes[bool(field.seams[seam].washout)].append(100 * np.abs(estimates / true_volume(field, seam) - 1))
            missed += len(missed_contacts(model, name, project))
            whole += model.summary()["units"][name]["holes"]["present"]
            if seam != given:
                floors.append([floor_error(field, seam, each.seams.units[name]) for each in (model, upright)])
        solids = [as_manifold(unit.solid, ORIGIN) for unit in model.seams.units.values()]
        overlaps += [100 * (upper ^ lower).volume() / upper.volume() for upper, lower in pairwise(solids)]
    for washout, errors in volumes.items():
        task = f"volume error, seams {'with' if washout else 'without'} a washout"
        (ours, theirs), worst = np.mean(errors, axis=0), np.max(errors, axis=0)
        print(f"{task}: mean {ours:.2f}%, worst {worst[0]:.2f}%; polygon method {theirs:.2f}%, {worst[1]:.2f}%")
        record(task, ours, "polygon method", theirs, unit="%")
    ours, theirs = np.mean(floors, axis=0)
    print(f"RMS error of floors with carried faults: {ours:.2f} m; carried vertically {theirs:.2f} m")
    record("error of floors with carried faults", ours, "carried vertically", theirs, unit="m")
    print(
        f"whole intercepts missed by over 1 cm: {missed} of {whole}; largest overlap of two seams {max(overlaps):.3f}%"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
