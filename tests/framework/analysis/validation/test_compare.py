import numpy as np
import pytest

import graben
from graben.cli.demos.tables import write_table
from graben_interfaces import InputError, PluginError
from support.networks import lens
from support.trust import ORIGIN, Waves, horizon_project, scatter, with_vendors

VENDORS = with_vendors()


def project(folder, extra=""):
    xy = scatter(0, 60)
    return horizon_project(folder, {"top": np.c_[xy, Waves(0, 0, 20)(xy)]}, extra=extra)


def test_all_methods_see_the_same_folds_and_a_faulty_one_spoils_nothing(tmp_path):
    path = project(tmp_path)
    path.write_text(path.read_text().replace('"rbf"', '"rbf"\nkernel = "thin-plate"\nthrow_prior = 2'))
    result = graben.compare(path, folds=6, registry=VENDORS)
    rows = result.rows
    (current,), named = [row for row in rows if row.current], {row.method: row for row in rows if not row.current}
    assert set(named) == set(VENDORS.names("interpolator"))
    # One spline in closed form and the other refitted agree only if the folds do.
    assert current.holes.closed_form and not named["spline"].holes.closed_form
    assert current.holes.rmse_m == pytest.approx(named["spline"].holes.rmse_m, 0.01)
    assert current.blocks.rmse_m == pytest.approx(named["spline"].blocks.rmse_m, 0.01)
    assert result.ratios()["spline"] == (pytest.approx(1, 0.01), 1) and list(result.ratios())[-1] == "mean"
    scored = [row.holes.rmse_m for row in rows if row.holes]
    assert scored == sorted(scored) and rows[len(scored) - 1].method == "mean"
    assert "out of order" in named["crashing"].problem and "one error per sample" in named["miscounting"].problem


def test_drift_fields_are_tried_where_there_are_faults(tmp_path):
    walls = lens("F", *np.add(ORIGIN, [(2000, -200), (2000, 3200)]), throw=60, taper=False)
    write_table(
        tmp_path / "f.csv", "fault kind wall x y", [("F", "normal", w.wall, *p[:2]) for w in walls for p in w.points]
    )
    xy = scatter(0, 80)
    xy = xy[np.abs(xy[:, 0] - ORIGIN[0] - 2000) > 20]
    z = Waves(0, 0, 2)(xy) + 30 * np.sign(xy[:, 0] - ORIGIN[0] - 2000)
    path = horizon_project(tmp_path, {"top": np.c_[xy, z]}, extra='faults = "f.csv"\n')
    rows = graben.compare(path, interpolators=["rbf"]).rows
    assert sorted(row.method for row in rows) == ["rbf", "rbf + dislocation", "rbf + fault-potential"]
    assert rows[-1].method == "rbf" and rows[-1].holes.rmse_m > 3 * rows[0].holes.rmse_m


def test_errors(tmp_path):
    with pytest.raises(PluginError, match='Did you mean "kriging"'):
        graben.compare(project(tmp_path), interpolators=["krigging"])
    with pytest.raises(InputError, match="nothing to compare"):
        graben.compare(horizon_project(tmp_path, {"top": np.c_[scatter(0, 2), [1.0, 2.0]]}))
