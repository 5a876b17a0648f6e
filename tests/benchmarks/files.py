"""Reading a million-row CSV and writing two million triangles, against NumPy's text routines in the same run.

python tests/benchmarks/files.py
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from graben.inputs import read_picks
from graben.job import Job
from graben.outputs import export, rasterise
from graben.plugins.registry import Registry
from graben.project.schema import Project
from graben.project.sources import Source
from graben_interfaces import Mesh, NamedMesh


def cpu_seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def report(task, ours, peer=None):
    seconds = cpu_seconds(ours)
    print(f"{task}: {seconds:.2f} s" + (f", {seconds / cpu_seconds(peer):.2f} x NumPy" if peer else ""))


def main(folder):
    project = Project.model_validate({"horizons": [{"name": "top", "points": "points.csv"}]})
    job = Job(project, folder, Registry.installed())
    i, j = np.indices((1001, 1001)).reshape(2, -1)
    vertices = np.c_[38_450_000 + 5.0 * i, 4_300_000 + 5.0 * j, 50 * np.sin(i / 90) * np.cos(j / 70)]
    corner = (i * 1001 + j)[(i < 1000) & (j < 1000)]
    mesh = Mesh(
        vertices, np.r_[np.c_[corner, corner + 1001, corner + 1], np.c_[corner + 1, corner + 1001, corner + 1002]]
    )

    points = folder / "points.csv"
    np.savetxt(points, vertices, "%.3f", ",", header="x,y,z", comments="")
    report(
        "read 1,002,001 rows",
        lambda: read_picks(job, Source(file=points.name)),
        lambda: np.loadtxt(points, delimiter=",", skiprows=1),
    )

    def savetxt():
        np.savetxt(folder / "v.txt", mesh.vertices, "v %.6f %.6f %.6f")
        np.savetxt(folder / "f.txt", mesh.triangles + 1, "f %d %d %d")

    report(
        "write 2,000,000 triangles as OBJ", lambda: export(job, folder, [NamedMesh("top", "surface", mesh)]), savetxt
    )
    report("rasterise them", lambda: rasterise("top", mesh))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
