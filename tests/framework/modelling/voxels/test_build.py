import json

import numpy as np
import pytest
from PIL import Image

import graben
from graben.cli.demos import station
from graben.io.job import open_job
from graben.workflow.voxels.checking import check_voxels
from graben_interfaces import InputError
from support.voxels import folded_beds, herten_project, mexico_project, scatter_registry, write_fence_project

TRUTH = folded_beds((12, 10, 8), thickness=2)
CLASSES = """classes = [
    {code = 1, name = "砂", colour = "#E0C080"},
    {code = 2, name = "clay", colour = "#406080", labels = "CL"},
]"""


def checked(folder, text):
    (folder / "project.toml").write_text(text, encoding="utf-8")
    job = open_job(folder / "project.toml", None, None, None)
    return check_voxels(job), job.monitor.warnings


def test_files_and_reopening(tmp_path):
    project = write_fence_project(tmp_path, TRUTH, "realizations = 3", '[output]\nformats = ["gslib"]')
    built = graben.build(project, tmp_path / "out", registry=scatter_registry()).voxels
    in_memory = graben.build(project, registry=scatter_registry()).voxels
    folder, reopened = tmp_path / "out/voxels", graben.open_model(tmp_path / "out").voxels
    assert (len(built.realizations), len(in_memory.realizations)) == (1, 3)
    for number, codes in enumerate(in_memory.realizations):
        assert (np.load(folder / f"realization-{number:03d}.npy") == codes).all()
        assert (np.loadtxt(folder / f"realization-{number:03d}.gslib", skiprows=3) == codes.ravel("F")).all()
    assert (reopened.probabilities[1] == np.mean(in_memory.realizations, axis=0, dtype=np.float32)).all()
    assert (reopened.entropy == in_memory.entropy).all() and (reopened.most_likely == in_memory.most_likely).all()
    assert reopened.summary() == json.loads((tmp_path / "out/summary.json").read_text())["voxels"]
    assert (folder / "model.vti").is_file() and (tmp_path / "out/tables/voxel-shares.csv").is_file()


def picture_project(folder, rows, keys=""):
    Image.fromarray(np.uint8(rows)).save(folder / "s.png")
    section = f'[[voxels.sections]]\nfile = "s.png"\nstart = [0, 0]\nend = [3, 0]\n{keys}'
    return checked(folder, f"[voxels]\nshape = [3, 1, 2]\n{CLASSES}\n{section}")


def test_a_picture_is_read_by_the_colours_of_the_classes(tmp_path):
    sand, clay, blurred = (224, 192, 128, 255), (64, 96, 128, 255), (70, 90, 133, 255)
    rows = [[(0, 0, 0, 0), sand, (255, 255, 255, 255)], [clay, blurred, (0, 0, 0, 255)]]
    setup, warnings = picture_project(tmp_path, rows, 'nodata = "#ffffff"')
    assert setup.table.to_codes(setup.task.hard)[:, 0].tolist() == [[2, 255], [2, 1], [255, 255]]
    assert "20.0% of its pixels" in warnings[0] and "#000000" in warnings[0]


def test_a_picture_with_other_colours_needs_its_own_legend(tmp_path):
    rows = np.full((2, 3, 3), (255, 0, 0))
    with pytest.raises(InputError, match="most often #ff0000"):
        picture_project(tmp_path, rows)
    setup, _ = picture_project(tmp_path, rows, 'legend = {"#FF0000" = "clay"}')
    assert (setup.table.to_codes(setup.task.hard) == 2).all()


def test_boreholes_are_hard_data(tmp_path):
    (tmp_path / "c.csv").write_text("hole,x,y,z\nA,1.5,0.5,6\nB,90,90,6\n")
    rows = "A,0,1.7,砂\nA,1.7,4,cl\nA,4,5,peat\nA,5,6,1\nB,0,6,Clay\n"
    (tmp_path / "i.csv").write_text("hole,from,to,unit\n" + rows, encoding="utf-8")
    holes = '[boreholes]\ncollars = "c.csv"\nintervals = "i.csv"\n[voxels]\nshape = [3, 1, 6]\n'
    setup, warnings = checked(tmp_path, holes + CLASSES)
    assert setup.table.to_codes(setup.task.hard)[1, 0, ::-1].tolist() == [1, 1, 2, 2, 255, 1]
    assert "named peat" in "".join(warnings) and "not used: hole B" in "".join(warnings)
    assert [entry.name for entry in checked(tmp_path, holes)[0].table.classes] == ["砂", "cl", "peat", "1", "Clay"]


@pytest.mark.parametrize(
    ("array", "keys", "message"),
    [
        (TRUTH[0], "", "does not say where"),
        (TRUTH[0], "start = [0, 0]", "both start and end"),
        (TRUTH[0], "start = [1, 1]\nend = [1, 1]", "no length"),
        (TRUTH, "start = [0, 0]\nend = [1, 1]", "a section has two axes"),
        (TRUTH[0], "start = [0, 0]\nend = [1, 1]\nnodata = [0, 1]", "every cell is no data"),
        (TRUTH[0], "start = [0, 0]\nend = [1, 1]\nbottom = 20\ntop = 5", "top is not above bottom"),
        (np.arange(400).reshape(20, 20), "start = [0, 0]\nend = [1, 1]", "400 different codes"),
    ],
)
def test_bad_sections(tmp_path, array, keys, message):
    np.save(tmp_path / "s.npy", array)
    with pytest.raises(InputError, match=message):
        checked(tmp_path, f'[voxels]\nshape = [4, 4, 4]\n[[voxels.sections]]\nfile = "s.npy"\n{keys}')


def test_a_grid_too_large_is_refused_before_any_file_is_read(tmp_path):
    with pytest.raises(InputError, match="GB of memory"):
        checked(tmp_path, '[voxels]\nshape = [28800, 35200, 60400]\n[[voxels.sections]]\nfile = "absent.npy"')


def test_a_flat_training_image_can_stand_upright(tmp_path):
    np.save(tmp_path / "t.npy", TRUTH[0])
    setup, _ = checked(tmp_path, '[[voxels.training_images]]\nfile = "t.npy"\nplane = "xz"')
    assert setup.task.grid.shape == (10, 1, 8) and (setup.task.training_images[0][:, 0] == TRUTH[0]).all()


def test_the_station_example_recovers_its_geology(tmp_path):
    project = station.write_project(tmp_path)
    project.write_text(project.read_text().replace("realizations = 4", "realizations = 1"))
    model = graben.build(project)
    x, y, z = np.meshgrid(*map(model.voxels.grid.centres, range(3)), indexing="ij")
    truth = station.geology(x - station.WEST, y - station.SOUTH, z)
    assert (model.voxels.most_likely == np.where(truth == station.AIR, 255, truth)).mean() > 0.92
    assert model.voxels.volumes["station"].sum() < 96 * 24 * 30
    assert model.voxels.volumes["20 m beneath station"].sum() == pytest.approx(96 * 24 * 20)
    assert not model.warnings


def test_herten_faces_place_themselves(tmp_path, shared_data):
    setup, warnings = checked(tmp_path, herten_project(shared_data / "voxels", 0.5))
    faces = np.load(shared_data / "voxels/herten_sections/herten_sections.npz")["codes"]
    assert (setup.task.hard[:, ::4] == faces).all() and not warnings


def test_the_mexico_basin_builds(tmp_path, shared_data):
    (tmp_path / "project.toml").write_text(mexico_project(shared_data / "voxels", [2000, 2000, 100]))
    model = graben.build(tmp_path / "project.toml")
    shares, codes = model.voxels.shares().columns, model.voxels.most_likely
    assert len(model.voxels.traces) == 44 and "disagree where they meet" in model.warnings[0]
    assert abs(shares["model (%)"] - shares["mean of sections (%)"]).max() < 6
    assert ((codes[..., 1:] == 1) & (codes[..., :-1] != 1)).sum() < 0.01 * (codes == 1).sum()  # limestone is the base
