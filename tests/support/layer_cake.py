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
