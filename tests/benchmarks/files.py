"""Reading a million-row CSV and writing two million triangles, against NumPy's text routines in the same run.

python tests/benchmarks/files.py
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from graben.core.plugins.registry import Registry
from graben.io.inputs import read_picks
from graben.io.job import Job
from graben.io.outputs import export
from graben.io.project.schema import Project
from graben.io.project.sources import Source
from graben_interfaces import Mesh, NamedMesh

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.benchmarks import SMALL, record

SIDE = 300 if SMALL else 1000


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def report(task, ours, peer_name, peer):
    seconds, peer_seconds = cpu_seconds(ours), cpu_seconds(peer)
    print(f"{task}: {seconds:.2f} s of CPU, {seconds / peer_seconds:.2f} x {peer_name}")
    record(task, seconds, peer_name, peer_seconds)


def main(folder):
    project = Project.model_validate({"horizons": [{"name": "top", "points": "points.csv"}]})
    job = Job(project, folder, Registry.installed())
    i, j = np.indices((SIDE + 1, SIDE + 1)).reshape(2, -1)
    vertices = np.c_[38_450_000 + 5.0 * i, 4_300_000 + 5.0 * j, 50 * np.sin(i / 90) * np.cos(j / 70)]
    corner = np.flatnonzero((i < SIDE) & (j < SIDE))[:, None]
    mesh = Mesh(vertices, np.add(corner, (0, SIDE + 1, 1, 1, SIDE + 1, SIDE + 2)).reshape(-1, 3))

    points = folder / "points.csv"
    np.savetxt(points, vertices, "%.3f", ",", header="x,y,z", comments="")
    report(
        f"read a CSV of {len(vertices):,} rows",
        lambda: read_picks(job, Source(file=points.name)),
        "numpy.loadtxt",
        lambda: np.loadtxt(points, delimiter=",", skiprows=1),
    )

    def savetxt():
        np.savetxt(folder / "v.txt", mesh.vertices, "v %.6f %.6f %.6f")
        np.savetxt(folder / "f.txt", mesh.triangles + 1, "f %d %d %d")

    products = [NamedMesh("top", "surface", mesh)]
    task = f"write {len(mesh.triangles):,} triangles as OBJ"
    report(task, lambda: export(job, folder, products), "numpy.savetxt", savetxt)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
