"""Known volumes, fences of sections through them, and how a realization is scored against them."""

import csv
from pathlib import Path
from typing import ClassVar

import numpy as np
from scipy import ndimage
from scipy.spatial.distance import jensenshannon

from graben.core.plugins.registry import Registry
from graben.modelling.voxels.data import CrossSection
from graben_interfaces import NO_CLASS, GridSection, Realization, SimulationTask, Simulator, VoxelGrid

PUBLISHED = Path(__file__).resolve().parents[3] / "shared" / "data" / "voxels"


def folded_beds(shape=(36, 32, 28), classes=2, thickness=5):
    x, y, z = np.indices(shape)
    return ((z + 0.45 * x + 2.5 * np.sin(y / 7)) // thickness % classes).astype(np.uint8)


def soils_on_faulted_rock(shape=(36, 32, 30)):
    """Soils 0 and 1 on rock 2, and in the rock a dipping zone of 3, with a core of 4 that has a lens of 5."""
    x, y, z = np.indices(shape)
    depth, across = shape[2] - z + 1.5 * np.sin(x / 6), y - 8 - 0.5 * z - 0.1 * x
    bodies = [depth < 4, depth < 7 + y / 10, (abs(across) < 1.5) & (abs(x - 16) < 9), abs(across) < 3, abs(across) < 7]
    return np.select(bodies, [0, 1, 5, 4, 3], 2).astype(np.uint8)


def fence_lines(count):
    return [count // 6, count // 2, 5 * count // 6]


def fence(truth):
    """Three sections each way, for a grid of unit cells at the origin."""
    nx, ny, _ = truth.shape
    north = [CrossSection(truth[i], [(i + 0.5, 0), (i + 0.5, ny)], name=f"x{i}") for i in fence_lines(nx)]
    return north + [CrossSection(truth[:, j], [(0, j + 0.5), (nx, j + 0.5)], name=f"y{j}") for j in fence_lines(ny)]


def on_fence(shape):
    x, y, _ = np.indices(shape, sparse=True)
    return np.broadcast_to(np.isin(x, fence_lines(shape[0])) | np.isin(y, fence_lines(shape[1])), shape)


def fence_task(truth, **more):
    nx, ny, _ = truth.shape
    lines = [np.c_[np.full(ny, i), np.arange(ny)] for i in fence_lines(nx)]
    lines += [np.c_[np.arange(nx), np.full(nx, j)] for j in fence_lines(ny)]
    sections = tuple(GridSection(str(n), line, truth[tuple(line.T)]) for n, line in enumerate(lines))
    hard = np.where(on_fence(truth.shape), truth, np.uint8(NO_CLASS))
    return SimulationTask(VoxelGrid((0, 0, 0), (1, 1, 1), truth.shape), int(truth.max()) + 1, hard, sections, **more)


def nearest_fill(truth):
    _, nearest = ndimage.distance_transform_edt(~on_fence(truth.shape), return_indices=True)
    return truth[tuple(nearest)]


def block_distance(a, b):
    """Jensen-Shannon distance between the frequencies of the two volumes' 2 x 2 x 2 blocks."""
    base = int(max(a.max(), b.max())) + 1
    keys = []
    for volume in (a, b):
        key = volume.astype(np.int64)
        for axis, radix in zip((0, 1, 2), (base, base**2, base**4), strict=True):
            key = np.delete(key, 0, axis) * radix + np.delete(key, -1, axis)
        keys.append(key.ravel())
    kinds, which = np.unique(np.concatenate(keys), return_inverse=True)
    return jensenshannon(*(np.bincount(part, minlength=len(kinds)) for part in np.split(which, [len(keys[0])])), base=2)


def shares(volume, classes):
    return np.bincount(volume.ravel(), minlength=classes)[:classes] / volume.size


def write_fence_project(folder, truth, keys="", tables=""):
    text = f"[voxels]\nshape = {list(truth.shape)}\n{keys}\n{tables}\n"
    for section in fence(truth):
        np.save(folder / f"{section.name}.npy", section.codes)
        start, end = (list(point) for point in section.trace)
        text += f'[[voxels.sections]]\nfile = "{section.name}.npy"\nstart = {start}\nend = {end}\n'
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return folder / "project.toml"


def herten_project(data, step, keys=""):
    """The six faces place themselves. `step` is the cell's length across them."""
    grid = f"origin = [0, {-step / 2}, 0]\ncell = [0.05, {step}, 0.05]\nshape = [320, {round(10 / step) + 1}, 140]"
    files = sorted((data / "herten_sections").glob("profile*.vtk"))
    return f"[voxels]\n{grid}\n{keys}\n" + "".join(f'[[voxels.sections]]\nfile = "{f.as_posix()}"\n' for f in files)


def mexico_project(data, cell):
    folder = data / "mexico_basin_sections"
    text = f"[voxels]\ncell = {cell}\nground_from_sections = true\n"
    for row in csv.DictReader((folder / "sections.csv").read_text().splitlines()):
        text += (
            f'[[voxels.sections]]\nfile = "{folder.as_posix()}/sections.npz"\nlayer = "{row["name"]}"\nnodata = 0\n'
            f"start = [{row['x0']}, {row['y0']}]\nend = [{row['x1']}, {row['y1']}]\nbottom = -1000\ntop = 4800\n"
        )
    return text


class Scatter(Simulator):
    """Fills the free cells at random. It stands in where the framework is tested, and notes each seed."""

    seeds: ClassVar[list] = []

    def simulate(self, task, seed, monitor):
        self.seeds.append(seed)
        monitor.warn("scattered.")
        codes = np.random.default_rng(seed).integers(0, task.class_count, task.grid.shape, np.uint8)
        codes = np.where(task.hard == NO_CLASS, codes, task.hard)
        return Realization(codes if task.active is None else np.where(task.active, codes, np.uint8(NO_CLASS)))


def scatter_registry(simulator=Scatter):
    registry = Registry.installed()
    registry.register("gosim", simulator, replaces=True)
    return registry
