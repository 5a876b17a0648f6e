import csv
import json

import numpy as np
import pytest

import graben
from graben.cli.demos.tables import ORIGIN as MINE_ORIGIN
from graben_interfaces import InputError
from support import coalfields
from support.trust import ORIGIN, Posted, Waves, horizon_project, scatter, seam_project, true_volume, with_vendors

VENDORS = with_vendors()
ASKED = "[uncertainty]\nrealizations = 60\n"
VOLUMES_ONLY = ASKED + "maps = false\n"
PANEL = (500, 500, 1700, 1500)


def sampled(field, xy):
    return np.c_[xy, field(xy)]


def held(deviations, modelled, truth):
    single = np.array([len(z) == len(sd) == 1 for z, sd in zip(modelled, deviations, strict=True)])
    z, sd = (np.array([column[row][0] for row in np.flatnonzero(single)]) for column in (modelled, deviations))
    return np.mean(np.abs(z - truth[single]) <= 1.645 * sd)


def test_a_default_build_has_none(tmp_path):
    assert graben.build(horizon_project(tmp_path, {"top": sampled(Waves(0, 0, 9), scatter(0, 20))})).uncertainty is None


@pytest.mark.parametrize("interpolator", ["rbf", "kriging", "spline", "overconfident"])
def test_the_90_percent_interval_holds_the_truth_with_any_interpolator(tmp_path, interpolator):
    shares = []
    for seed in range(2):
        field, holes, probes = Waves(seed, -300, 20, 1.0, count=400), scatter(seed, 200), scatter(99, 1500)
        project = horizon_project(tmp_path, {"top": sampled(field, holes)}, interpolator, ASKED, cell=50)
        model = graben.build(project, registry=VENDORS)
        (deviation,) = model.uncertainty.maps
        shares.append(held(deviation.at(probes), model.horizons["top"].elevations(probes), field(probes)))
        assert np.concatenate(deviation.at(holes)).max() < 0.02 * np.median(deviation.values)
    assert 0.85 <= np.mean(shares) <= 0.95
    (source,) = deviation.sources.values()
    assert source.own_variance == (interpolator != "spline") and "cross-validation" in deviation.note
    if interpolator == "overconfident":
        assert source.factor > 100 and source.held_before < 0.05 and f"times {source.factor:,.0f}" in deviation.note


def test_ranges_of_volume_hold_the_truth_about_eight_times_in_ten(tmp_path):
    scores = []
    for seed in range(8):
        field = Waves(seed, 2, 1.5)
        project = seam_project(
            tmp_path, scatter(seed, 40), field, None, "spline", VOLUMES_ONLY, {"panel": PANEL}, "min_thickness = 1.2"
        )
        for one in graben.build(project, registry=VENDORS).uncertainty.volumes:
            truth = true_volume(field, *[PANEL] * bool(one.polygon), cutoff=one.min_thickness, count=50)
            scores.append((truth - one.p50) / (one.p90 - one.p10) * 2.563)
    assert len(scores) == 32 and 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_results_are_seeded_written_and_saved(tmp_path):
    boxes = {"panel": PANEL, "=away": (9000, 0, 9100, 100)}
    project = seam_project(tmp_path, scatter(0, 30), Waves(0, 2, 1.5), None, "rbf", ASKED, boxes, "min_thickness = 1.2")
    project.write_text(project.read_text() + '[output]\nformats = "zmap"\n')
    out = tmp_path / "out"
    model = graben.build(project, out)
    ranges = {(one.polygon, one.min_thickness): one for one in model.uncertainty.volumes}
    whole = ranges[None, 0]
    assert whole.built == pytest.approx(model.seams.units["M"].volume) and whole.p10 < whole.built < whole.p90
    assert (ranges[None, 1.2].realizations < whole.realizations).all()
    assert (ranges["panel", 0].realizations < whole.realizations).all() and ranges["=away", 0].p90 == 0

    summary = json.loads((out / "summary.json").read_text())["uncertainty"]
    row = next(csv.DictReader((out / "tables/volume-ranges.csv").read_text().splitlines()))
    assert float(row["p90_t"]) == pytest.approx(1.5 * whole.p90) and summary["volumes"][0]["p10_m3"] == whole.p10
    assert [(one["name"], one["quantity"]) for one in summary["maps"]] == [("M", "floor"), ("M", "thickness")]
    assert (out / "tables/M-thickness-sd.csv").is_file() and list(out.glob("grids/M-thickness-sd*"))
    assert graben.open_model(out).uncertainty.summary() == summary

    assert (graben.build(project, executor=Posted()).uncertainty.volumes[0].realizations == whole.realizations).all()
    project.write_text(project.read_text().replace("realizations", "seed = 2\nrealizations"))
    assert not np.isin(graben.build(project).uncertainty.volumes[0].realizations, whole.realizations).any()


def test_more_holes_narrow_the_range_and_a_washout_stays_empty(tmp_path):
    def thickness(xy):
        return Waves(0, 0, 0.3)(xy) + (xy[:, 0] - xy.min(0)[0] - 1500) / 400

    widths = []
    for count in (25, 200):
        boxes = {"washout": (0, 0, 500, 3000)}
        project = seam_project(tmp_path, scatter(0, count), thickness, extra=VOLUMES_ONLY, boxes=boxes)
        whole, washout = graben.build(project).uncertainty.volumes
        widths.append(whole.p90 - whole.p10)
    assert widths[1] < widths[0] / 2 and washout.p90 == 0


def test_the_error_of_an_eroded_floor_counts(tmp_path):
    """The thickness is the same in every hole, so all doubt comes from where the seam meets the ground."""
    floor, xy = Waves(1, -5, 6, scale=700), scatter(1, 60)
    ranges = []
    for stack in ("", 'topography = "collars"'):
        project = seam_project(tmp_path, xy, lambda at: 0 * at[:, 0] + 4, floor, extra=VOLUMES_ONLY, stack=stack)
        ranges += graben.build(project, executor=Posted()).uncertainty.volumes
    truth = true_volume(lambda at: np.clip(-floor(at), 0, 4))
    assert ranges[1].p90 - ranges[1].p10 > 0.002 * truth
    assert abs(ranges[1].p50 - truth) < 1.5 * (ranges[1].p90 - ranges[1].p10)


def test_horizons_through_the_same_holes_err_alike(tmp_path):
    structure, thickness, ranges = Waves(0, -300, 15), Waves(1, 80, 1), []
    for holes in (scatter(0, 80), scatter(1, 80)):
        base = sampled(structure, scatter(0, 80))
        top = sampled(lambda xy: structure(xy) + thickness(xy), holes)
        zone = '[[units]]\nname = "zone"\ntop = "top"\nbase = "base"\n'
        model = graben.build(horizon_project(tmp_path, {"top": top, "base": base}, extra=zone + ASKED, cell=80))
        (one,), deviation = model.uncertainty.volumes, model.uncertainty.maps[-1]
        assert abs(one.p50 - true_volume(thickness)) < 1.5 * (one.p90 - one.p10)
        ranges.append((one.p90 - one.p10, np.median(deviation.values)))
    assert (np.multiply(ranges[0], 5) < ranges[1]).all()


def test_faulted_seams(tmp_path):
    field = coalfields.random_field(3, faults=3)
    model = graben.build(coalfields.write_project(tmp_path, field, holes=50, extra=ASKED))
    assert [(one.name, one.quantity) for one in model.uncertainty.maps] == [
        (seam, quantity) for seam in ("S1", "S2") for quantity in ("floor", "thickness")
    ]
    floor = model.uncertainty.maps[0]
    errors = field.height_above_floors(floor.mesh.vertices - MINE_ORIGIN)[0][:, 0]
    assert 0.75 < np.mean(np.abs(errors) <= 1.645 * floor.values + 0.02) < 0.99
    for seam, one in enumerate(model.uncertainty.volumes):
        assert one.p10 < one.p50 < one.p90 and one.p50 == pytest.approx(coalfields.true_volume(field, seam), 0.03)


def test_a_constant_thickness_has_no_spread_and_few_holes_give_a_warning(tmp_path):
    def project(count):
        return seam_project(tmp_path, scatter(0, count), lambda xy: 0 * xy[:, 0] + 2, extra=ASKED)

    (one,) = graben.build(project(12)).uncertainty.volumes
    assert one.p10 == pytest.approx(24e6) == one.p90
    model = graben.build(project(4), tmp_path / "out")
    assert model.uncertainty.volumes == model.uncertainty.maps == ()
    assert any("M thickness: no uncertainty is given" in warning for warning in model.warnings)


def test_too_few_realizations_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"uncertainty\.realizations: 3 are too few"):
        graben.build(seam_project(tmp_path, scatter(0, 9), Waves(0, 3, 1), extra="[uncertainty]\nrealizations = 3"))


@pytest.mark.parametrize("layout", ["twins", "lines"])
def test_clustered_picks_do_not_distort_the_calibration(tmp_path, layout):
    field, probes, rng = Waves(5, -300, 20, 1.0, count=400), scatter(99, 1500), np.random.default_rng(0)
    lines = ORIGIN + np.stack(np.meshgrid(np.arange(0, 4001, 40.0), np.arange(0, 3001, 500.0)), -1).reshape(-1, 2)
    xy = lines if layout == "lines" else np.vstack([scatter(5, 100), scatter(5, 100) + 30])
    picks = np.c_[xy, field(xy) + rng.normal(0, 0.3, len(xy))]
    model = graben.build(horizon_project(tmp_path, {"top": picks}, "overconfident", ASKED, cell=50), registry=VENDORS)
    (deviation,) = model.uncertainty.maps
    assert 0.8 < held(deviation.at(probes), model.horizons["top"].elevations(probes), field(probes)) < 0.98


def test_the_edges_of_sharp_washouts_are_uncertain(tmp_path):
    def thickness(xy):
        return 3.0 * (Waves(2, 0.8, 1, 2.5, 600)(xy) > 0)

    (one,) = graben.build(seam_project(tmp_path, scatter(2, 60), thickness, extra=VOLUMES_ONLY)).uncertainty.volumes
    assert one.p90 - one.p10 > 0.03 * one.p50 and abs(one.p50 - true_volume(thickness)) < 1.5 * (one.p90 - one.p10)


def test_the_map_is_higher_where_the_ground_is_rougher(tmp_path):
    def field(xy):
        return Waves(6, 0, 10, 1.0, 500, 400)(xy) * (1.1 + np.tanh((xy[:, 0] - ORIGIN[0] - 2000) / 300))

    model = graben.build(horizon_project(tmp_path, {"top": sampled(field, scatter(6, 250))}, extra=ASKED, cell=50))
    (deviation,), probes = model.uncertainty.maps, scatter(99, 2000)
    west, east = (probes[side * (probes[:, 0] - ORIGIN[0] - 2000) > 700] for side in (-1, 1))
    assert np.median(deviation.at(east)) > 3 * np.median(deviation.at(west)) and "raised where" in deviation.note
    assert 0.85 <= held(deviation.at(probes), model.horizons["top"].elevations(probes), field(probes)) <= 0.95
