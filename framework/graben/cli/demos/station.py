"""A metro station over a fault zone: six interpreted sections and a dozen boreholes, all generated."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from graben.cli.demos.tables import write_table
from graben_interfaces import Floats, Ints

WEST, SOUTH, FLOOR, CEILING = 435_000.0, 2_555_000.0, -48.0, 12.0
CELL = 1.25
AIR = 99

_CLASSES = (
    ("fill", "#b9b0a2"),
    ("silty clay", "#d9a866"),
    ("sand", "#f2dc7a"),
    ("silt", "#a9c48a"),
    ("sandstone", "#c98f7a"),
    ("porphyry", "#9a6fb0"),
    ("breccia", "#5b8fb9"),
    ("gouge", "#2f3e56"),
    ("cataclasite", "#7fd0cf"),
)
_TRACES = {
    "north wall": [(0, 70), (120, 70)],
    "axis": [(0, 44), (120, 44)],
    "south wall": [(0, 16), (120, 16)],
    "west end": [(16, 0), (16, 88)],
    "east end": [(104, 0), (104, 88)],
    "tie line": [(48, 0), (58, 44), (76, 88)],
}
_SETTINGS = f"""\
# A metro station over a fault zone. All data are generated.

[boreholes]
collars = "collars.csv"
intervals = "intervals.csv"

[voxels]
origin = [{WEST:.0f}, {SOUTH:.0f}, {FLOOR:.0f}]
cell = [{CELL}, {CELL}, 0.75]
shape = [96, 70, 80]
realizations = 4
topography = "ground.csv"
sequence = ["fill", "silty clay", "sand", "silt", "sandstone"]
groups = {{ fault_zone = ["breccia", "gouge", "cataclasite"] }}
classes = [
{{classes}}
]

[[voxels.regions]]
name = "station"
box = [{WEST + 12:.0f}, {SOUTH + 32:.0f}, {WEST + 108:.0f}, {SOUTH + 56:.0f}]
bottom = -18
beneath = 20
"""


def write_project(folder: Path) -> Path:
    """Writes the data and returns the project file."""
    (folder / "sections").mkdir(parents=True, exist_ok=True)
    classes = [
        f'    {{ code = {n}, name = "{name}", colour = "{colour}" }},' for n, (name, colour) in enumerate(_CLASSES)
    ]
    text = _SETTINGS.replace("{classes}", "\n".join(classes))
    for name, trace in _TRACES.items():
        file = f"sections/{name.replace(' ', '-')}.npy"
        np.save(folder / file, _section(np.array(trace, float)))
        points = ", ".join(f"[{WEST + x:.0f}, {SOUTH + y:.0f}]" for x, y in trace)
        text += f'\n[[voxels.sections]]\nname = "{name}"\nfile = "{file}"\ntrace = [{points}]\nnodata = {AIR}\n'
    _write_holes(folder)
    x, y = np.mgrid[0:121:8.0, 0:89:8.0].reshape(2, -1)
    write_table(folder / "ground.csv", "x y z", zip(WEST + x, SOUTH + y, _ground(x, y), strict=True))
    (folder / "project.toml").write_text(text, encoding="utf-8")
    return folder / "project.toml"


def geology(x: Floats, y: Floats, z: Floats) -> Ints:
    """The true class, in metres from the south-west corner and by elevation."""
    across = (y - 52 - 0.12 * x - 4 * np.sin(x / 30) - 0.55 * z) / (11 + 2 * np.sin(x / 22 + z / 25))
    rock = np.select(
        [
            np.abs(across - 0.4) < 0.2 + 0.15 * np.sin(x / 25 + z / 18),
            np.abs(across + 0.5) < 0.1 + 0.25 * np.cos(x / 35 - z / 20),
            np.abs(across) < 1,
            ((x - 85) / 45) ** 2 + ((z + 24) / 17) ** 2 + ((across - 1.6) / 0.9) ** 2 < 1,
        ],
        [7, 8, 6, 5],
        4,
    )
    thicknesses = (
        3.5 + np.sin(x / 19) * np.cos(y / 23),
        3.5 + 1.5 * np.sin((x + y) / 31),
        np.maximum(3 - ((y - 25 - 0.3 * x) / 14) ** 2, 0),  # a buried channel
        3.5 + 1.5 * np.cos(x / 27 - y / 17),
    )
    soil = (_ground(x, y) - np.cumsum(thicknesses, axis=0) > z).sum(axis=0)
    return np.where(z > _ground(x, y), AIR, np.where(soil < 4, soil, rock)).astype(np.uint8)


def _ground(x: Floats, y: Floats) -> Floats:
    return 8.5 + 0.015 * x + 0.8 * np.sin(y / 20)


def _section(trace: Floats) -> Ints:
    """At 0.25 m. Each pixel shows the middle of its column of the grid, so that sections agree where they cross."""
    chainage = np.r_[0, np.hypot(*np.diff(trace, axis=0).T).cumsum()]
    count = round(4 * chainage[-1])
    along, z = np.meshgrid((np.arange(count) + 0.5) / count, np.arange(FLOOR + 0.125, CEILING, 0.25), indexing="ij")
    x, y = (np.asarray(np.interp(along, chainage / chainage[-1], trace[:, axis])) for axis in (0, 1))
    return geology((x // CELL + 0.5) * CELL, (y // CELL + 0.5) * CELL, z)


def _write_holes(folder: Path) -> None:
    collars, intervals = [], []
    depths = np.arange(0.05, 45, 0.1)
    for number, (x, y) in enumerate((x, y) for x in (30.0, 43.0, 79.0, 92.0) for y in (29.0, 57.0, 80.0)):
        name, z = f"BH{number + 1:02d}", float(_ground(np.array(x), np.array(y)))
        codes = geology(np.full_like(depths, x), np.full_like(depths, y), z - depths)
        tops = np.flatnonzero(np.diff(codes.astype(int), prepend=-1))
        collars.append((name, WEST + x, SOUTH + y, z))
        bases = [*tops[1:], len(depths)]
        intervals += [
            (name, top / 10, base / 10, _CLASSES[codes[top]][0]) for top, base in zip(tops, bases, strict=True)
        ]
    write_table(folder / "collars.csv", "hole x y z", collars)
    write_table(folder / "intervals.csv", "hole from to unit", intervals)
