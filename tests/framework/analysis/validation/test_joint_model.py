import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import graben
from graben.cli.demos.tables import write_table
from support.trust import ORIGIN, Posted, Waves, horizon_project, scatter, true_volume

ZONE = '[[units]]\nname = "zone"\ntop = "top"\nbase = "base"\n'
STRUCTURE, THICKNESS = Waves(0, -300, 30, scale=1500), Waves(1, 60, 2, scale=2500)


def rows_of(result):
    return {(surface.name, surface.quantity): surface for surface in result.surfaces}


def spline_errors(xy, z):
    xy, rows = xy - ORIGIN, range(len(z))
    return np.array([z[i] - RBFInterpolator(np.delete(xy, i, 0), np.delete(z, i))(xy[[i]])[0] for i in rows])


def zone_project(folder, top_xy, base_xy, wrong=0.0, extra=""):
    top, base = np.c_[top_xy, STRUCTURE(top_xy)], np.c_[base_xy, STRUCTURE(base_xy) - THICKNESS(base_xy)]
    base[0, 2] += wrong
    return horizon_project(folder, {"top": top.round(3), "base": base.round(3)}, extra=ZONE + extra)


def logged_project(folder, xy, logs, units):
    """Vertical holes from elevation 0. `logs` holds each hole's rows of from, to and unit."""
    write_table(folder / "collars.csv", "hole x y z", [(f"H{k}", *place, 0.0) for k, place in enumerate(xy)])
    write_table(
        folder / "logs.csv", "hole from to unit", [(f"H{k}", *row) for k, log in enumerate(logs) for row in log]
    )
    text = f"[grid]\nextent = {[*ORIGIN.tolist(), *(ORIGIN + np.array([4000, 3000])).tolist()]}\ncell = 200\n"
    (folder / "project.toml").write_text(f'{text}[boreholes]\ncollars = "collars.csv"\nintervals = "logs.csv"\n{units}')
    return folder / "project.toml"


def test_both_horizons_of_a_zone_get_the_errors_of_a_model_without_the_hole(tmp_path):
    xy = scatter(0, 14)
    project = zone_project(tmp_path, xy, xy)
    rows = rows_of(result := graben.validate(project))
    assert set(rows) == {("top", "elevation"), ("base", "elevation"), ("zone", "thickness")}
    for name, z in (("top", STRUCTURE(xy)), ("base", STRUCTURE(xy) - THICKNESS(xy))):
        assert rows[name, "elevation"].points.error_m == pytest.approx(spline_errors(xy, z), abs=2)
    assert graben.validate(project, executor=Posted()).summary() == result.summary()
    assert {row.name for row in graben.compare(project, interpolators=["rbf"]).rows} > {"zone"}


def test_a_horizon_in_few_wells_is_scored_with_the_help_that_the_build_has(tmp_path):
    wells = scatter(1, 10)
    base = rows_of(graben.validate(zone_project(tmp_path, scatter(0, 400), wells)))["base", "elevation"]
    alone = spline_errors(wells, STRUCTURE(wells) - THICKNESS(wells))
    assert base.holes.count == 10 and not base.holes.closed_form
    assert 0.2 < base.holes.rmse_m < np.sqrt(np.mean(alone**2)) / 3


def test_a_wrong_pick_of_a_dependent_horizon_ranks_first(tmp_path):
    xy = scatter(0, 30)
    xy = xy[np.argsort(np.hypot(*(xy - xy.mean(axis=0)).T))]
    worst, *others = graben.validate(zone_project(tmp_path, xy, xy, wrong=-150), folds=10).holes
    assert worst.suspicious and (worst.easting, worst.northing) == pytest.approx(xy[0])
    assert not any(hole.suspicious for hole in others)


def test_the_floor_on_which_all_holes_stop_is_validated(tmp_path):
    xy = ORIGIN + 500 + 900 * np.indices((4, 3)).reshape(2, -1).T
    depths = -STRUCTURE(xy).round(2)
    logs = [
        [(0, d - 30, "rock"), (d - 30, d - 28, "rock" if k > 3 else "M4"), (d - 28, d - 6, "rock"), (d - 6, d, "M6")]
        for k, d in enumerate(depths)
    ]
    project = logged_project(tmp_path, xy, logs, '[[units]]\nname = "M4"\n[[units]]\nname = "M6"\n')
    floor = rows_of(graben.validate(project))["M6 floor", "elevation"]
    assert floor.points.error_m == pytest.approx(spline_errors(xy, -depths), abs=0.05)


def test_a_seam_with_splits_has_the_errors_of_both(tmp_path):
    xy, upper, lower = scatter(0, 40), Waves(2, 2, 0.4), Waves(3, 3, 0.5)
    logs = [
        [(0, 100 - a, "rock"), (100 - a, 100, "Ma"), (100, 103, "rock"), (103, 103 + b, "Mb"), (103 + b, 150, "rock")]
        for a, b in zip(upper(xy).round(2), lower(xy).round(2), strict=True)
    ]
    units = '[[units]]\nname = "M"\nsplits = ["Ma", "Mb"]\n[uncertainty]\nrealizations = 40\n'
    uncertainty = graben.build(logged_project(tmp_path, xy, logs, units)).uncertainty
    seam, *splits = uncertainty.volumes
    assert [one.unit for one in uncertainty.volumes] == ["M", "Ma", "Mb"]
    assert seam.realizations == pytest.approx(sum(split.realizations for split in splits))
    assert abs(seam.p50 - true_volume(lambda at: upper(at) + lower(at))) < 1.5 * (seam.p90 - seam.p10)
    (thickness,) = (one for one in uncertainty.maps if one.name == "M")
    assert set(thickness.sources) == {"Ma thickness", "Mb thickness"}


def test_a_zone_between_two_structures_has_a_range_that_holds_its_volume(tmp_path):
    xy = scatter(0, 50)
    project = zone_project(tmp_path, xy, xy, extra="[uncertainty]\nrealizations = 40\n")
    own_method = 'interpolator = { name = "rbf", degree = 1 }\npoints'  # so that each horizon is fitted by itself
    project.write_text(project.read_text().replace("points", own_method))
    uncertainty = graben.build(project, executor=Posted()).uncertainty
    (zone,) = uncertainty.volumes
    assert abs(zone.p50 - true_volume(THICKNESS)) < 1.5 * (zone.p90 - zone.p10) < 0.03 * zone.p50
    assert [(one.name, one.quantity) for one in uncertainty.maps][-1] == ("zone", "thickness")


def test_a_cover_stays_absent_at_a_hole_that_starts_in_rock(tmp_path):
    xy = ORIGIN + 500 + 900 * np.indices((4, 3)).reshape(2, -1).T
    logs = [[(0, 20, "sand"), (20, 50, "rock")]] * 4 + [[(0, 50, "rock")]] + [[(0, 20, "sand"), (20, 50, "rock")]] * 7
    units = '[stack]\ntopography = "collars"\n[[units]]\nname = "sand"\n[[units]]\nname = "rock"\n'
    sand = graben.build(logged_project(tmp_path, xy, logs, f"{units}[uncertainty]\nrealizations = 40\n")).uncertainty
    everywhere = 20 * 4000 * 3000
    assert sand.volumes[0].p10 < sand.volumes[0].p50 < 0.98 * everywhere
