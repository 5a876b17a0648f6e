import numpy as np
import pytest

from graben_builtins.rasters import vtk_image
from graben_builtins.rasters.gslib import GslibReader, GslibWriter
from graben_interfaces.products import VoxelModel
from graben_interfaces.reader import InputFile
from graben_interfaces.writer import Destination

CODES = np.arange(60, dtype=np.uint8).reshape(4, 3, 5) % 3
CODES[0, 0, -1] = 255
MODEL = VoxelModel(
    "m",
    {"class": CODES, 'p <"1">': np.float32(CODES / 8)},
    (38_500_000.25, 4_000_000.0, -50.0),
    (2.0, 1.0, 0.5),
    {0: "砂岩", 1: "<clay> & silt", 2: "fill"},
    {0: "#aa0000", 1: "#00aa00", 2: "#0000aa"},
)


def written(writer, folder):
    writer.write([MODEL], Destination(lambda _, name, suffix: folder / f"{name}{suffix}"))
    return next(folder.iterdir())


@pytest.mark.parametrize("block", [12, 24, 1000])
def test_vtk_reads_the_image_data(tmp_path, monkeypatch, block):
    pyvista = pytest.importorskip("pyvista")
    monkeypatch.setattr(vtk_image, "_BLOCK_CELLS", block)
    grid = pyvista.read(written(vtk_image.VtkImageWriter(), tmp_path))
    assert (grid.dimensions, grid.origin, grid.spacing) == ((5, 4, 6), MODEL.origin, MODEL.cell)
    for name, values in MODEL.arrays.items():
        assert (grid.cell_data[name] == values.ravel("F")).all()
    names = grid.GetFieldData().GetAbstractArray("class_names")
    assert [names.GetValue(n) for n in range(3)] == list(MODEL.classes.values())


def test_gslib_round_trip(tmp_path):
    path = written(GslibWriter(), tmp_path)
    assert (np.loadtxt(path, skiprows=4)[:, 1] == CODES.ravel("F") / 8).all()
    raster = GslibReader().read(InputFile(path, "m", layers=("class",)))
    assert np.array_equal(raster.values, np.where(CODES == 255, np.nan, CODES), equal_nan=True)
    assert (raster.origin, raster.spacing) == (MODEL.origin, MODEL.cell)
