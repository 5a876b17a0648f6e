"""Small jobs and sources for tests of reading and writing."""

from functools import cache

import numpy as np

from graben.core.plugins.registry import Registry
from graben.io.job import Job
from graben.io.project.schema import Project
from graben.io.project.sources import Source

PICKS = np.array(
    [
        [38458400.125, 4328900.5, -1650.25],
        [38459410.75, 4329950.25, -1702.5],
        [38460020.5, 4328010.875, -1688.125],
        [38461000.25, 4331000.75, -1599.75],
    ]
)
HOLES = ["007", "3-1", "ZK12", "1e3"]

installed = cache(Registry.installed)


class Desk:
    """A folder with a project, in which a test writes a file and reads it back."""

    def __init__(self, folder, registry=None, **project):
        project.setdefault("horizons", [{"name": "top", "points": "unused.csv"}])
        self.folder = folder
        self.job = Job(Project.model_validate(project), folder, registry or installed())

    @property
    def warnings(self):
        return "\n".join(self.job.monitor.warnings)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, reader, name, content=None, /, **source):
        if content is not None:
            self.write(name, content)
        return reader(self.job, Source(file=name, **source))


def picks_text(separator=",", number="{}".format, heading=("hole", "x", "y", "z")):
    rows = [heading, *([hole, *map(number, xyz)] for hole, xyz in zip(HOLES, PICKS.tolist(), strict=True))]
    return "".join(separator.join(row) + "\n" for row in rows)


def sorted_rows(points):
    points = np.asarray(points)
    return points[np.lexsort(points.round(3).T)]
