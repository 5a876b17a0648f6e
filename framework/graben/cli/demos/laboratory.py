"""The samples that a laboratory would report for the holes of an invented coalfield."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from graben.cli.demos.tables import ORIGIN, write_table

_PLY_ASH = (6.0, -4.0, 2.0)  # per cent over the bed's mean, from roof to floor
_UNSAMPLED = 5  # one hole in this many was not cored


def write_samples(folder: Path, seams: Sequence[str]) -> None:
    """Write samples.csv, with three samples of each bed of coal in the folder's logs."""
    rng = np.random.default_rng(5)
    cored = {
        row["hole"]: np.array([float(row["x"]), float(row["y"])]) - ORIGIN[:2]
        for number, row in enumerate(_rows(folder / "collars.csv"), 1)
        if number % _UNSAMPLED
    }
    rows = []
    for bed in _rows(folder / "intervals.csv"):
        seam = bed["unit"].rstrip("ab")
        if bed["hole"] in cored and seam in seams:
            depths = np.linspace(float(bed["from"]), float(bed["to"]), len(_PLY_ASH) + 1).round(2)
            for top, base, extra_ash in zip(depths[:-1], depths[1:], _PLY_ASH, strict=True):
                if base > top:
                    results = _results(cored[bed["hole"]], seams.index(seam), extra_ash + rng.normal(0, 0.8))
                    rows.append((bed["hole"], top, base, *results))
    write_table(folder / "samples.csv", "hole from to density ash sulphur moisture volatiles cv", rows)


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _results(xy: np.ndarray, seam: int, extra_ash: float) -> tuple[float, ...]:
    """Return density, ash, sulphur, moisture, volatiles and calorific value. Most follow the ash, as in coal."""
    x, y = xy
    ash = 17 + 7 * np.sin(x / 900 + 2 * seam) * np.cos(y / 800 - seam) + extra_ash
    sulphur = 0.9 + 0.5 * np.sin((x + y) / 1300 + seam) + 0.005 * extra_ash
    moisture = 4 + np.cos(x / 1500 + seam)
    pure_coal = 1 - (ash + moisture) / 100
    return 1.25 + 0.01 * ash, ash, sulphur, moisture, 36 * pure_coal, 34 * pure_coal
