"""The tables that an exploration campaign in an invented coalfield would give."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from graben.cli.demos.geology import COVER, ROCK, Coalfield
from graben.core.boreholes.desurvey import Trajectory
from graben_interfaces import FOOT, HANGING, Floats

ORIGIN = np.array([512_000.0, 4_215_000.0, 0.0])


def write_table(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header.split())
        writer.writerows([f"{cell:.2f}" if isinstance(cell, float) else cell for cell in row] for row in rows)


def write_holes(folder: Path, field: Coalfield, xy: Floats, depths: Floats, deviations: Floats) -> None:
    """collars.csv, intervals.csv and surveys.csv. A deviation is the angle from the vertical at the hole's end."""
    others = {ROCK: "rock", COVER: "Cover"}
    collars, intervals, surveys = [], [], []
    for index, collar in enumerate(np.c_[xy, field.ground(xy)].round(2)):
        name, depth, path = f"ZK{index + 1:03}", round(float(depths[index]), 1), Trajectory.vertical(collar)
        if deviations[index]:
            share = np.linspace(0, 1, 5)
            stations = np.c_[depth * share, (137 * index + 20 * share) % 360, 90 - deviations[index] * share].round(2)
            path = Trajectory.surveyed(collar, *stations.T)
            surveys += [(name, at, azimuth, -dip) for at, azimuth, dip in stations]
        collars.append((name, *(collar + ORIGIN), depth))
        for top, base, rock in field.drill(path, depth):
            label = others.get(rock) or field.name_at(path.at([(top + base) / 2])[0], rock)
            intervals.append((name, top, base, label))
    write_table(folder / "collars.csv", "hole x y z depth", collars)
    write_table(folder / "intervals.csv", "hole from to unit", intervals)
    write_table(folder / "surveys.csv", "hole depth azimuth dip", surveys)


def write_cutoffs(path: Path, field: Coalfield, seam: int) -> None:
    """The cut-off lines of one seam's floor."""
    rows = [
        (fault.name, "normal" if fault.throw > 0 else "reverse", label, *(point + ORIGIN))
        for fault in field.faults
        for wall, label in ((HANGING, "hanging"), (FOOT, "foot"))
        for point in field.cutoff(fault, seam, wall)
    ]
    write_table(path, "fault kind wall x y z", rows)
