import json
import shutil

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import graben
from graben_interfaces import InputError, PluginError
from support.trust import ORIGIN, Posted, Waves, horizon_project, scatter, seam_project, with_vendors

VENDORS = with_vendors()


def picks(seed=0, count=40, level=-300.0):
    xy = scatter(seed, count)
    return np.c_[xy, Waves(seed, level, 20, scale=2500)(xy).round(2)]


def spline_errors(xyz, groups):
    errors, xy = np.zeros(len(xyz)), xyz[:, :2] - ORIGIN
    for rows in groups:
        errors[rows] = xyz[rows, 2] - RBFInterpolator(np.delete(xy, rows, 0), np.delete(xyz[:, 2], rows))(xy[rows])
    return errors


@pytest.mark.parametrize(("interpolator", "closed_form"), [("spline", False), ("rbf", True)])
def test_errors_are_those_of_scipy_without_each_hole(tmp_path, interpolator, closed_form):
    xyz = picks(count=20)
    project = horizon_project(tmp_path, {"top": xyz}, interpolator)
    if closed_form:
        project.write_text(project.read_text().replace('"rbf"', '"rbf"\nkernel = "thin-plate"'))
    (surface,) = graben.validate(project, registry=VENDORS).surfaces
    expected = spline_errors(xyz, np.arange(20)[:, None])
    assert surface.points.error_m == pytest.approx(expected, abs=0.05)
    assert (surface.holes.count, surface.holes.folds, surface.holes.closed_form) == (20, 20, closed_form)
    assert surface.holes.rmse_m == pytest.approx(np.sqrt(np.mean(expected**2)), 0.01)
    assert surface.holes.bias_m == pytest.approx(expected.mean(), abs=0.02)


def test_two_blocks_are_the_western_and_eastern_halves(tmp_path):
    xyz = picks()
    (surface,) = graben.validate(horizon_project(tmp_path, {"top": xyz}, "spline"), blocks=2, registry=VENDORS).surfaces
    expected = spline_errors(xyz, np.split(np.argsort(xyz[:, 0]), 2))
    assert surface.blocks.rmse_m == pytest.approx(np.sqrt(np.mean(expected**2)))


def test_refits_are_bounded_and_go_through_the_executor(tmp_path):
    project, posted = horizon_project(tmp_path, {"top": picks(count=120)}, "spline"), Posted()
    result = graben.validate(project, registry=VENDORS, executor=posted)
    assert posted.sizes[:2] == [25, 10] and result.surfaces[0].holes.count == 120
    assert result.summary() == graben.validate(project, registry=VENDORS).summary()
    assert graben.validate(project, folds=4, registry=VENDORS).surfaces[0].holes.folds == 4


def test_the_picks_of_one_hole_leave_together(tmp_path):
    xyz = picks(count=12)
    xyz = np.vstack([xyz, xyz[:1] - (15, 0, 0.5)])
    names = [f"zk{k}" for k in range(12)] + ["ZK 0"]
    project = horizon_project(tmp_path, {"top": xyz}, "spline", holes={"top": names})
    (surface,) = graben.validate(project, registry=VENDORS).surfaces
    assert surface.points.error_m == pytest.approx(spline_errors(xyz, [[0, 12], *([k] for k in range(1, 12))]))


@pytest.mark.parametrize("interpolator", ["rbf", "kriging", "spline"])
def test_a_wrong_collar_ranks_first_and_its_neighbours_are_cleared(tmp_path, interpolator):
    upper = picks(1)
    wrong = np.hypot(*(upper[:, :2] - upper[:, :2].mean(0)).T).argmin()
    upper[wrong, 2] -= 100
    lower = (upper - (0.03, 0, 60))[::-1]
    names = {"lower": [f"H{k}" for k in range(40)][::-1]}
    project = horizon_project(tmp_path, {"upper": upper, "lower": lower}, interpolator, holes=names)
    result = graben.validate(project, registry=VENDORS)
    assert len(result.holes) == 40
    assert [hole.hole for hole in result.holes if hole.suspicious] == [f"H{wrong}"]
    assert result.holes[0].error_m == pytest.approx(-100, abs=10)
    assert "2 of 2 surfaces" in result.holes[0].note and "too low" in result.holes[0].note
    assert np.sort(np.abs(result.surfaces[0].points.error_m))[-2] > 30  # a neighbour, dragged along


def test_several_wrong_holes_are_all_found(tmp_path):
    xyz = picks(2, 150)
    inner = np.argsort(np.hypot(*(xyz[:, :2] - xyz[:, :2].mean(0)).T))[[0, 1, 30, 60]]
    xyz[inner, 2] += (300, -60, 50, -50)
    holes = graben.validate(horizon_project(tmp_path, {"top": xyz})).holes
    assert {hole.hole for hole in holes[:4]} == {f"0.csv, row {row + 2}" for row in inner}
    assert holes[3].suspicious and holes[3].score > 10 * holes[4].score


@pytest.mark.parametrize("surface", [Waves(3, 0, 20), lambda xy: 0.01 * (xy - ORIGIN)[:, 0]])
def test_sound_holes_are_not_suspected(tmp_path, surface):
    xy = scatter(3, 100)
    assert not graben.validate(horizon_project(tmp_path, {"top": np.c_[xy, surface(xy)]})).holes[0].suspicious


@pytest.mark.parametrize("interpolator", ["rbf", "kriging"])
def test_j912_ranks_first_in_the_published_picks(tmp_path, shared_data, interpolator):
    shutil.copy(shared_data / "china_coal_23holes" / "地层坐标_CGCS2000.xlsx", tmp_path / "picks.xlsx")
    text = f'xy = "north-east"\ninterpolator = "{interpolator}"\n'
    for name in ("地表层", "煤3-1", "煤4-2", "煤5-2", "煤5-3"):
        text += (
            f'[[horizons]]\nname = "{name}"\npoints = {{ file = "picks.xlsx", where = {{ "地层名称" = "{name}" }} }}\n'
        )
    (tmp_path / "project.toml").write_text(text, encoding="utf-8")
    first, second, *rest = graben.validate(tmp_path / "project.toml").holes
    assert (first.easting, first.northing, len(rest)) == (37426012.92, 4305015.67, 21)
    assert first.error_m == pytest.approx(-108.6, abs=3) and first.score > 3 * second.score


@pytest.mark.parametrize("interpolator", ["rbf", "spline"])
def test_a_mistyped_thickness_is_found_beside_a_washout(tmp_path, interpolator):
    xy, field = scatter(4, 70), Waves(4, 1.5, 1.5, scale=2000)
    widths = field(xy)
    assert 5 < (widths < 0).sum() < 40
    wrong = np.flatnonzero(widths > 1)[np.hypot(*(xy - xy.mean(0))[widths > 1].T).argmin()]
    widths[wrong] += 9
    project = seam_project(tmp_path, xy, lambda _: widths, interpolator=interpolator)
    result = graben.validate(project, folds=10, registry=VENDORS)
    floor, thickness = result.surfaces
    assert (floor.name, floor.holes.count) == ("M floor", (widths > 0.005).sum())
    assert (thickness.name, thickness.quantity, thickness.holes.count) == ("M", "thickness", 70)
    assert (thickness.points.observed - thickness.points.error_m >= 0).all()
    assert (result.holes[0].hole, result.holes[0].suspicious) == (f"H{wrong}", True)
    assert result.holes[0].error_m == pytest.approx(9, abs=1)


def test_folds_that_cannot_be_fitted_are_reported(tmp_path):
    result = graben.validate(horizon_project(tmp_path, {"top": picks(count=6)}, "spline"), registry=VENDORS)
    assert result.surfaces[0].holes.count == 6 and result.surfaces[0].blocks is None
    assert "6 of 6 picks have no error" in result.warnings[-1]
    json.dumps(result.summary(), allow_nan=False)


def test_too_few_holes(tmp_path):
    result = graben.validate(horizon_project(tmp_path, {"top": picks(), "deep": picks(count=2)}))
    assert [surface.name for surface in result.surfaces] == ["top"]
    assert any("deep elevation: it is not cross-validated" in warning for warning in result.warnings)
    with pytest.raises(InputError, match="nothing to leave out"):
        graben.validate(horizon_project(tmp_path, {"deep": picks(count=2)}))


def test_bad_arguments_and_bad_plugins_are_named(tmp_path):
    project = horizon_project(tmp_path, {"top": picks()}, "miscounting")
    with pytest.raises(InputError, match="folds: 1"):
        graben.validate(project, folds=1)
    with pytest.raises(PluginError, match="one error per sample"):
        graben.validate(project, registry=VENDORS)


def test_each_section_of_a_voxel_model_is_left_out(tmp_path):
    layers = np.repeat([[0] * 5 + [1] * 7], 16, axis=0)
    text = "[voxels]\norigin = [0, 0, 0]\ncell = [1, 1, 1]\nshape = [16, 16, 12]\n"
    for number, x in enumerate((2.5, 8.5, 13.5)):
        np.save(tmp_path / f"s{number}.npy", layers)
        text += f'[[voxels.sections]]\nfile = "s{number}.npy"\nstart = [{x}, 0]\nend = [{x}, 16]\n'
    (tmp_path / "project.toml").write_text(text)
    scores = graben.validate(tmp_path / "project.toml", tmp_path / "out").sections["scores"]
    assert [score["cells"] for score in scores] == [192] * 3 and min(score["accuracy"] for score in scores) > 0.8
    assert json.loads((tmp_path / "out/validation.json").read_text())["sections"]["scores"] == scores
    with pytest.raises(InputError, match="nothing to leave out"):
        graben.validate(tmp_path / "project.toml", sections=False)
