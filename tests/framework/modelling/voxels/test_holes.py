import numpy as np
import pytest

import graben
from graben.modelling.voxels.scores import reliability
from graben_interfaces import InputError
from support.voxel_holes import write_logs


def layered(folder, keys="", thin=()):
    """Nine holes on a slope: sand, on clay from 4 m below 0."""
    logs = [
        (x, y, z := x / 20, [*thin, (thin[-1][1] if thin else 0, z + 4, "sand"), (z + 4, z + 10, "clay")])
        for x in (5, 45, 95)
        for y in (5, 45, 95)
    ]
    grid = "origin = [0, 0, -10]\ncell = [10, 10, 1]\nshape = [10, 10, 16]"
    (folder / "project.toml").write_text(f"{write_logs(folder, logs)}[voxels]\n{grid}\n{keys}\n", encoding="utf-8")
    return folder / "project.toml"


def test_holes_alone_go_to_the_plurigaussian_under_the_collars(tmp_path):
    graben.build(layered(tmp_path, 'topography = "collars"\nrealizations = 2'), tmp_path / "out")
    voxels = graben.open_model(tmp_path / "out").voxels
    assert voxels.simulator["name"] == "plurigaussian" and voxels.reliability.cells > 50
    assert (voxels.realizations[0][:, 5] != 255).sum(axis=1).tolist() == [10, 11, 11, 12, 12, 13, 13, 14, 14, 15]
    assert "The spread was calibrated" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_holes_are_left_out_and_simulators_ranked(tmp_path):
    project = layered(tmp_path)
    graben.build(project, tmp_path / "out")
    scores = graben.validate(project, tmp_path / "out", folds=2).voxel_holes
    assert (scores["holes"], scores["folds"], scores["level_brier"]) == (9, 2, 0) and scores["accuracy"] > 0.95
    rows = graben.compare(project, tmp_path / "out", folds=2).simulators
    assert {row["simulator"]: row["current"] for row in rows} == {"plurigaussian": True, "gosim": False}
    assert rows[0]["scores"]["brier"] <= rows[1]["scores"]["brier"]
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "9 holes left out" in page and "Simulators on the same folds" in page


def test_beds_that_are_too_thin_for_the_cells_are_named(tmp_path):
    warnings = graben.build(layered(tmp_path, thin=[(0, 2.0, "sand"), (2.0, 2.4, "peat")])).warnings
    assert any("peat are too thin" in warning for warning in warnings)


def test_collars_need_boreholes(tmp_path):
    (tmp_path / "project.toml").write_text('[voxels]\ntopography = "collars"\n', encoding="utf-8")
    with pytest.raises(InputError, match="needs the collars"):
        graben.build(tmp_path / "project.toml")


def test_an_ensemble_drawn_like_the_truth_is_reliable():
    rng = np.random.default_rng(1)
    truth, *members = (rng.random((41, 20_000)) < rng.random(20_000)).astype(np.uint8)
    found = reliability([(truth, np.array(members))])
    assert (found.error, found.spread, found.brier) == pytest.approx((1 / 3, 1 / 3, 1 / 6), abs=0.01)
    assert found.observed == pytest.approx(found.forecast, abs=0.05)
