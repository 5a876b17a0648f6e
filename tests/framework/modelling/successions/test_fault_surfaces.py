"""Units and zones cut by faults that are given as sticks. The truth is rigid blocks, known at every point."""

from math import inf

import numpy as np
import pytest

import graben
from graben.cli.demos.tables import write_table
from support.coalfields import open_edges
from support.layer_cake import (
    in_blocks,
    log,
    scattered,
    share_right,
    statuses,
    units,
    volumes,
    volumes_of,
    write,
    write_sticks,
)

STICKS = '[stack]\nfault_surfaces = "sticks.csv"\n'
SEAMS = [("A", 34, 30), ("B", 3, 0)]
ALONG = np.linspace(-100, 1100, 13)
HOLES = scattered(9)


def sticks(x_at, low=-80, high=90):
    """On a fault that strikes north. x_at(y, z): where it lies."""
    return [[(x_at(y, z), y, z) for z in np.linspace(high, low, 7)] for y in ALONG]


def build(folder, beds, faults, text="", holes=HOLES, cell=50):
    write_sticks(folder / "sticks.csv", **faults)
    project = write(folder, beds, STICKS + text + units("A", "B"), holes, collar=lambda x, y: 300.0)
    project.write_text(project.read_text().replace("cell = 50", f"cell = {cell}"))
    return graben.build(project)


def assert_true_to(model, beds, share=0.97, volume=0.01):
    assert model.warnings == ()
    assert share_right(model, beds) >= share
    assert volumes(model) == pytest.approx(volumes_of(beds), rel=volume)
    assert all(open_edges(unit.solid) == 0 for unit in model.seams.units.values())


def one_fault(height, rise, levels=SEAMS):
    return in_blocks(levels, lambda x, y: [(rise, inf, height(x, y)), (0, height(x, y), -inf)])


@pytest.mark.parametrize("interpolator", ["rbf", "kriging"])
@pytest.mark.parametrize(("run", "rise"), [(0.6, -20), (2.0, 20)], ids=["normal", "thrust"])
def test_the_cutoffs_of_every_unit_come_from_the_sticks(tmp_path, run, rise, interpolator):
    beds = one_fault(lambda x, y: (500 - x) / run, rise)
    text = f'[interpolator]\nname = "{interpolator}"\n'
    model = build(tmp_path, beds, {"F": sticks(lambda y, z: 500 - run * z)}, text)

    assert_true_to(model, beds)
    for name, _, floor in SEAMS:
        (fault,) = model.seams.units[name].network
        assert fault.kind == ("normal" if rise < 0 else "reverse")
        assert np.median(fault.foot[:, 0]) == pytest.approx(500 - run * floor, abs=1)
        assert np.median(fault.hanging[:, 0]) == pytest.approx(500 - run * (floor + rise), abs=1)


def test_the_sticks_may_be_named_in_a_unit(tmp_path):
    beds = one_fault(lambda x, y: 500 - x, -20)
    write_sticks(tmp_path / "sticks.csv", F=sticks(lambda y, z: 500 - z))
    project = write(tmp_path, beds, units("A", "B", B='fault_surfaces = "sticks.csv"'), HOLES)
    assert_true_to(graben.build(project), beds)


@pytest.mark.parametrize(("run", "rise"), [(0.6, -45), (2.0, 20), (1e-4, -20)], ids=["normal", "thrust", "upright"])
def test_thick_units_may_meet_each_other_across_a_fault(tmp_path, run, rise):
    beds = one_fault(lambda x, y: (500 - x) / run, rise, [("A", 60, 30), ("B", 30, 0)])
    assert_true_to(build(tmp_path, beds, {"F": sticks(lambda y, z: 500 - run * z, -120, 170)}), beds)


def test_a_fault_ends_at_the_unconformity_above_it(tmp_path):
    below = one_fault(lambda x, y: (500 - x) / 0.6, -20, [("A", 70, 30), ("B", 3, 0)])

    def beds(x, y):
        return [("Q", 100, 55), *((name, min(roof, 55), floor) for name, roof, floor in below(x, y) if floor < 55)]

    write_sticks(tmp_path / "sticks.csv", F=sticks(lambda y, z: 500 - 0.6 * z, high=55))
    text = STICKS + 'topography = "collars"\n' + units(*"QAB", Q="unconformity = true")
    model = graben.build(write(tmp_path, beds, text, HOLES))

    assert_true_to(model, beds)
    assert model.seams.units["Q"].floor.vertices[:, 2] == pytest.approx(55, abs=0.01)


def test_a_fault_may_curve_along_strike_and_flatten_with_depth(tmp_path):
    def bow(y):
        return 400 + 150 * ((y - 500) / 500) ** 2

    def height(x, y):
        return 60 * np.exp(min((bow(y) - x) / 60, 5)) - 60

    beds = one_fault(height, -20)
    faults = {"F": sticks(lambda y, z: bow(y) - 60 * np.log(1 + z / 60), low=-45, high=70)}
    model = build(tmp_path, beds, faults, cell=20)  # the fault is flat within a cell

    assert_true_to(model, beds)
    for unit in model.seams.units.values():
        x, y, z = unit.network[0].hanging.T
        off_the_fault = np.abs(x - bow(y) + 60 * np.log(1 + z / 60))[(y > 0) & (y < 1000)]
        assert off_the_fault.max() < 3


def test_imbricates_stack_a_seam_three_times(tmp_path):
    def blocks(x, y):
        lower, upper = (500 - x) / 3, (620 - x) / 3
        return [(100, inf, upper), (50, upper, lower), (0, lower, -inf)]

    beds = in_blocks([("A", 14, 10), ("B", 3, 0)], blocks)
    faults = {name: sticks(lambda y, z, x=x: x - 3 * z, -60, 150) for name, x in (("lower", 500), ("upper", 620))}
    model = build(tmp_path, beds, faults, holes=scattered(12))

    assert_true_to(model, beds, share=0.95, volume=0.02)
    assert [entry for entry in log(model, 410, 480) if entry[0] == "B"] == [
        ("B", pytest.approx(z + 3, abs=1), pytest.approx(z, abs=1)) for z in (100, 50, 0)
    ]


def test_a_thrust_and_its_back_thrust_lift_the_block_between_them(tmp_path):
    def blocks(x, y):
        sole = max((300 - x) / 2, (x - 700) / 2)
        return [(20, inf, sole), (0, sole, -inf)]

    beds = in_blocks(SEAMS, blocks)
    faults = {"thrust": sticks(lambda y, z: 300 - 2 * z, low=-130), "back": sticks(lambda y, z: 700 + 2 * z, low=-100)}
    model = build(tmp_path, beds, faults)

    assert_true_to(model, beds)
    assert [fault.kind for fault in model.seams.units["B"].network] == ["reverse", "reverse"]


def test_a_detachment_under_all_the_units_cuts_none_and_needs_no_warning(tmp_path):
    def beds(x, y):
        return SEAMS

    model = build(tmp_path, beds, {"sole": [[(x, y, -60 - 0.02 * x) for x in ALONG] for y in ALONG]})

    assert_true_to(model, beds, share=1, volume=1e-6)
    assert [len(unit.network) for unit in model.seams.units.values()] == [0, 0]


def test_a_branch_moves_only_the_block_on_its_side_of_its_host(tmp_path):
    def blocks(x, y):
        host, branch = (400 - x) / 0.6, (500 - y) / 0.6
        return [(-32, inf, max(host, branch)), (-20, branch, host), (0, host, -inf)]

    beds = in_blocks(SEAMS, blocks)
    branch = [
        [(400 - 0.6 * z + share * (700 + 0.6 * z), 500 - 0.6 * z, z) for z in np.linspace(90, -80, 7)]
        for share in np.linspace(0, 1, 8)
    ]
    model = build(tmp_path, beds, {"host": sticks(lambda y, z: 400 - 0.6 * z), "branch": branch})

    assert_true_to(model, beds)
    for unit in model.seams.units.values():
        assert unit.prisms.block.max() == 2
        assert sorted(end.kind for end in unit.network[1].ends) == ["infinite", "truncated"]


def test_a_unit_that_a_thrust_cuts_away_in_one_sheet_is_whole_in_the_other(tmp_path):
    """The thrust runs between the two seams of the sheet that it carries."""

    def blocks(x, y):
        sole = 100 - 0.02 * x
        return [(75 - 0.02 * x + 10, inf, sole), (0, sole, -inf)]

    beds = in_blocks(SEAMS, blocks)
    model = build(tmp_path, beds, {"T": [[(x, y, 100 - 0.02 * x) for x in ALONG] for y in ALONG]})

    assert_true_to(model, beds)
    assert volumes(model) == pytest.approx({"A": 8e6, "B": 3e6}, rel=0.01)
    assert statuses(model.seams.units["B"]) == {}


def zone_project(folder, top, base, faults):
    """top(x, y), base(x, y): the elevations of each sheet."""
    text = "[grid]\nextent = [0, 0, 1000, 1000]\ncell = 50\n"
    for name, horizon, xy in (("top", top, scattered(20)), ("base", base, HOLES)):
        write_table(folder / f"{name}.csv", "x y z", [(x, y, float(z)) for x, y in xy.tolist() for z in horizon(x, y)])
        text += f'[[horizons]]\nname = "{name}"\npoints = "{name}.csv"\n'
    write_sticks(folder / "sticks.csv", **faults)
    (folder / "project.toml").write_text(text + STICKS + units("Z", Z='top = "top"\nbase = "base"'))
    return folder / "project.toml"


def thrown(level):
    """Down 20 m, by a fault that dips east at 45 degrees through x = 500, z = 0."""
    return lambda x, y: [level] * (x < 500 - level) + [level - 20] * (x > 520 - level)


def test_a_zone_and_its_horizons_take_the_same_faults(tmp_path):
    model = graben.build(zone_project(tmp_path, thrown(40), thrown(0), {"F": sticks(lambda y, z: 500 - z)}))

    assert model.warnings == ()
    assert model.seams.units["Z"].volume == pytest.approx(40 * 980 * 1000, rel=2e-3)
    for name, level in (("top", 40), ("base", 0)):
        (fault,) = model.horizons[name].network
        found = [np.median(fault.foot[:, 0]), np.median(fault.hanging[:, 0])]
        assert found == pytest.approx([500 - level, 520 - level], abs=1)


def test_a_fault_that_misses_the_shallow_horizon_cuts_the_deep_one_without_a_warning(tmp_path):
    faults = {"F": sticks(lambda y, z: 500 - z, high=60)}
    model = graben.build(zone_project(tmp_path, lambda x, y: [250], thrown(0), faults))

    assert model.warnings == ()
    assert [len(model.horizons[name].network) for name in ("top", "base")] == [0, 1]
    assert np.ptp(model.horizons["top"].mesh.vertices[:, 2]) < 0.01
    assert [log(model, x, 480)[0][2] for x in (480, 540)] == pytest.approx([0, -20], abs=1)
    assert model.seams.units["Z"].volume == pytest.approx((250 * 1000 + 20 * 490) * 1000, rel=2e-3)
