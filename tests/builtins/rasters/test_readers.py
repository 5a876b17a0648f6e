import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PIL import Image

from graben_builtins.rasters.arrays import NumpyReader
from graben_builtins.rasters.gslib import GslibReader
from graben_builtins.rasters.legacy_vtk import LegacyVtkReader
from graben_builtins.rasters.pictures import PictureReader
from graben_interfaces import InputError
from graben_interfaces.reader import InputFile

VOLUME = np.arange(24).reshape(4, 3, 2)


def read(reader, path, *layers):
    return reader.read(InputFile(path, path.name, layers=layers))


def test_numpy_arrays(tmp_path):
    np.save(tmp_path / "a.npy", np.asfortranarray(VOLUME))
    np.savez_compressed(tmp_path / "b.npz", north=VOLUME[0], 南=VOLUME[1])
    assert (read(NumpyReader(), tmp_path / "a.npy").values == VOLUME).all()
    assert (read(NumpyReader(), tmp_path / "b.npz", "南").values == VOLUME[1]).all()
    with pytest.raises(InputError, match='Choose one, as in layer = "north"'):
        read(NumpyReader(), tmp_path / "b.npz")
    with pytest.raises(InputError, match='Did you mean "north"'):
        read(NumpyReader(), tmp_path / "b.npz", "nort")


def test_objects_are_not_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}]))
    with pytest.raises(InputError, match="text or objects"):
        read(NumpyReader(), tmp_path / "a.npy")


@given(
    arrays(np.uint8, array_shapes(min_dims=3, max_dims=3, max_side=4)),
    st.sampled_from(["{} {} {}\n1", "grid 2 ({}x{}x{})\n1", "a title\n1 {} {} {}"]),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_gslib_as_programs_save_it(tmp_path, volume, header, ending, encoding):
    text = "\n".join([header.format(*volume.shape), "facies", *map(str, volume.ravel("F")), ""])
    (tmp_path / "a.gslib").write_bytes(text.replace("\n", ending).encode(encoding))
    assert np.array_equal(read(GslibReader(), tmp_path / "a.gslib").values, volume)


def test_gslib_variables_gaps_and_stated_size(tmp_path):
    (tmp_path / "a.out").write_text("no size\n2\nporosity\nfacies\n0.1 3\n0.2 -999\n")
    values = read(GslibReader({"shape": (2, 1, 1)}), tmp_path / "a.out", "facies").values
    assert np.array_equal(values.ravel(), [3, np.nan], equal_nan=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title\n1\nf\n1\n", "does not give its size"),
        ("2 2 1\n1\nf\n1\n0\n", "has 2 values.*need 4"),
        ("2 1 1\n1\nf\n1\nsand\n", 'row 5: "sand" is not a number'),
        ("x,y,z\na,b,c\n", "row 2: a GSLIB grid"),
        ("90000 90000 90000\n1\nf\n1\n", "cells are read"),
    ],
)
def test_gslib_errors(tmp_path, text, message):
    (tmp_path / "a.gslib").write_text(text)
    with pytest.raises(InputError, match=message):
        read(GslibReader(), tmp_path / "a.gslib")


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("on_cells", [False, True])
@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.int64, np.float32])
def test_vtk_as_vtk_writes_it(tmp_path, binary, on_cells, dtype):
    pyvista = pytest.importorskip("pyvista")
    grid = pyvista.ImageData(dimensions=np.add(VOLUME.shape, on_cells), origin=(10, 20, -5), spacing=(2, 1, 0.5))
    data = grid.cell_data if on_cells else grid.point_data
    name = "rock" if dtype is np.uint8 else "rock type"  # for bytes, older releases of VTK garble a blank
    data[name], data["other"] = VOLUME.ravel("F").astype(dtype), VOLUME.ravel("F").astype(dtype) + 1
    grid.save(tmp_path / "a.vtk", binary=binary)
    raster = read(LegacyVtkReader(), tmp_path / "a.vtk", name)
    assert (raster.values == VOLUME).all() and raster.spacing == (2, 1, 0.5)
    assert raster.origin == ((10, 20, -5) if on_cells else (9, 19.5, -5.25))
    assert (read(LegacyVtkReader(), tmp_path / "a.vtk", "other").values == VOLUME + 1).all()


@pytest.mark.parametrize(("dataset", "message"), [("POLYDATA", "not a grid"), ("STRUCTURED_POINTS", "has 2 values")])
def test_vtk_errors(tmp_path, dataset, message):
    header = f"# vtk DataFile Version 3.0\nt\nASCII\nDATASET {dataset}\nDIMENSIONS 2 1 2\nPOINT_DATA 4\n"
    (tmp_path / "a.vtk").write_text(header + "SCALARS f int\nLOOKUP_TABLE default\n1 2\n")
    with pytest.raises(InputError, match=message):
        read(LegacyVtkReader(), tmp_path / "a.vtk")


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_pictures_run_along_and_upward(tmp_path, suffix):
    rows = np.uint8([[1, 2, 3], [4, 5, 6]])
    Image.fromarray(rows).save(tmp_path / f"grey{suffix}")
    Image.fromarray(np.dstack([40 * rows, 0 * rows, 0 * rows])).quantize(6).save(tmp_path / f"palette{suffix}")
    assert read(PictureReader(), tmp_path / f"grey{suffix}").values.tolist() == [[4, 1], [5, 2], [6, 3]]
    assert read(PictureReader(), tmp_path / f"palette{suffix}").values[2, 0].tolist() == [240, 0, 0, 255]


def test_published_files(shared_data):
    folder = shared_data / "voxels"
    channels = np.load(folder / "strebelle/strebelle.npz")["codes"]
    assert (read(GslibReader(), folder / "strebelle/ti_strebelle.sgems").values == channels).all()
    assert (read(PictureReader(), folder / "strebelle/strebelle.tiff").values == channels[:, ::-1, 0]).all()
    face = read(LegacyVtkReader(), folder / "herten_sections/profile3.vtk")
    assert (face.values[:, 0] == np.load(folder / "herten_sections/herten_sections.npz")["codes"][:, 2]).all()
    assert face.origin == pytest.approx((0, 3.975, 0))
