"""Projects on a square kilometre, with logs given as elevations."""

import numpy as np

from graben.cli.demos.tables import write_table

GRID = np.stack(np.meshgrid(np.linspace(100, 900, 5), np.linspace(100, 900, 5)), -1).reshape(-1, 2)
"""Hole H12 is in the middle; H13 is east of it."""

HEAD = "[grid]\nextent = [0, 0, 1000, 1000]\ncell = 50\n"
HEAD += '[boreholes]\ncollars = "collars.csv"\nintervals = "intervals.csv"\n'


def units(*names, **keys):
    return "".join(f'[[units]]\nname = "{name}"\n{keys.get(name, "")}\n' for name in names)


def write(folder, beds, text, xy=GRID, collar=lambda x, y: 100.0, end=lambda x, y: -200.0):
    """beds(x, y): name, roof and floor from the top down. Rock fills the rest, from the collar to the end."""
    collars, rows = [], []
    for number, (x, y) in enumerate(xy):
        name, top, bottom = f"H{number}", float(collar(x, y)), end(x, y)
        collars.append((name, float(x), float(y), top))
        reached = top
        for label, roof, floor in [*beds(x, y), ("", bottom, bottom)]:
            for rock, base in (("rock", max(roof, bottom)), (label, max(floor, bottom))):
                if base < reached - 1e-9:
                    rows.append((name, float(top - reached), float(top - base), rock))
                    reached = base
    write_table(folder / "collars.csv", "hole x y z", collars)
    write_table(folder / "intervals.csv", "hole from to unit", rows)
    (folder / "project.toml").write_text(HEAD + text, encoding="utf-8")
    return folder / "project.toml"


def write_fault(path, foot, hanging, kind="normal", name="F"):
    """A fault from south to north through the whole area. Its cut-offs are given as x and z; z may be ""."""
    rows = [
        (name, kind, wall, x, y, z)
        for wall, (x, z) in (("foot", foot), ("hanging", hanging))
        for y in (-100, 500, 1100)
    ]
    write_table(path, "fault kind wall x y z", rows)


def statuses(unit):
    return {record.hole: record.status for record in unit.holes if record.status != "present"}


def log(model, x, y):
    return [(entry.unit, round(entry.roof, 2), round(entry.floor, 2)) for entry in model.seams.log_at([x, y])]


def scattered(per_side, seed=0):
    """One position in each square of a grid over the area, to the metre."""
    corners = np.stack(np.meshgrid(*[np.arange(per_side)] * 2), -1).reshape(-1, 2)
    return ((corners + np.random.default_rng(seed).uniform(0.15, 0.85, corners.shape)) * 1000 / per_side).round()


def in_blocks(levels, blocks):
    """`beds` for units that are moved up or down as rigid blocks.

    levels: name, roof and floor before faulting. blocks(x, y): the rise, top and bottom of each block, top down.
    """

    def beds(x, y):
        parts = [
            (name, min(roof + rise, top), max(floor + rise, bottom))
            for rise, top, bottom in blocks(x, y)
            for name, roof, floor in levels
        ]
        found = []
        for name, roof, floor in (part for part in parts if part[1] > part[2] + 0.02):
            if found and found[-1][::2] == (name, round(roof, 2)):  # a log shows no fault within one unit
                roof = found.pop()[1]
            found.append((name, round(roof, 2), round(floor, 2)))
        return found

    return beds


def write_sticks(path, **faults):
    """Each fault is a list of sticks, and each stick a list of points."""
    rows = [(name, *map(float, point)) for name, sticks in faults.items() for stick in sticks for point in stick]
    write_table(path, "fault x y z", rows)


def add_hole(folder, name, collar, stations, rows):
    """A surveyed hole. stations: depth, azimuth and dip, negative down. rows: from, to and unit."""
    surveys = folder / "surveys.csv"
    if not surveys.exists():
        surveys.write_text("hole,depth,azimuth,dip\n")
    for table, lines in (("collars", [collar]), ("surveys", stations), ("intervals", rows)):
        with (folder / f"{table}.csv").open("a") as file:
            file.writelines(",".join(map(str, (name, *line))) + "\n" for line in lines)


SURVEYS = 'surveys = "surveys.csv"\nsurvey_angle = "from-horizontal"\ndip_sign = "negative-down"\n'
"""To follow `HEAD` in a project that has holes from `add_hole`."""


def share_right(model, beds, tolerance=1.0, per_side=15):
    """The share of vertical lines on which the model has the true units, with each contact within the tolerance."""

    def is_right(found, true):
        same_units = [bed[0] for bed in found] == [bed[0] for bed in true]
        return same_units and np.allclose([bed[1:] for bed in found], [bed[1:] for bed in true], 0, tolerance)

    return np.mean([is_right(log(model, x, y), beds(x, y)) for x, y in scattered(per_side, seed=99)])


def volumes(model):
    return {name: unit.volume for name, unit in model.seams.units.items()}


def volumes_of(beds, step=(2.0, 50.0)):
    """The true volumes, by the midpoint rule."""
    found = {}
    for x in np.arange(step[0] / 2, 1000, step[0]).tolist():
        for y in np.arange(step[1] / 2, 1000, step[1]).tolist():
            for name, roof, floor in beds(x, y):
                found[name] = found.get(name, 0.0) + (roof - floor) * step[0] * step[1]
    return found
