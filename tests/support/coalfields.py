"""Projects in invented coalfields, and measurements of the solids that come of them."""

import numpy as np

from graben.cli.demos.geology import Coalfield, Seam, Slip
from graben.cli.demos.tables import ORIGIN, write_cutoffs, write_holes
from graben.core.geometry.verticals import elevations
from graben.io.boreholes import read_boreholes
from graben.io.job import open_job


def random_faults(rng, size, count, level=0.0, lengths=(400, 1800)):
    """A quarter of them are reverse. They cross each other and the edge as they happen to."""
    faults = []
    for number in range(count):
        length, reverse = np.exp(rng.uniform(*np.log(lengths))), number % 4 == 1
        centre = (*rng.uniform(0.1, 0.9, 2) * size, level)
        dip, throw = rng.uniform(*((25, 40) if reverse else (50, 75))), length * rng.uniform(0.008, 0.02)
        faults.append(Slip(f"F{number + 1}", centre, rng.uniform(0, 360), length, dip, -throw if reverse else throw))
    return tuple(faults)


def random_field(seed, faults=4, seams=2, size=(2000.0, 1500.0)):
    """The seams lie 8 to 50 m apart, and the first has a washout."""
    rng = np.random.default_rng(seed)
    levels = -np.cumsum(rng.uniform(8, 50, seams))
    washouts = [(*rng.uniform(0.2, 0.8, 2) * size, size[1] / 6), *[None] * (seams - 1)]
    beds = tuple(Seam(f"S{k + 1}", levels[k], rng.uniform(1.5, 4), washouts[k]) for k in range(seams))
    return Coalfield(
        size, beds, random_faults(rng, size, faults, levels[seams // 2] + 0.0175 * size[0]), 120 + 0.04 * size[0]
    )


def write_project(folder, field, holes=60, seed=0, cell=60, given_on=0, deviated=0.0, extra="", unit_keys=None):
    """The cut-off lines are given for one seam. `deviated` is the share of holes that bend."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0.02, 0.98, (holes, 2)) * field.size
    depths = 1.1 * field.height_above_floors(np.c_[xy, field.ground(xy)])[0][:, -1] + 60
    write_holes(folder, field, xy, depths, np.where(rng.random(holes) < deviated, 12.0, 0.0))
    text = f"[grid]\nextent = {[*ORIGIN[:2].tolist(), *(ORIGIN[:2] + field.size).tolist()]}\ncell = {cell}\n"
    text += '[boreholes]\ncollars = "collars.csv"\nintervals = "intervals.csv"\n'
    text += 'surveys = "surveys.csv"\n' if deviated else ""
    for index, seam in enumerate(field.seams):
        text += f'[[units]]\nname = "{seam.name}"\n{(unit_keys or {}).get(seam.name, "")}\n'
        if field.faults and index in np.atleast_1d(given_on):
            write_cutoffs(folder / f"faults-{seam.name}.csv", field, index)
            text += f'faults = "faults-{seam.name}.csv"\n'
    (folder / "project.toml").write_text(text + extra, encoding="utf-8")
    return folder / "project.toml"


def true_volume(field, seam, step=10.0):
    """Faults move rock without changing its volume, so away from the edge this is the unfaulted seam's."""
    xy = np.stack(np.meshgrid(*(np.arange(step / 2, size, step) for size in field.size)), -1).reshape(-1, 2)
    return np.maximum(field.thickness(seam, xy), 0).sum() * step**2


def open_edges(mesh):
    edges = mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).astype(np.int64)
    edge = np.unique(edges.min(1) * len(mesh.vertices) + edges.max(1), return_inverse=True)[1]
    return int(np.count_nonzero(np.bincount(edge, np.sign(edges[:, 1] - edges[:, 0]))))


def holes_of(project):
    return read_boreholes(open_job(project, None, None, None))


def missed_contacts(model, name, project):
    """The holes in which the unit is present, by the model's own account, but a contact is not on its solid."""
    unit, holes = model.seams.units[name], {hole.name: hole for hole in holes_of(project)}
    records = [record for record in unit.holes if record.status == "present"]
    points = np.vstack([holes[record.hole].path.at([record.top, record.base]) for record in records])
    met = [
        np.abs(z - point[2]).min(initial=np.inf) < 0.01
        for z, point in zip(elevations(unit.solid, points[:, :2]), points, strict=True)
    ]
    inside = ((points[:, :2] >= model.seams.area.bounds[:2]) & (points[:, :2] <= model.seams.area.bounds[2:])).all(1)
    return sorted({records[row // 2].hole for row in np.flatnonzero(~np.array(met) & inside)})


def as_manifold(mesh, origin):
    import manifold3d

    solid = manifold3d.Manifold(manifold3d.Mesh64(mesh.vertices - origin, mesh.triangles.astype(np.uint64)))
    assert solid.status() == manifold3d.Error.NoError
    return solid
