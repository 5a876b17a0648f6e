"""A generated coalfield as the files of a project with one horizon, and the error of a model of it."""

import csv

import numpy as np
import shapely

import graben
from support.kriging import ORIGIN, random_field

_CLEARANCE = 10.0  # metres between a probe and any fault polygon


def write_coalfield(folder, faults, picks, spacing, cell, seed=0):
    """Writes picks.csv, faults.csv, probes.csv with the true elevations, and rbf.toml and kriging.toml."""
    folder.mkdir(parents=True, exist_ok=True)
    field = random_field(faults, seed=seed)
    network = field.network(spacing)
    with (folder / "faults.csv").open("w", newline="") as stream:
        rows = csv.writer(stream)
        rows.writerow(["fault", "kind", "wall", "x", "y", "z"])
        for fault in network:
            for wall, line in (("hanging", fault.hanging), ("foot", fault.foot)):
                rows.writerows([fault.name, fault.kind, wall, *point] for point in line.round(3).tolist())

    polygons = shapely.STRtree([shapely.multipoints(np.vstack([f.hanging, f.foot])).convex_hull for f in network])
    for name, count, clearance, draw in (("picks", picks, 0.5, 1), ("probes", 4000, _CLEARANCE, 2)):
        sites = field.scatter(count + count // 4, (seed, draw))
        near, _ = polygons.query(shapely.points(sites.xy), "dwithin", clearance)
        sites = sites[np.delete(np.arange(len(sites)), near)[:count]]
        write_points(folder / f"{name}.csv", np.c_[sites.xy, field.z(sites)])
    write_projects(folder, [*ORIGIN, *(ORIGIN + field.size)], cell)


def write_projects(folder, extent, cell):
    for interpolator in ("rbf", "kriging"):
        (folder / f"{interpolator}.toml").write_text(
            f"[grid]\nextent = {list(map(float, extent))}\ncell = {cell}\n"
            f'[interpolator]\nname = "{interpolator}"\n'
            '[[horizons]]\nname = "top"\npoints = "picks.csv"\nfaults = "faults.csv"\n'
        )


def write_points(path, points):
    np.savetxt(path, points, "%.3f", ",", header="x,y,z", comments="")


def read_points(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def mesh_errors(folder, out):
    """At each probe, how far the mesh in the output folder is from the truth."""
    probes = read_points(folder / "probes.csv")
    return np.concatenate(graben.open_model(out).horizons["top"].elevations(probes[:, :2])) - probes[:, 2]


def rms(errors):
    return float(np.sqrt(np.mean(errors**2)))
