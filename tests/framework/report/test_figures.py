import html
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import graben
from graben import figures
from graben.report.charts import short_names
from graben_interfaces import InputError
from support.networks import lens
from support.reports import FAULT, HOLE, LOWER, UPPER


def trace(figure, name):
    return next(one for one in figure.data if html.unescape(one.name or "").startswith(name))


def cell_values(heatmap, points):
    columns, rows = (
        np.round((points[:, 0] - heatmap.x0) / heatmap.dx),
        np.round((points[:, 1] - heatmap.y0) / heatmap.dy),
    )
    return np.asarray(heatmap.z)[rows.astype(int), columns.astype(int)]


def test_a_structure_map_shows_the_top_sheet_at_true_coordinates(faulted):
    figure = figures.structure_map(faulted, interval=2)
    probes = faulted.mesh.vertices[:, :2].min(0) + np.array([[150, 480], [250, 480], [500, 480], [900, 300]])
    expected = [z[-1] for z in faulted.elevations(probes)]
    assert cell_values(figure.data[0], probes) == pytest.approx(expected, abs=0.2)
    assert np.isnan(cell_values(figure.data[0], probes[:1] + np.array([50, 0])))
    picks = trace(figure, "Picks")
    assert (np.c_[picks.x, picks.y] == faulted.data.picks.xyz[:, :2]).all()
    assert {"Contours every 2 m", "Normal faults", "Reverse faults", "Vertical faults"} <= {t.name for t in figure.data}


def test_a_tick_points_into_the_hanging_wall(faulted):
    tick = [one for one in figures.structure_map(faulted).data if one.name == "Normal faults"][1]
    hanging = faulted.network[0].hanging[:, 0].min()
    assert tick.x[1] < tick.x[0] == pytest.approx(hanging, abs=0.5)


def test_a_thickness_map_meets_the_logs_and_leaves_the_washout_empty(built):
    figure = figures.thickness_map(built.model, LOWER)
    holes = trace(figure, "Holes")
    logged, mapped = np.asarray(holes.customdata), cell_values(figure.data[0], np.c_[holes.x, holes.y])
    assert np.nanmedian(np.abs(mapped - logged)) < 0.02
    barren = trace(figure, "Barren holes")
    assert len(barren.x)
    assert np.isnan(cell_values(figure.data[0], np.c_[barren.x, barren.y])).all()
    assert HOLE in map(html.unescape, barren.text)


def test_a_deviation_map_is_least_at_the_holes(built):
    figure = figures.deviation_map(built.model, UPPER, "thickness")
    holes = trace(figure, "Holes")
    at_holes = cell_values(figure.data[0], np.c_[holes.x, holes.y])
    assert np.nanmedian(at_holes) < 0.5 * np.nanmedian(figure.data[0].z)


@pytest.mark.parametrize(("name", "largest"), [("N", 20), ("R", 12), ("V", 8)])
def test_the_throw_is_that_of_the_cutoff_lines(faulted, name, largest):
    (profile,) = figures.fault_throws(faulted, fault=name).data
    assert (profile.x.min(), profile.x.max()) == pytest.approx((0, 800), abs=1)
    assert profile.y == pytest.approx(largest * (1 - (profile.x / 400 - 1) ** 2), abs=0.1)


def test_the_network_has_an_arrow_to_the_host_and_a_link_for_a_crossing():
    lines = [
        *lens("host", (100, 500), (900, 500)),
        *lens("branch", (300, 900), (300, 510), throw=5, heave=8, taper=False),
        *lens("across", (700, 200), (700, 700), throw=5, heave=8),
    ]
    points = [[50, 50, 0], [950, 50, 0], [950, 950, 0], [50, 950, 0]]
    figure = figures.fault_network(graben.model_horizon(points, lines, extent=[0, 0, 1000, 1000], cell=100))
    nodes = trace(figure, "Normal")
    names = {(x, y): name for x, y, name in zip(nodes.x, nodes.y, nodes.text, strict=True)}
    stops, crosses = (
        [names[end] for end in zip(t.x, t.y, strict=True)] for t in (trace(figure, "Stops"), trace(figure, "Cross"))
    )
    assert (stops, sorted(crosses)) == (["branch", "host"], ["across", "host"])


def test_the_variogram_of_the_picks_is_half_their_mean_squared_difference():
    points = np.random.default_rng(0).uniform(0, (1000, 1000, 10), (40, 3))
    (classes,) = figures.variogram(graben.model_horizon(points, cell=200)).data
    lags, halves = pdist(points[:, :2]), pdist(points[:, 2:]) ** 2 / 2
    near = lags < np.hypot(*np.ptp(points[:, :2], axis=0)) / 2
    assert classes.customdata.sum() == near.sum()
    assert np.average(classes.y, weights=classes.customdata) == pytest.approx(halves[near].mean())
    assert np.average(classes.x, weights=classes.customdata) == pytest.approx(lags[near].mean())


def test_the_variogram_leaves_out_pairs_that_a_fault_separates():
    xy = np.random.default_rng(0).uniform(0, 1000, (40, 2))
    lines = lens("F", (500, -100), (500, 1100), "vertical", 50, taper=False)
    horizon = graben.model_horizon(
        np.c_[xy, np.where(xy[:, 0] < 500, -25, 25)], lines, extent=[0, 0, 1000, 1000], cell=200
    )
    assert figures.variogram(horizon).data[0].y.tolist() == [0] * 12


def test_the_variogram_of_kriging_has_its_model():
    points = np.random.default_rng(0).uniform(0, (1000, 1000, 10), (40, 3))
    method = {"name": "kriging", "variogram": "exponential", "sill": 8, "range": 300}
    model = trace(figures.variogram(graben.model_horizon(points, cell=200, interpolator=method)), "Model")
    assert model.y == pytest.approx(8 * (1 - np.exp(-3 * model.x / 300)), abs=1e-3)


@pytest.mark.parametrize("theirs", ["spherical", {"curve": [1, 2]}, {"curve": {"lags": [1], "semivariances": ["a"]}}])
def test_a_plugins_own_description_of_a_variogram_does_no_harm(faulted, theirs):
    assert len(figures.variogram(replace(faulted, fit={"found": {"variogram": theirs}})).data) == 1


def test_the_3d_view_keeps_millimetres_in_single_precision(faulted):
    figure = figures.view_3d(faulted, exaggeration=7)
    surface, scene = trace(figure, "top"), figure.layout.scene
    offset = float(scene.xaxis.ticktext[0].replace(",", "")) - scene.xaxis.tickvals[0]
    assert surface.x.dtype == np.float32
    assert np.abs(surface.x.astype(float) + offset - faulted.mesh.vertices[:, 0]).max() < 1e-3
    per_metre = [getattr(scene.aspectratio, k) / np.ptp(getattr(scene, f"{k}axis").range) for k in "xyz"]
    assert np.array(per_metre) / per_metre[0] == pytest.approx([1, 1, 7])


def test_far_picks_do_not_shrink_the_view():
    points = [[0, 0, 0], [100, 0, 1], [0, 100, 2], [100, 100, 2], [9000, 9000, 50]]
    figure = figures.view_3d(graben.model_horizon(points, extent=[0, 0, 100, 100], cell=50))
    assert len(trace(figure, "Picks").x) == 4
    assert np.ptp(figure.layout.scene.xaxis.range) < 110


def test_the_3d_legend_has_each_unit_once(built):
    names = [html.unescape(one.name) for one in figures.view_3d(built.model).data if one.showlegend]
    assert (names.count(UPPER), names.count(LOWER), names.count("Holes")) == (1, 1, 1)


def test_a_section_follows_the_horizon_across_the_faults(faulted):
    corner = faulted.mesh.vertices[:, :2].min(0)
    figure = figures.cross_section(faulted, corner + np.array([[0, 500], [1000, 500]]))
    faults = trace(figure, "Faults")
    assert (np.nanmin(faults.y), np.nanmax(faults.y)) == pytest.approx((-10, 10), abs=0.01)
    line = trace(figure, "top")
    assert line.y[np.isclose(line.x, 350)] == pytest.approx(0, abs=0.01)
    assert np.isnan(line.x).sum() == 3


def test_volumes_are_those_of_the_units_with_their_ranges(built):
    bars, marks = figures.volumes(built.model).data
    assert bars.x == pytest.approx([unit.volume for unit in built.model.seams.units.values()])
    first = built.model.uncertainty.volumes[0]
    assert marks.x[:2].tolist() == [first.p10, first.p90]


@pytest.mark.parametrize("opened", [False, True])
def test_voxel_slices_are_the_planes_of_the_arrays(built, opened):
    model = graben.open_model(built.out) if opened else built.model
    voxels, (east, north, _) = model.voxels, model.voxels.grid.origin
    np.testing.assert_array_equal(figures.voxel_slice(model, at=north + 400).data[0].z, voxels.realizations[0][:, 3].T)
    likely = figures.voxel_slice(model, "most-likely", axis="easting", at=east + 2000)
    np.testing.assert_array_equal(likely.data[0].z, voxels.most_likely[19].T)
    chance = figures.voxel_slice(model, 300, axis="elevation", at=-135)
    np.testing.assert_allclose(chance.data[0].z, 100 * voxels.probabilities[300][:, :, 6].T, atol=0.5)
    np.testing.assert_array_equal(
        figures.voxel_slice(model, "entropy", at=north + 400).data[0].z, voxels.entropy[:, 3].T
    )


def test_each_class_code_falls_in_its_own_colour(built):
    plane = figures.voxel_slice(built.model).data[0]
    stops, colours = zip(*plane.colorscale, strict=True)
    for entry in built.model.voxels.classes:
        above = np.searchsorted(stops, (entry.code - plane.zmin) / (plane.zmax - plane.zmin))
        assert colours[above - 1] == colours[above] == entry.colour


def test_the_objective_has_every_iteration(built):
    drawn = np.concatenate([one.y for one in figures.voxel_objective(built.model).data])
    expected = [step.objective for steps in built.model.voxels.iterations for step in steps]
    assert sorted(drawn[np.isfinite(drawn)]) == pytest.approx(sorted(expected))


def test_the_wrong_hole_stands_out_in_the_validation_figures(built):
    name = next(one.name for one in built.validation.surfaces if one.quantity == "elevation")
    points = figures.validation_plot(built.validation, name, "elevation").data[1]
    assert html.unescape(points.text[-1]) == HOLE
    assert points.y[-1] - points.x[-1] == pytest.approx(-60, abs=10)
    assert figures.validation_map(built.validation, name, "elevation").data[0].marker.color[-1] < -50


def test_the_picture_has_the_units_in_order_and_the_faults_in_red(built):
    pixels = np.asarray(figures.picture(built.model, width=400), int)
    red, green, blue = pixels.transpose(2, 0, 1)
    upper, lower = np.nonzero(blue > red + 30)[0], np.nonzero((green > blue + 30) & (red > green))[0]
    assert pixels.shape[1] == 400
    assert min(len(upper), len(lower)) > 10_000
    assert upper.mean() < lower.mean() - 30
    assert (red > green + 70).sum() > 100


def test_the_picture_spells_chinese_names():
    from matplotlib import font_manager

    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("no CJK font is installed")
    horizon = graben.model_horizon([[0, 0, 0], [100, 0, 2], [0, 100, 5]], cell=50)
    # Boxes for missing characters would make the two alike.
    coal, sand = (figures.picture(replace(horizon, name=name), width=400).tobytes() for name in "煤砂")
    assert coal != sand


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda m, h: figures.structure_map(m), "Name the horizon or unit"),
        (lambda m, h: figures.structure_map(h, "tpo"), 'no horizon or unit "tpo".*top'),
        (lambda m, h: figures.structure_map("out"), "open_model"),
        (lambda m, h: figures.structure_map(h, interval=0), "above zero"),
        (lambda m, h: figures.thickness_map(h), "no thickness of top"),
        (lambda m, h: figures.deviation_map(h), r"Add \[uncertainty\]"),
        (lambda m, h: figures.fault_throws(m, UPPER, "T2"), FAULT),
        (lambda m, h: figures.cross_section(h, [[0, 0], [1, 1]]), "eastings first"),
        (lambda m, h: figures.volumes(h), "no units"),
        (lambda m, h: figures.voxel_slice(h), "no voxels"),
        (lambda m, h: figures.voxel_slice(m, 5), 'no class code "5"'),
        (lambda m, h: figures.voxel_slice(m, axis="z"), "elevation"),
        (lambda m, h: figures.voxel_slice(m, axis="elevation", at=0), "from -200 to -100"),
        (lambda m, h: figures.view_3d(graben.Model()), "nothing to show"),
        (lambda m, h: figures.picture(h, width=10), "from 200 to 4000"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(built, faulted, draw, message):
    with pytest.raises(InputError, match=message):
        draw(built.model, faulted)


@pytest.mark.parametrize(
    ("names", "short"),
    [
        (["Top_Hugin:F_8", "Top_Hugin:F_20"], ["F_8", "F_20"]),
        (["Fault_1", "Fault_2"], ["Fault_1", "Fault_2"]),
        (["North branch"] * 2, ["North branch"] * 2),
        (["F1-a", "F1-b"], ["F1-a", "F1-b"]),
    ],
)
def test_labels_lose_only_whole_words_that_all_share(names, short):
    assert short_names(names) == short
