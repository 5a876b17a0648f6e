import ezdxf
import numpy as np
import pytest
import shapefile
import shapely

from graben.io.job import open_job
from graben.io.voxels.reading import read_voxel_data
from graben.workflow.voxels.checking import check_voxels
from graben_interfaces import InputError

GRID = '[voxels]\nshape = [10, 3, 6]\nclasses = [{code = 0, name = "sand"}, {code = 1, name = "clay"}]\n'
HOST, LENS = shapely.box(0, 0, 10, 6), shapely.box(2, 1, 5, 3)
DRAWN = np.zeros((10, 6), np.uint8)
DRAWN[2:5, 1:3] = 1


def hard_data(folder, text):
    (folder / "project.toml").write_text(text, encoding="utf-8")
    job = open_job(folder / "project.toml", None, None, None)
    setup = check_voxels(job)
    return setup.table.to_codes(setup.task.hard), job.monitor.warnings


def test_hatches_and_polylines_take_their_class_from_the_layer(tmp_path):
    drawing = ezdxf.new(units=6)
    host, lens = (shapely.get_coordinates(ring) * (1, 5) + (100, 20) for ring in (HOST, LENS))
    drawing.modelspace().add_hatch(dxfattribs={"layer": "Sand"}).paths.add_polyline_path(host.tolist())
    drawing.modelspace().add_lwpolyline(lens[:-1].tolist(), close=True, dxfattribs={"layer": "CLAY"})
    drawing.saveas(tmp_path / "a.dxf")
    entry = '[[voxels.sections]]\nfile = "a.dxf"\nstart = [0, 1.5]\nend = [10, 1.5]\nexaggeration = 5\n'
    hard, warnings = hard_data(tmp_path, f"{GRID}{entry}origin = [100, 20]")
    assert (hard[:, 1] == DRAWN).all() and not warnings
    with pytest.raises(InputError, match="drawn from 100 to 110 m, and its trace is 10 m long"):
        hard_data(tmp_path, GRID + entry)


def test_a_file_of_traces_places_shapefiles_by_name(tmp_path):
    for name, bodies in {"A": {"sand": HOST - LENS, "clay": LENS}, "B": {"sand": HOST - LENS}}.items():
        with shapefile.Writer(tmp_path / name) as file:
            file.field("lithology")
            for label, body in bodies.items():
                file.shape(body.__geo_interface__)
                file.record(label)
    (tmp_path / "traces.csv").write_text("name,x,y\nA,0,0.5\nA,10,0.5\nB,10,2.5\nB,0,2.5\n", encoding="utf-8")
    hard, _ = hard_data(tmp_path, f'{GRID}traces = "traces.csv"\n[[voxels.sections]]\nfile = "*.shp"')
    assert (hard[:, 0] == DRAWN).all() and (hard[::-1, 2] == 255 * DRAWN).all()


def test_the_layers_of_a_geopackage_are_sections(tmp_path):
    raw = pytest.importorskip("pyogrio.raw")
    for name in "AB":
        bodies, labels = shapely.to_wkb([HOST, LENS]), [np.array(["sand", "clay"], object)]
        raw.write(tmp_path / "s.gpkg", bodies, labels, ["class"], layer=name, geometry_type="Polygon", crs="EPSG:32631")
    (tmp_path / "traces.csv").write_text("name,x,y\nA,0,0.5\nA,10,0.5\nB,0,2.5\nB,10,2.5\n", encoding="utf-8")
    hard, _ = hard_data(tmp_path, f'{GRID}traces = "traces.csv"\n[[voxels.sections]]\nfile = "s.gpkg"')
    assert (hard[:, 0] == DRAWN).all() and (hard[:, 2] == DRAWN).all()


def test_a_section_of_the_mexico_basin_agrees_with_its_raster(tmp_path, shared_data):
    folder = shared_data / "voxels/mexico_basin_sections"
    text = f'[voxels]\ntraces = "{folder.as_posix()}/original/Sections.shp"\n[[voxels.sections]]\n'
    text += f'file = "{folder.as_posix()}/original/S_13.shp"\ncolumns = {{ class = "Uni" }}\n'
    (tmp_path / "project.toml").write_text(text, encoding="utf-8")
    job = open_job(tmp_path / "project.toml", None, None, None)
    (section,) = read_voxel_data(job, job.project.voxels)[1].sections
    raster = np.load(folder / "sections.npz")["S_13"]
    codes = section.codes_at(100 * np.arange(426) + 50, 20 * np.arange(290) - 990)
    agreeing = sum(np.bincount(raster[codes == code]).max() for code in np.unique(codes)) / raster.size
    assert agreeing > 0.99 and section.trace[0] == pytest.approx([489620.8, 2171535.1], abs=0.1)
