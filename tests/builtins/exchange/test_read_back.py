"""Each file is read by a library that did not write it."""

import csv
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import graben
from graben.cli.demos.geology import Coalfield, Seam, Slip
from support.coalfields import write_project

pytest.importorskip("meshio")
pyvista = pytest.importorskip("pyvista")

FIELD = Coalfield(
    size=(1200.0, 900.0),
    seams=(Seam("S1", 30, 2.0), Seam("S2", 10, 3.0, washout=(250, 650, 200)), Seam("S3", -15, 2.5)),
    faults=(Slip("F", (500, 450, 35), 10, 1600, 60, 14), Slip("T", (900, 450, 45), 350, 600, 28, -10)),
)
FORMATS = '[output]\nformats = ["vtu", "gmsh", "flac3d", "omf"]\n[block_model]\ncell = [100, 150, 20]\n'


def built(folder, text):
    keys = {"S1": "density = 1.4", "S2": "density = 1.5"}
    return graben.build(write_project(folder, FIELD, 40, cell=100, extra=text, unit_keys=keys), folder / "out")


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    pytest.importorskip("omf")
    folder = tmp_path_factory.mktemp("exchange")
    return built(folder, FORMATS + "[resources]\n"), folder / "out"


def volumes_by_unit(grid, out):
    sizes = grid.translate(-grid.points.min(0)).compute_cell_sizes(length=False, area=False)["Volume"]
    if pyvista.vtk_version_info < (9, 7):
        sizes[grid.celltypes == pyvista.CellType.WEDGE] *= -1
    assert sizes.min() > 0
    legend = csv.DictReader((out / "tables" / "mesh-units.csv").read_text(encoding="utf-8-sig").splitlines())
    return {row["name"]: sizes[grid["unit"] == int(row["unit"])].sum() for row in legend}


def solids(model):
    return {name: unit.volume for name, unit in model.seams.units.items()}


def test_vtk_reads_positive_cells_that_fill_the_solids_and_share_their_nodes(mine):
    model, out = mine
    grid = pyvista.read(out / "meshes" / "model.vtu")
    assert volumes_by_unit(grid, out) == pytest.approx(solids(model), rel=1e-6)
    assert Counter(grid.celltypes).most_common(1)[0][0] == pyvista.CellType.WEDGE
    first = grid.extract_cells(grid["unit"] == 1)
    assert first["density"] == pytest.approx(1.4) and np.isnan(grid["density"][grid["unit"] == 3]).all()
    for block in np.unique(first["block"]):
        assert first.extract_cells(first["block"] == block).connectivity()["RegionId"].max() == 0


def test_gmsh_reads_named_volumes_of_the_same_size(mine):
    gmsh, (model, out) = pytest.importorskip("gmsh"), mine
    gmsh.initialize(interruptible=False)
    try:
        gmsh.open(str(out / "meshes" / "model.msh"))
        found = {}
        for dimension, tag in gmsh.model.getPhysicalGroups():
            entities = gmsh.model.getEntitiesForPhysicalGroup(dimension, tag)
            cells = np.concatenate([tags for one in entities for tags in gmsh.model.mesh.getElements(3, one)[1]])
            sizes = gmsh.model.mesh.getElementQualities(cells, "volume")
            assert sizes.min() > 0
            found[gmsh.model.getPhysicalName(dimension, tag)] = sizes.sum()
        views = [gmsh.view.option.getString(view, "Name") for view in gmsh.view.getTags()]
    finally:
        gmsh.finalize()
    assert found == pytest.approx(solids(model), rel=1e-5) and views == ["block", "density"]


def test_toughio_reads_the_flac3d_zones_and_their_groups(mine):
    toughio, (model, out) = pytest.importorskip("toughio"), mine
    mesh = toughio.read_mesh(str(out / "meshes" / "model.f3grid"))
    found = Counter()
    for group, volume in zip(mesh.materials, mesh.volumes, strict=True):
        found[group.partition("_block_")[0]] += volume
    assert found == pytest.approx(solids(model), rel=1e-5)


def test_vtk_reads_the_holes_solids_and_blocks_of_the_omf_file(mine):
    from vtkmodules.vtkIOOMF import vtkOMFReader

    model, out = mine
    reader = vtkOMFReader()
    reader.SetFileName(str(out / "model.omf"))
    reader.Update()
    parts = reader.GetOutput()
    names = [parts.GetMetaData(k).Get(parts.NAME()) for k in range(parts.GetNumberOfPartitionedDataSets())]
    found = {name: pyvista.wrap(parts.GetPartition(number, 0)) for number, name in enumerate(names)}
    assert {"holes", "S1_solid", "S1_floor_surface", "S1_floor_faults", "block_model"} <= found.keys()
    assert found["S3_solid"].extract_surface(algorithm=None).volume == pytest.approx(solids(model)["S3"], rel=1e-4)
    depths = [np.linalg.norm(path[-1] - path[0]) for path in model.seams.hole_paths.values()]
    assert found["holes"].compute_cell_sizes()["Length"].sum() == pytest.approx(sum(depths))

    blocks = found["block_model"]
    listed = np.genfromtxt(out / "tables" / "block-model.csv", delimiter=",", skip_header=1, encoding="utf-8")
    at_centres = blocks["share"][blocks.find_containing_cell(listed[:, :3])]
    assert at_centres == pytest.approx(listed[:, 3:6].max(1), abs=1e-4)


def test_tetrahedra_with_the_rock_between_meet_face_to_face(tmp_path):
    model = built(tmp_path, '[output]\nformats = ["vtu"]\n[volume_mesh]\ncells = "tetrahedra"\ninterburden = true\n')
    grid = pyvista.read(tmp_path / "out" / "meshes" / "model.vtu")
    found = volumes_by_unit(grid, tmp_path / "out")
    assert {name: found[name] for name in model.seams.units} == pytest.approx(solids(model), rel=1e-4)

    # The rock is measured again on vertical lines.
    west, south, *_ = model.seams.area.bounds
    places = np.random.default_rng(0).uniform(0, 1, (150, 2)) * FIELD.size + (west, south)
    logs = [model.seams.log_at(xy) for xy in places]
    rock = np.mean([log[0].roof - log[-1].floor - sum(entry.thickness for entry in log) for log in logs if log])
    assert sum(found[name] for name in found if name.startswith("rock")) == pytest.approx(rock * 1200 * 900, rel=0.04)

    cells = np.sort(grid.cells_dict[pyvista.CellType.TETRA], axis=1)
    assert len(cells) == grid.n_cells
    faces, uses = np.unique(
        np.vstack([cells[:, list(c)] for c in combinations(range(4), 3)]), axis=0, return_counts=True
    )
    a, b, c = grid.points[faces[uses == 1].T]
    outside_in_plan = np.abs(np.cross(b - a, c - a)[:, 2]).sum() / 2
    assert uses.max() == 2 and outside_in_plan == pytest.approx(2 * 1200 * 900, rel=0.01)
