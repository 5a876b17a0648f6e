"""A mine with three seams, normal and reverse faults, a washout, a split, young cover, samples and old workings."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from graben.cli.demos.geology import Coalfield, Seam, Slip
from graben.cli.demos.laboratory import write_samples
from graben.cli.demos.tables import ORIGIN, write_cutoffs, write_holes, write_table

MINE = Coalfield(
    size=(4000.0, 3000.0),
    seams=(
        Seam("M2", 75, 2.2),
        Seam("M3", 20, 4.6),
        Seam("M5", -25, 3.0, washout=(1150, 2150, 420), split=(2200, 0.0015)),
    ),
    faults=(
        Slip("F1", (900, 1250, 45), strike=20, length=1900, dip=62, throw=30),
        Slip("F2", (1600, 1500, 55), strike=195, length=3800, dip=58, throw=36),
        Slip("F3", (1350, 800, 55), strike=105, length=1500, dip=66, throw=14),
        Slip("F4", (3400, 2350, 110), strike=130, length=900, dip=64, throw=16),
        Slip("T1", (2700, 1300, 100), strike=350, length=2100, dip=27, throw=-38),
    ),
    cover=28,
)

_PROJECT = """\
# An invented coal mine. Build it with: graben build project.toml --out out

[grid]
extent = [512000, 4215000, 516000, 4218000]   # west, south, east, north
cell = 40

[boreholes]
collars = "collars.csv"
intervals = "intervals.csv"
surveys = "surveys.csv"
samples = "samples.csv"

[[horizons]]
name = "ground"
points = "ground.csv"

[stack]
topography = "ground"
polygons = "panels.geojson"   # volumes are also given inside these
min_thickness = 0.8           # thinner coal is not worth mining

[[units]]
name = "Cover"
unconformity = true           # its floor cuts off the seams

[[units]]
name = "M2"
density = 1.45

[[units]]
name = "M3"
faults = "faults.csv"         # on its floor; carried along dip to the other seams
density = 1.4

[[units]]
name = "M5"
splits = ["M5a", "M5b"]       # it is logged under these names in the east
density = 1.42

[resources]
qualities = ["ash", "sulphur", "cv"]
exclude = [{ file = "workings.geojson", seams = ["M2"], buffer = 30 }]   # with a barrier 30 m wide
fault_stand_off = 20
max_parting = 0.5             # splits with less rock between them are worked together
depth_bands = [100, 200]
thickness_bands = [1.3, 3.5]

[resources.cut_offs]
max = { ash = 24 }

[resources.classes]           # metres from the nearest hole; the names and radii are the project's own
measured = 100
indicated = 170
inferred = 250

[[cross_sections]]
name = "west-east"
line = [[512000, 4216350], [516000, 4216350]]

[[cross_sections]]
name = "washout"
line = [[512300, 4217800], [513500, 4216900], [513600, 4215100]]

[[predicted_logs]]
name = "shaft"
at = [514200, 4216600]

[block_model]
cell = [100, 100, 10]

# For maps of the error and P10, P50 and P90 volumes, remove the # below. The build then takes twice as long.
# [uncertainty]
"""

_PANELS = {"west": (200, 300, 1900, 2700), "east": (2100, 300, 3800, 2700)}
_WORKINGS = {"old workings": (2000, 300, 2500, 1100)}


def write_project(folder: Path) -> Path:
    """Write the tables and the project file into `folder`, and return the project file."""
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(3)
    xy = _lattice(13, 10, margin=120) + rng.uniform(-90, 90, (130, 2))
    # Two holes are aimed at the thrust, which repeats M3 in them.
    xy = np.vstack([xy, (MINE.cutoff(MINE.faults[-1], 1, 1) + MINE.cutoff(MINE.faults[-1], 1, -1))[[16, 24], :2] / 2])
    deepest = MINE.height_above_floors(np.c_[xy, MINE.ground(xy)])[0][:, -1]
    number = np.arange(len(xy))
    depths = deepest + np.where(number % 17 == 5, -25, 45)
    write_holes(folder, MINE, xy, depths, np.where(number % 9 == 2, 18.0, 0.0))
    write_cutoffs(folder / "faults.csv", MINE, seam=1)

    ground = _lattice(21, 16, margin=0)
    write_table(folder / "ground.csv", "x y z", np.c_[ground, MINE.ground(ground)] + ORIGIN)
    write_samples(folder, [seam.name for seam in MINE.seams])
    for name, boxes in (("panels", _PANELS), ("workings", _WORKINGS)):
        features = [_rectangle(label, *bounds) for label, bounds in boxes.items()]
        (folder / f"{name}.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "features": features}), "utf-8"
        )
    (folder / "project.toml").write_text(_PROJECT, encoding="utf-8")
    return folder / "project.toml"


def _lattice(columns: int, rows: int, margin: float) -> np.ndarray:
    axes = (np.linspace(margin, size - margin, count) for size, count in zip(MINE.size, (columns, rows), strict=True))
    return np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])


def _rectangle(name: str, west: float, south: float, east: float, north: float) -> dict[str, object]:
    ring = np.array([[west, south], [east, south], [east, north], [west, north], [west, south]]) + ORIGIN[:2]
    geometry = {"type": "Polygon", "coordinates": [ring.tolist()]}
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
