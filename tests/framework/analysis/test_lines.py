import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from graben.analysis.contours import contour
from graben.analysis.sections import cross_section
from graben.report.section_figure import section_figure, section_png
from graben_interfaces import InputError, Mesh


def sheet(height, west=-10, east=10, count=41):
    xy = np.stack(np.meshgrid(np.linspace(west, east, count), np.linspace(-10, 10, count)), -1).reshape(-1, 2)
    return Mesh(np.c_[xy, height(*xy.T)], Delaunay(xy).simplices)


def joined(one, other):
    return Mesh(
        np.vstack([one.vertices, other.vertices]), np.vstack([one.triangles, other.triangles + len(one.vertices)])
    )


def solid(shape):
    return Mesh(np.array(shape.vertices), np.array(shape.faces))


def test_a_cone_gives_closed_circles():
    found = contour(sheet(lambda x, y: np.hypot(x, y)), interval=2)
    for level in (2, 4, 6, 8):
        (line,) = (line for line, at in zip(found.lines, found.levels, strict=True) if at == level)
        assert (line[0] == line[-1]).all() and line[:, 2] == pytest.approx(level, abs=1e-5)
        assert shapely.Polygon(line).area == pytest.approx(np.pi * level**2, rel=0.03)


def test_contours_stop_at_a_fault_and_run_on_both_sheets_of_an_overlap():
    mesh = joined(sheet(lambda x, y: y + 0.25, east=2), sheet(lambda x, y: y + 3.25, west=-2))
    found = contour(mesh, interval=5)
    spans = {
        (b, *np.sort(line[[0, -1], 0]), line[0, 1])
        for line, at, b in zip(found.lines, found.levels, found.blocks, strict=True)
        if at == 5
    }
    assert spans == {(0, -10, 2, 4.75), (1, -2, 10, 1.75)}


def test_thickness_contours_lie_on_the_surface():
    mesh = sheet(lambda x, y: y - 300)
    found = contour(mesh, mesh.vertices[:, 0] / 10 + 2)
    for line, level in zip(found.lines, found.levels, strict=True):
        assert line[:, 0] / 10 + 2 == pytest.approx(level) and line[:, 2] == pytest.approx(line[:, 1] - 300)
    assert found.interval == 0.2 and len(found.lines) == 10


def test_a_flat_surface_has_no_contours_and_a_tiny_interval_is_refused():
    assert contour(sheet(lambda x, y: 1e-12 * np.sin(9 * x * y))).lines == ()
    with pytest.raises(InputError, match="levels"):
        contour(sheet(lambda x, y: x), interval=1e-4)


@given(st.floats(0, np.pi), st.floats(-0.9, 0.9))
def test_the_cut_through_a_hollow_solid_has_the_area_that_trimesh_finds(angle, offset):
    shape = trimesh.creation.annulus(1.0, 2.0, 1.0).apply_transform(
        trimesh.transformations.rotation_matrix(1.3, [1, 0, 0])
    )
    along, across = np.array([np.cos(angle), np.sin(angle)]), np.array([-np.sin(angle), np.cos(angle)])
    origin = (offset / 2 + 1e-3) * across
    (cut,) = cross_section("s", [origin - 5 * along, origin + 5 * along], [("solid", "ring", solid(shape))]).cuts
    segments = trimesh.intersections.mesh_plane(shape, [*across, 0], [*origin, 0])
    assert cut.shape.length == pytest.approx(np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1).sum())


def test_a_bent_section_is_unfolded_and_ends_where_its_line_ends():
    box = solid(trimesh.creation.box(bounds=[[0, 0, 1], [10, 10, 3]]))
    meshes = [("solid", "box", box), ("surface", "plane", sheet(lambda x, y: x + 2 * y))]
    section = cross_section(
        "s", [[-5, 4], [6, 4], [6, 4], [6, 9]], meshes, {"near": np.array([[1, 4.2, 8], [1, 4.2, -1]])}
    )
    assert section.cuts[0].shape.area == pytest.approx(2 * (6 + 5))
    x, y, z = section.in_space(np.vstack(section.cuts[1].lines)).T
    assert z == pytest.approx(x + 2 * y) and (x.min(), y.max()) == pytest.approx((-5, 9))
    assert section.holes[0].path[[0, -1]].tolist() == [[6, 8], [6, -1]]


@pytest.mark.parametrize("line", [[[0, 0], [10, 0]], [[10, 0], [0, 0]]])
def test_a_section_along_the_edge_shows_the_wall(line):
    box = solid(trimesh.creation.box(bounds=[[0, 0, 1], [10, 10, 3]]))
    assert cross_section("s", line, [("solid", "box", box)]).cuts[0].shape.area == pytest.approx(20)


def test_names_stay_text_in_the_picture():
    section = cross_section("$\\bad{$", [[-9, 0], [9, 1]], [("surface", "_煤3 $\\x$", sheet(lambda x, y: x / 9))])
    assert section_png(section).startswith(b"\x89PNG")
    assert [text.get_text() for text in section_figure(section).axes[0].get_legend().texts] == ["_煤3 $\\x$"]
