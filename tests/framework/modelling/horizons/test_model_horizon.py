from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

import graben
from graben import FaultLine
from graben.modelling.horizons.results import fault_polygons
from graben_interfaces import GrabenError, InputError
from support.networks import AREA, cracks, lens, ring_of

both_methods = pytest.mark.parametrize("method", ["rbf", "kriging"])


@pytest.fixture
def model(registry):
    def build(points, faults=(), method="rbf", **settings):
        settings = {"extent": AREA.bounds, "cell": 50} | settings
        return graben.model_horizon(points, faults, interpolator=method, registry=registry, **settings)

    return build


def scatter(count, seed=0):
    return np.random.default_rng(seed).uniform(10, 990, (count, 2))


def single(horizon, xy):
    levels = horizon.elevations(xy)
    assert {len(z) for z in levels} == {1}
    return np.concatenate(levels)


def test_the_papers_crossing_faults_from_six_holes(model):
    """Figure 9: two infinite faults in a field of 30 by 19 m; each block is one plane, offset."""

    def truth(xy):
        return xy @ (0.05, 0.02) - 2.0 * (xy[:, 0] < 14) - 1.0 * (xy[:, 1] > 9)

    holes = np.array([[4.0, 3], [9, 6], [24, 4], [6, 15], [21, 13], [27, 17]])
    faults = [FaultLine("A", np.array([[14.0, 0], [14, 19]])), FaultLine("B", np.array([[0.0, 9], [30, 9]]))]
    method = {"name": "rbf", "drift": {"name": "fault-potential", "single_column": True}}
    horizon = model(np.c_[holes, truth(holes)], faults, method, extent=(0, 0, 30, 19), cell=0.5)

    assert {end.kind for fault in horizon.network for end in fault.ends} == {"infinite"}
    assert single(horizon, holes) == pytest.approx(truth(holes), abs=1e-3)
    probes = scatter(300) * (0.03, 0.019)
    assert single(horizon, probes) == pytest.approx(truth(probes), abs=1e-6)
    assert len(cracks(shapely.box(0, 0, 30, 19), horizon.mesh, horizon.fault_faces)) == 0


@pytest.mark.parametrize("drift", ["fault-potential", "dislocation"])
def test_the_papers_truncated_fault_from_four_holes(model, drift):
    """Figure 10: the second fault offsets its own side of the first, and leaves the far side unbroken."""
    holes = np.array([[5.0, 4, 0], [20, 4, 0], [8, 13, -1.5], [17, 13, -3]])
    faults = [
        FaultLine("host", np.array([[1.0, 8], [24, 8]]), throw=2, dip=70, dip_direction=0),
        FaultLine("branch", np.array([[12.5, 8], [12.5, 18]]), throw=1.5, dip=70, dip_direction=90),
    ]
    horizon = model(holes, faults, {"name": "rbf", "drift": drift}, extent=(0, 0, 25, 19), cell=0.5)

    assert list(horizon.network.truncations().edges) == [(0, 1)]
    assert single(horizon, holes[:, :2]) == pytest.approx(holes[:, 2], abs=1e-3)
    west, east = single(horizon, [(12.1, 10), (12.9, 10)])
    assert west - east == pytest.approx(1.5, abs=0.3)
    beyond = single(horizon, np.c_[np.linspace(10, 15, 26), np.full(26, 7.0)])
    assert np.abs(np.diff(beyond)).max() < 1.5 / 6


THRUSTS = [
    *lens("T1", (-50, 400), (1050, 400), "reverse", throw=60, heave=200, level=30, taper=False),
    *lens("T2", (-50, 500), (1050, 500), "reverse", throw=40, heave=140, level=80, taper=False),
]


def thrust_sheets(xy):
    y = xy[:, 1]
    return [
        np.array([0.0, 60, 100])[list(there)] for there in zip(y < 500, (y > 300) & (y < 570), y > 430, strict=True)
    ]


@both_methods
@pytest.mark.parametrize("every_sheet", [True, False])
def test_stacked_thrusts_repeat_the_horizon(model, method, every_sheet):
    holes = scatter(80)
    picks = [
        (*xy, z) for xy, zs in zip(holes, thrust_sheets(holes), strict=True) for z in zs[0 if every_sheet else -1 :]
    ]
    horizon = model(picks, THRUSTS, method)

    probes = scatter(300, seed=1)
    found, truth = horizon.elevations(probes), thrust_sheets(probes)
    assert [len(z) for z in found] == [len(z) for z in truth]
    assert max(map(len, found)) == 3
    assert np.concatenate(found) == pytest.approx(np.concatenate(truth), abs=2)
    assert not horizon.data.left_out
    assert len(cracks(AREA, horizon.mesh, horizon.fault_faces)) == 0


@both_methods
@pytest.mark.parametrize("step", [1, -1])
def test_a_thrust_drawn_as_a_ring_without_z_finds_its_hanging_wall(model, method, step):
    holes = scatter(120)
    holes = np.vstack(
        [np.c_[holes, np.zeros(120)][holes[:, 1] < 500], np.c_[holes, np.full(120, 60)][holes[:, 1] > 300]]
    )
    picks = holes[np.random.default_rng(0).random(len(holes)) < 0.7]
    horizon = model(picks, [FaultLine("T", ring_of(THRUSTS[:2], z=False).points[::step], "reverse")], method)
    assert horizon.network[0].hanging[:, 1] == pytest.approx(300)
    assert horizon.elevations((500, 400))[0] == pytest.approx([0, 60], abs=3)


@both_methods
def test_a_normal_fault_through_a_thrust_leaves_no_crack(model, method):
    cut = ring_of(lens("N", (450, 100), (560, 900), heave=25), z=False)
    holes = scatter(60)
    horizon = model(np.c_[holes, 60 * (holes[:, 1] > 400)], [*THRUSTS[:2], cut], method)
    assert len(cracks(AREA, horizon.mesh, horizon.fault_faces)) == 0
    assert [len(z) for z in horizon.elevations([(477, 296), (491, 400), (200, 400)])] == [0, 1, 2]


@both_methods
def test_picks_and_cutoffs_are_vertices_and_faces_share_them(model, method):
    walls = lens("N", (150, 300), (850, 400), bow=40) + lens("V", (200, 750), (800, 700), "vertical")
    xy = scatter(60)
    horizon = model(np.c_[xy, np.sin(xy[:, 0] / 200)], walls, method)
    cutoffs = np.vstack([wall.points for wall in walls])
    used = horizon.data.picks.xyz[horizon.data.pick_rows]
    assert KDTree(horizon.mesh.vertices).query(np.vstack([used, cutoffs]))[0].max() < 1e-3
    assert KDTree(horizon.fault_faces.vertices).query(cutoffs)[0].max() < 1e-3
    assert sorted({horizon.fault_faces.group_names[group] for group in horizon.fault_faces.groups}) == ["N", "V"]


def test_polygons_without_z_are_written_at_the_modelled_elevations(model):
    xy = scatter(60)
    xy = xy[np.abs(xy[:, 1] - 500) > 20]
    ring = ring_of(lens("F", (-50, 500), (1050, 500), taper=False), z=False)
    horizon = model(np.c_[xy, np.where(xy[:, 1] > 500, -9, 4)], [ring], "kriging")
    (written,) = fault_polygons("top", horizon.network, horizon.mesh).lines
    written = written[(written[:, 0] > 0) & (written[:, 0] < 1000)]
    assert written[:, 2] == pytest.approx(np.where(written[:, 1] > 500, -9, 4), abs=0.1)


@pytest.mark.parametrize("younger", ["A", "B"])
def test_the_younger_fault_takes_the_crossing(model, younger):
    rings = [
        ring_of(lens(n, a, b, heave=60), z=False)
        for n, a, b in (("A", (100, 500), (900, 500)), ("B", (500, 100), (500, 900)))
    ]
    xy = scatter(50)
    horizon = model(np.c_[xy, xy[:, 0] / 50], rings, fault_settings={"*": {"age": 2}, younger: {"age": 1}})
    faces = horizon.fault_faces
    central = np.abs(faces.vertices[faces.triangles, :2].mean(1) - 500).max(1) < 25
    assert {faces.group_names[group] for group in faces.groups[central]} == {younger}


@both_methods
def test_a_stated_throw_is_met(model, method):
    xy = scatter(12)
    fault = FaultLine("F", np.array([[100.0, 500], [900, 500]]), throw=12, dip_direction=0)
    low, high = model(np.c_[xy, xy[:, 0] / 100], [fault], method).elevations((500, 500))[0]
    assert high - low == pytest.approx(12, abs=1e-3)


@pytest.mark.parametrize("drift", ["fault-potential", "dislocation"])
def test_moving_far_and_turning_changes_nothing(model, drift):
    faults = [*lens("N", (150, 300), (850, 420), bow=40), ring_of(lens("R", (470, 900), (520, 130), heave=12), z=False)]
    xy = scatter(50)
    picks, turn = np.c_[xy, 5 * np.sin(xy[:, 0] / 200)], np.array([[0.8, 0.6], [-0.6, 0.8]])

    def moved(points):
        return np.c_[points[:, :2] @ turn + (38_000_000, 4_000_000), points[:, 2:]]

    method, corners = {"name": "rbf", "drift": drift}, shapely.get_coordinates(AREA)
    here = model(picks, faults, method)
    there = model(
        moved(picks), [replace(f, points=moved(f.points)) for f in faults], method, extent=None, boundary=moved(corners)
    )
    # The grids differ, but the faults' vertices are the same, and the ring's elevations are all predicted.
    ring = here.network[1]
    expected = here.mesh.vertices[
        KDTree(here.mesh.vertices[:, :2]).query(np.vstack([ring.hanging, ring.foot])[:, :2])[1]
    ]
    assert KDTree(there.mesh.vertices).query(moved(expected))[0].max() < 1e-3


def test_a_boundary_with_a_hole_is_covered_exactly(model):
    boundary = shapely.Polygon(
        [(20, 30), (970, 110), (600, 480), (900, 950), (60, 800)], [[(200, 300), (400, 330), (260, 520)]]
    )
    xy = scatter(30)
    mesh = model(np.c_[xy, xy[:, 0]], boundary=boundary).mesh
    assert shapely.area(shapely.polygons(mesh.vertices[mesh.triangles, :2])).sum() == pytest.approx(boundary.area)


def test_contradictory_picks_are_left_out_and_listed(model):
    xy = scatter(60)
    xy = xy[np.abs(xy[:, 1] - 500) > 40]
    good = np.c_[xy, np.where(xy[:, 1] > 500, -20, 20)]
    odd = [(500, 503, 0), (300, 524, 20), (*xy[0], good[0, 2] + 7), (xy[1, 0] + 1, xy[1, 1], good[1, 2] + 80), good[2]]
    fault = lens("F", (-50, 500), (1050, 500), throw=40, heave=40, taper=False)
    horizon = model(np.vstack([good, odd]), fault)

    assert [pick.index - len(good) for pick in horizon.data.left_out] == [0, 1, 2, 3]
    expected = ["gap of fault F", "other wall of fault F", "7.000 m from row 1", "80.000 m from row 2"]
    assert all(words in pick.reason for words, pick in zip(expected, horizon.data.left_out, strict=True))
    assert f"4 of {len(good) + 5} picks are left out" in horizon.warnings[0]
    assert np.abs(horizon.mesh.vertices[:, 2]) == pytest.approx(20, abs=0.5)
    unscreened = model(np.vstack([good, odd]), fault, screen=False)
    assert [pick.index - len(good) for pick in unscreened.data.left_out] == [0, 2]


@both_methods
def test_picks_on_the_lines_of_faults_are_honoured(model, method):
    faults = [
        FaultLine("V", np.array([[100.0, 700], [900, 700]])),
        ring_of(lens("N", (-50, 300), (1050, 300), taper=False), z=False),
    ]
    xy = scatter(40)
    xy = xy[np.abs(xy[:, 1] - 300) > 20]
    on_lines = [(432, 315, 1.0), (432, 285, 9.0), (100, 700, 2.0), (555, 700, 3.0)]
    horizon = model(np.vstack([np.c_[xy, np.zeros(len(xy))], on_lines]), faults, method)
    assert KDTree(horizon.mesh.vertices).query(on_lines)[0].max() < 1e-3


@both_methods
@pytest.mark.parametrize(
    "picks",
    [
        [(5, 5, 7)],
        [(5, 5, 7), (500, 600, 7)],
        [(k * 100, k * 100, 7) for k in range(8)],
        [(5, 5, 7)] * 4,
        np.c_[scatter(20), [7] * 20],
    ],
    ids=["one", "two", "collinear", "duplicates", "constant"],
)
def test_degenerate_picks_give_the_level_surface(model, method, picks):
    assert model(picks, method=method).mesh.vertices[:, 2] == pytest.approx(7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": np.empty((0, 3))}, "at least 1 row of x, y, z"),
        ({"points": [(0, 0, 1), (5, 5, np.nan)]}, "row 2"),
        ({"points": [(0, 0, 1)], "extent": None}, "Give an extent"),
        ({"cell": 0.01}, "limit"),
        ({"extent": (9, 9, 1, 1)}, "west, south, east, north"),
        ({"extent": (1e6, 1e6, 1e6 + 900, 1e6 + 900)}, "far from the data"),
        ({"method": "rfb"}, 'Did you mean "rbf"'),
        ({"method": {"name": "rbf", "kernal": "cubic"}}, 'Did you mean "kernel"'),
        ({"method": {"name": "rbf", "seed_filter": "fault-polygon"}}, "cannot use a seed filter"),
        ({"faults": THRUSTS, "fault_settings": {"t1": {"age": 1}}}, 'Did you mean "T1"'),
        ({"faults": [np.zeros((4, 2))]}, "FaultLine"),
    ],
)
def test_bad_arguments_get_a_clear_error(model, arguments, message):
    with pytest.raises(GrabenError, match=message):
        model(**{"points": np.c_[scatter(9), np.arange(9)]} | arguments)


def test_queries_need_finite_positions(model):
    with pytest.raises(InputError, match="finite pairs"):
        model([(5, 5, 7)]).elevations([1, 2, 3])
