"""Generated ground with lenses, holes drilled through it, and a faulted zone that holds the same."""

from itertools import combinations

import numpy as np
from scipy import ndimage

from graben.cli.demos.tables import write_table
from graben_interfaces import NO_CLASS, SimulationTask, VoxelGrid


def lenses(shape, rng, count, radii):
    """Ellipsoids of class 1 and a third as many of class 2 in class 0; each is 0.6 to 1.4 times `radii` in size."""
    ground, cells = np.zeros(shape, np.uint8), np.moveaxis(np.indices(shape), 0, -1)
    for code in rng.choice([1, 2], count, p=[0.75, 0.25]):
        centre = rng.uniform(np.negative(radii), np.add(shape, radii))
        ground[(((cells - centre) / (rng.uniform(0.6, 1.4, 3) * radii)) ** 2).sum(axis=-1) < 1] = code
    return ground


def cut_field(shape, rng, widths):
    """Three classes, from a smooth random field."""
    field = ndimage.gaussian_filter(rng.normal(size=np.multiply(shape, 2)), widths, mode="wrap")
    return np.digitize(field / field.std(), [-0.8, 0.5])[: shape[0], : shape[1], : shape[2]].astype(np.uint8)


def drilled(truth, rng, holes):
    """A task that knows `truth` in so many columns."""
    hard = np.full(truth.shape, NO_CLASS, np.uint8)
    columns = np.divmod(rng.choice(truth.shape[0] * truth.shape[1], holes, replace=False), truth.shape[1])
    hard[columns] = truth[columns]
    return SimulationTask(VoxelGrid((0, 0, 0), (1, 1, 1), truth.shape), int(truth.max()) + 1, hard)


def as_points(task):
    cells = np.argwhere(task.hard != NO_CLASS)
    return np.column_stack([cells + 0.5, task.hard[tuple(cells.T)]])


def error_and_spread(models, truth, free):
    """The share of the `free` cells that a realization gets wrong, and that in which two differ."""
    error = np.mean([(model != truth)[free].mean() for model in models])
    return error, np.mean([(one != other)[free].mean() for one, other in combinations(models, 2)])


def write_logs(folder, holes):
    """`holes` are rows of x, y, the collar's z, and the intervals as from, to and label."""
    write_table(folder / "collars.csv", "hole x y z", [(f"H{n}", *hole[:3]) for n, hole in enumerate(holes)])
    rows = [(f"H{n}", *row) for n, hole in enumerate(holes) for row in hole[3]]
    write_table(folder / "intervals.csv", "hole from to unit", rows)
    return '[boreholes]\ncollars = "collars.csv"\nintervals = "intervals.csv"\n'


def intervals(labels, step):
    """From, to and label of each run in labels that lie `step` apart; "" is not logged."""
    tops = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
    return [(a * step, b * step, labels[a]) for a, b in zip(tops, [*tops[1:], len(labels)], strict=True) if labels[a]]


class FaultedZone:
    """A folded zone over 1 km x 1 km, 30 to 40 m thick and full of lenses, cut by a fault from south to north.

    The hanging wall, in the west, has moved by `heave` (westward if positive) and dropped by `throw`. Both are
    negative for a thrust.
    """

    CELL, ORIGIN, SHAPE = (20, 20, 2), (0, 0, -130), (50, 50, 65)
    NAMES = ("mud", "sand", "peat")

    def __init__(self, seed, heave=20.0, throw=30.0):
        self.rng, self.heave, self.throw = np.random.default_rng(seed), heave, throw
        self.flat = lenses((70, 50, 40), self.rng, 70, (15, 11, 3.5))

    def floor(self, u, y):
        """Before faulting."""
        return -70 + 14 * np.sin(u / 130) + 8 * np.cos(y / 170)

    def thickness(self, u, y):
        return 30 + y / 100 + 0 * u

    def _cut(self, y, share):
        """Where the fault met the floor (0) or roof (1) before it moved."""
        return 500 + 0 * y + share * self.thickness(500, y) * self.heave / self.throw

    def classes_at(self, x, y, z):
        """`NO_CLASS` outside the zone."""
        x, y, z = np.broadcast_arrays(x, y, z)
        hanging = x < 500 + (z - self.floor(500, y)) * self.heave / self.throw
        u, level = x + hanging * self.heave, z + hanging * self.throw
        share = (level - self.floor(u, y)) / self.thickness(u, y)
        cells = (u + 200) // 20, y // 20, share * 40
        found = self.flat[tuple(np.clip(c, 0, n - 1).astype(int) for c, n in zip(cells, self.flat.shape, strict=True))]
        return np.where((share >= 0) & (share < 1), found, NO_CLASS)

    def truth(self):
        grid = VoxelGrid(self.ORIGIN, self.CELL, self.SHAPE)
        return self.classes_at(*np.meshgrid(*map(grid.centres, range(3)), indexing="ij"))

    def write(self, folder, holes, keys=""):
        """A project with the zone's horizons as seismic would give them, and `keys` under [voxels]."""
        text = "[grid]\nextent = [0, 0, 1000, 1000]\ncell = 40\n"
        for name, share in (("top", 1), ("base", 0)):
            self._write_horizon(folder, name, share)
            text += f'[[horizons]]\nname = "{name}"\npoints = "{name}.csv"\nfaults = "{name}-faults.csv"\n'
        text += '[[units]]\nname = "zone"\ntop = "top"\nbase = "base"\n'
        labels = np.array([*self.NAMES, *[""] * 253])
        logs = [
            (x, y, 0, intervals(labels[self.classes_at(x, y, -np.arange(0.125, 130, 0.25))], 0.25))
            for x, y in self.rng.uniform(10, 990, (holes, 2)).round(1)
        ]
        text += write_logs(folder, logs) if holes else ""
        classes = ", ".join(f'{{code = {code}, name = "{name}"}}' for code, name in enumerate(self.NAMES))
        text += f"[voxels]\norigin = {list(self.ORIGIN)}\ncell = {list(self.CELL)}\nshape = {list(self.SHAPE)}\n"
        (folder / "project.toml").write_text(f"{text}classes = [{classes}]\n{keys}\n", encoding="utf-8")
        return folder / "project.toml"

    def _write_horizon(self, folder, name, share):
        def placed(u, y, hanging):
            z = self.floor(u, y) + share * self.thickness(u, y)
            return np.column_stack([u - hanging * self.heave, y, z - hanging * self.throw]).round(2)

        u, y = np.mgrid[-190:1200:45, 5:1000:55].reshape(2, -1).astype(float)
        picks = placed(u, y, u < self._cut(y, share))
        clear = np.abs(u - self._cut(y, share)) > 15
        write_table(folder / f"{name}.csv", "x y z", picks[clear & (picks[:, 0] > 0) & (picks[:, 0] < 1000)])
        y, kind = np.arange(-100.0, 1101, 50), "normal" if self.throw > 0 else "reverse"
        walls = {"foot": placed(self._cut(y, share), y, 0), "hanging": placed(self._cut(y, share), y, 1)}
        rows = [("F", kind, wall, *row) for wall, line in walls.items() for row in line]
        write_table(folder / f"{name}-faults.csv", "fault kind wall x y z", rows)


def utrecht_project(data, keys=""):
    """The top 30 m of the public holes of Utrecht. GM and NBE, which mean no sample, are not classes."""
    table = f'file = "{(data / "utrecht" / "boreholes.csv").as_posix()}"'
    names = {"Z": "sand", "K": "clay", "V": "peat", "L": "loam", "G": "gravel", "SHE": "shells"}
    classes = ", ".join(
        f'{{code = {n}, name = "{name}", labels = "{key}"}}' for n, (key, name) in enumerate(names.items())
    )
    return (
        f'[boreholes]\ncollars = {{ {table}, columns = {{ hole = "nr", z = "surface" }} }}\n'
        f'intervals = {{ {table}, columns = {{ hole = "nr", from = "top", to = "bottom", unit = "lith" }} }}\n'
        "[voxels]\norigin = [139500, 454750, -25]\ncell = [25, 25, 0.5]\nshape = [72, 51, 68]\n"
        f'topography = "collars"\nclasses = [{classes}]\n{keys}\n'
    )
