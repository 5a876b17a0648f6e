"""Drawings made with ezdxf, read by Graben and by GDAL."""

import ezdxf
import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from graben.io.inputs import read_fault_lines, read_fault_points, read_picks, read_polygons
from graben_builtins.formats.dxf_reader import DxfReader
from graben_builtins.formats.dxf_shapes import joined
from graben_interfaces.reader import InputFile
from support.files import Desk, sorted_rows

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]
ISLAND = [(20, 20), (40, 20), (40, 40), (20, 40)]
CLIMBING = [(500, 0, -100), (500, 500, -140), (600, 1000, -180)]
MIRRORED = {"extrusion": (0, 0, -1)}


@pytest.fixture
def space():
    return ezdxf.new().modelspace()


@pytest.fixture
def read(tmp_path, space):
    def read(reader, /, **source):
        space.doc.saveas(tmp_path / "a.dxf")
        read.desk = Desk(tmp_path)
        return read.desk.read(reader, "a.dxf", **source)

    return read


def hatch(space, *rings, **attributes):
    entity = space.add_hatch(dxfattribs=attributes)
    for ring in rings:
        entity.paths.add_polyline_path(ring)
    return entity


def hatch_of_edges(space):
    edges = space.add_hatch().paths.add_edge_path()
    edges.add_line((-50, 0), (50, 0))
    edges.add_arc((0, 0), 50, 0, 180)


def unmarked_3d_polyline(space):
    space.add_polyline3d(CLIMBING).dxf.flags = 0


def spline_with_its_frame(space):
    polyline = space.add_polyline2d(SQUARE + ISLAND, dxfattribs={"flags": 4})
    for number, vertex in enumerate(polyline.vertices):
        vertex.dxf.flags = 16 if number < len(SQUARE) else 8


def turned_block(space):
    space.doc.blocks.new("map", base_point=(5, 5)).add_lwpolyline(SQUARE, dxfattribs={"elevation": 7})
    space.add_blockref("map", (300, 200, 10), {"rotation": 30, "xscale": -2, "yscale": 2})


DRAWINGS = {
    "bulges": lambda space: space.add_lwpolyline([(0, 0, 0.5), (90, 0, -2), (90, 70, 0.2)], "xyb", close=True),
    "old bulges": lambda space: space.add_polyline2d([(0, 0, -0.5), (90, 10, 0), (90, 70, 0)], "xyb"),
    "mirrored": lambda space: space.add_lwpolyline(SQUARE, dxfattribs={"elevation": 30, **MIRRORED}),
    "upright": lambda space: space.add_lwpolyline(SQUARE, dxfattribs={"elevation": 30, "extrusion": (0.6, 0.8, 0)}),
    "closed in 3D": lambda space: space.add_polyline3d(CLIMBING, close=True),
    "arc through east": lambda space: space.add_arc((10, 20, 5), 80, 300, 40),
    "mirrored arc": lambda space: space.add_arc((10, 20, 5), 80, 10, 100, dxfattribs=MIRRORED),
    "circle": lambda space: space.add_circle((10, 20, 5), 80),
    "ellipse": lambda space: space.add_ellipse((10, 20, 5), (60, 30, 0), 0.5, 0.3, 4),
    "spline": lambda space: space.add_open_spline([(0, 0), (40, 50), (90, -20), (120, 30), (200, 0)]),
    "solid": lambda space: space.add_solid([(0, 0), (100, 0), (0, 80), (100, 90)]),
    "hatch with an island": lambda space: hatch(space, SQUARE, ISLAND, elevation=(0, 0, 12)),
    "mirrored hatch": lambda space: hatch(space, SQUARE, **MIRRORED),
    "hatch of edges": hatch_of_edges,
    "unmarked 3D polyline": unmarked_3d_polyline,
    "spline with its frame": spline_with_its_frame,
    "turned block": turned_block,
}


def along(lines):
    """Points every few centimetres, in space."""
    steps = np.linspace(0, 1, 2000)[:, None, None]
    return np.vstack([(line[:-1] + steps * np.diff(line, axis=0)).reshape(-1, 3) for line in lines])


@pytest.mark.parametrize("name", DRAWINGS)
def test_entities_lie_where_gdal_puts_them(tmp_path, space, name):
    DRAWINGS[name](space)
    space.doc.saveas(path := tmp_path / "a.dxf")
    (table,) = DxfReader().read(InputFile(path, "a.dxf"))
    xyz = np.c_[table.columns["easting"], table.columns["northing"], table.columns.get("z", np.zeros(len(table)))]
    ours = np.split(xyz, np.flatnonzero(np.diff(table.parts)) + 1)
    shapes = shapely.get_parts(shapely.from_wkb(pyogrio.raw.read(path)[2]))
    outlines = shapely.get_parts([shape.boundary if shape.area else shape for shape in shapes])
    theirs = [np.nan_to_num(shapely.get_coordinates(line, include_z=True)) for line in outlines]
    assert len(ours) == len(theirs)
    for one, other in ((ours, theirs), (theirs, ours)):
        assert KDTree(along(other)).query(np.vstack(one))[0].max() < 0.3


def test_lines_join_in_space_and_not_in_plan(space, read):
    for z in (-100, -130):
        space.add_line((500, 0, z), (500, 500, z))
        space.add_line((520, 1000, z), (500, 500, z))
    assert [line.points[:, 2].tolist() for line in read(read_fault_lines)] == [[-100] * 3, [-130] * 3]


def test_upright_sticks_keep_both_ends(space, read):
    for y in (0, 300, 600):
        space.add_line((500, y, 0), (500, y, -300))
    assert len(read(read_fault_points)[0].points) == 6


def test_exploded_lines_and_arcs_close_into_a_ring(space, read):
    space.add_arc((0, 0), 50, 0, 180)
    space.add_line((50, 0), (-50, 0))
    assert read(read_polygons)["P1"].area == pytest.approx(np.pi * 50**2 / 2, rel=1e-3)


@given(st.permutations(range(8)), st.lists(st.booleans(), min_size=8, max_size=8))
@settings(max_examples=50)
def test_strokes_join_in_any_order_and_direction(order, turned):
    line = np.random.default_rng(0).uniform(0, 100, (9, 3))
    (found,) = joined([line[at : at + 2][:: -1 if turned[at] else 1] for at in [*order, order[0]]])
    assert found.tolist() in (line.tolist(), line[::-1].tolist())


def test_a_hatch_and_its_outline_are_one_ring(space, read):
    space.add_lwpolyline(SQUARE, close=True, dxfattribs={"layer": "clay"})
    space.add_lwpolyline(ISLAND, close=True, dxfattribs={"layer": "clay"})
    hatch(space, ISLAND, SQUARE, layer="clay")
    hatch(space, ISLAND, layer="sand")
    assert {name: area.area for name, area in read(read_polygons, layer="clay").items()} == {"P1": 9600}
    assert read(read_polygons, layer="sand")["P1"].area == 400


def test_shading_among_open_lines_is_left_out_unless_asked_for(space, read):
    space.add_lwpolyline(SQUARE, dxfattribs={"layer": "faults"})
    hatch(space, ISLAND, layer="faults")
    space.add_point((1, 2, 3), {"layer": "picks"})
    assert len(read(read_fault_lines, layer="faults")) == 1 and "hatches are left out" in read.desk.warnings
    assert len(read(read_fault_lines, layer="faults", reader={"name": "dxf", "hatches": True})) == 2
    assert len(read(read_picks, layer="picks")) == 1 and not read.desk.warnings


def test_symbols_inside_a_block_and_in_an_array_are_points(space, read):
    blocks = space.doc.blocks
    blocks.new("hole").add_circle((0, 0), 20)
    survey = blocks.new("survey")
    for point in CLIMBING:
        survey.add_blockref("hole", point)
    space.add_blockref("survey", (1000, 0, 0))
    space.add_blockref("hole", (0, 0, -90)).grid(size=(1, 2), spacing=(0, 200))
    expected = [*np.add(CLIMBING, (1000, 0, 0)), (0, 0, -90), (200, 0, -90)]
    np.testing.assert_allclose(sorted_rows(read(read_picks).xyz), sorted_rows(expected))


def test_a_layers_name_in_multibyte_escapes(tmp_path):
    name = "".join(f"\\M+5{letter.encode('gbk').hex().upper()}" for letter in "断层")
    text = f"999\nby hand\n0\nSECTION\n2\nENTITIES\n0\nLINE\n8\n{name}\n10\n0\n20\n0\n11\n9\n21\n9\n0\nENDSEC\n0\nEOF\n"
    assert len(Desk(tmp_path).read(read_fault_lines, "drawing.txt", text, layer="断层")) == 1


@pytest.mark.parametrize(("units", "obey", "factor"), [(2, None, 0.3048), (2, False, 1), (4, None, 1)])
def test_feet_are_obeyed_and_a_templates_millimetres_are_not(space, read, units, obey, factor):
    space.doc.units = units
    space.add_polyline3d(CLIMBING)
    picks = read(read_picks, reader={"name": "dxf", "stated_unit": obey})
    np.testing.assert_allclose(picks.xyz, np.multiply(CLIMBING, factor))
    assert ("drawn in ft" in read.desk.warnings) == (factor != 1)
