import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import graben
from graben.analysis.resources.properties import preston_sanders
from graben_interfaces import InputError, Interpolator, Surface
from support.layer_cake import GRID, units, write_fault
from support.resources import build, tonnes

RESOURCES = '[resources]\nqualities = ["ash"]\n'


def test_density_is_averaged_by_length_and_ash_by_mass(tmp_path):
    model = build(tmp_path, RESOURCES, lambda x, y, unit: [(1.3, 10), (1.9, 50)])
    found = model.summary()["resources"]["A"]
    assert (found["tonnes"], found["volume_m3"], model.warnings) == (3_200_000, 2_000_000, ())
    assert found["qualities"] == {"ash": pytest.approx((1.3 * 10 + 1.9 * 50) / 3.2)}


def test_tonnes_use_the_local_density_and_the_mean_ash_is_over_those_tonnes(tmp_path):
    def wedge(x, y):
        return [("A", 1 + x / 500, 0)]

    model = build(tmp_path, RESOURCES, lambda x, y, unit: [(1.3 + x / 2500, 10 + x / 50)], wedge)
    x = np.arange(0.5, 1000)
    mass = 1000 * (1 + x / 500) * (1.3 + x / 2500)
    [total] = model.resources.statement()
    assert total["tonnes"] == pytest.approx(mass.sum(), rel=3e-4)
    assert total["qualities"]["ash"] == pytest.approx(np.average(10 + x / 50, weights=mass), abs=0.02)


def test_preston_sanders_gives_the_published_density_and_the_tonnes_follow(tmp_path):
    assert preston_sanders(np.array(1.36), 17.55, 42.25) == pytest.approx(1.2276, abs=5e-5)
    text = "[resources]\nqualities = []\nin_situ_moisture = 42.25\n"
    model = build(tmp_path, text, lambda x, y, unit: [(1.36, 17.55)], names="density moisture")
    assert tonnes(model, "seam")["A"] == pytest.approx(2e6 * 1.2276, rel=5e-5)


def test_an_intercept_that_is_sampled_too_little_is_named_and_not_used(tmp_path):
    def results(x, y, unit):
        return [(1.4, 60), (1.4, "")] if (x, y) == (500, 500) else [(1.4, 20)]

    model = build(tmp_path, RESOURCES, results)
    assert model.resources.statement()[0]["qualities"]["ash"] == pytest.approx(20)
    assert len(model.warnings) == 1 and "under 80% of A is sampled in H12" in model.warnings[0]
    model = build(tmp_path, RESOURCES + "min_sampled = 0.5\n", results)
    assert model.resources.statement()[0]["qualities"]["ash"] > 21 and not model.warnings


@pytest.mark.parametrize(("limit", "parting"), [(0, 0), (0.6, 0.5), (5, 4.5)])
def test_logged_partings_are_never_coal_and_only_thin_ones_add_to_the_thickness(tmp_path, limit, parting):
    def beds(x, y):
        return [("A", 7.5, 7), ("A", 3, 2), ("A", 1.5, 0)]

    model = build(tmp_path, RESOURCES + f"max_parting = {limit}\n", lambda x, y, unit: [(1.4, 20)], beds)
    [total] = model.resources.statement()
    assert [total[key] for key in ("tonnes", "volume_m3", "parting_m3")] == [4_200_000, 3_000_000, 1e6 * parting]
    assert total["mean_true_thickness_m"] == pytest.approx(3 + parting)


def test_a_spline_that_overshoots_stays_in_range_and_its_errors_are_those_of_scipy(tmp_path):
    xy = GRID + np.random.default_rng(1).uniform(-60, 60, GRID.shape).round()
    ash = np.where(xy[:, 0] < 400, 2.0, 98.0)
    model = build(tmp_path, RESOURCES, lambda x, y, unit: [(1.4, 2 if x < 400 else 98)], xy=xy)
    mapped = model.resources.map("A", "ash")
    plain = RBFInterpolator(xy, ash)(mapped.lattice.nodes)
    assert plain.min() < 0 and plain.max() > 100
    assert np.nanmin(mapped.values) >= 0 and np.nanmax(mapped.values) <= 100
    left_out = [RBFInterpolator(np.delete(xy, k, 0), np.delete(ash, k))(xy[[k]])[0] for k in range(len(xy))]
    errors = ash - np.clip(left_out, 1, 100)
    found = model.summary()["resources"]["A"]["cross_validation"]["A"]["ash"]
    assert found["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=0.02)


class _Level(Surface):
    def __init__(self, value):
        self.value = value

    def predict(self, sites):
        return np.full(len(sites), self.value)


class Highest(Interpolator):
    def fit(self, samples, context):
        return _Level(samples.values.max())


def test_a_quality_takes_any_interpolator(tmp_path):
    build(tmp_path, RESOURCES, lambda x, y, unit: [(1.3 + x / 2500, 10 + x / 50)])
    project = tmp_path / "project.toml"
    project.write_text(project.read_text().replace('["ash"]', '[{ name = "ash", interpolator = "highest" }]'))
    registry = graben.Registry.installed()
    registry.register("highest", Highest)
    found = graben.build(project, registry=registry).summary()["resources"]["A"]
    assert (found["qualities"]["ash"], found["density"]) == pytest.approx((28, 1.5))
    assert found["cross_validation"]["A"]["ash"]["bias"] == pytest.approx(-8)


def test_each_sheet_of_a_thrust_has_its_own_ash(tmp_path):
    write_fault(tmp_path / "thrust.csv", foot=(620, 0), hanging=(380, 40), kind="reverse")

    def sheets(x, y):
        return [("A", 42, 40)] * bool(x > 380) + [("A", 2, 0)] * bool(x < 620)

    seams = units("A", A='faults = "thrust.csv"')
    build(tmp_path, RESOURCES, lambda x, y, unit: [(1.5, 20)], sheets, seams)
    samples = tmp_path / "samples.csv"
    samples.write_text(samples.read_text().replace("60.0,1.5,20", "60.0,1.5,30"))
    model = graben.build(tmp_path / "project.toml")
    [ply] = model.resources.plies["A"]
    assert ply.at(np.array([[500.0, 500, 1], [500, 500, 41]]))["ash"] == pytest.approx([20, 30], abs=0.2)
    [total] = model.resources.statement()
    assert total["tonnes"] == pytest.approx(1.5 * 2 * 1240 * 1000, rel=0.005)
    assert total["qualities"]["ash"] == pytest.approx(25, abs=0.2)


def test_a_sampled_seam_without_a_density_is_refused_and_others_are_passed_over(tmp_path):
    def two(x, y):
        return [("Cover", 100, 90), ("A", 2, 0)]

    seams = units("Cover", "A")
    model = build(tmp_path, "", lambda x, y, unit: [(1.4, 20)] * (unit == "A"), two, seams)
    assert list(model.summary()["resources"]) == ["A"] and [one.name for one in model.resources.qualities] == ["ash"]
    with pytest.raises(InputError, match="A has no density"):
        build(tmp_path, RESOURCES, lambda x, y, unit: [(20,)] * (unit == "A"), two, seams, names="ash")
    unasked = build(tmp_path, "", lambda x, y, unit: [(20,)] * (unit == "A"), two, seams, names="ash")
    assert unasked.resources is None and any("A has no density" in warning for warning in unasked.warnings)
