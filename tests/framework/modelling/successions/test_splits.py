"""Seams that split, and coal that the logs call by another name."""

import numpy as np
import pytest

import graben
from graben_interfaces import InputError
from support.coalfields import as_manifold, open_edges
from support.layer_cake import in_blocks, log, scattered, statuses, units, volumes, write, write_fault

SPLITS = 'splits = ["B1", "B2"]'


def splitting(x, y):
    """Four metres of coal everywhere. East of x = 400 a parting opens in it."""
    parting = (x - 400) / 25
    return [("B1", 4 + parting, 2.5 + parting), ("B2", 2.5, 0)] if parting > 0 else [("B", 4, 0)]


def test_a_seam_holds_the_coal_of_its_splits_and_no_parting(tmp_path):
    model = graben.build(write(tmp_path, splitting, units("B", B=SPLITS)))

    assert model.warnings == ()
    assert volumes(model) == pytest.approx({"B": 4e6, "B1": 1.5e6, "B2": 2.5e6}, rel=1e-3)
    assert statuses(model.seams.units["B"]) == {}
    assert log(model, 100, 300) == splitting(100, 300) and log(model, 900, 300) == splitting(900, 300)
    whole, upper, lower = (as_manifold(unit.solid, 0) for unit in model.seams.units.values())
    assert whole.volume() == pytest.approx((upper + lower).volume()) == upper.volume() + lower.volume()


def test_area_thickness_and_cut_off_treat_a_split_seam_as_one_bed(tmp_path):
    def beds(x, y):
        return [("B1", 6.5, 5), ("B2", 2.5, 0)]

    model = graben.build(write(tmp_path, beds, units("B", B=SPLITS + "\nmin_thickness = 3")))

    found = model.summary()["units"]
    keys = ("area_m2", "mean_vertical_thickness_m", "mean_true_thickness_m")
    assert [found["B"][key] for key in keys] == pytest.approx([1e6, 4, 4])
    assert model.seams.units["B"].isopach()[1] == pytest.approx(4)
    above_cut_off = [
        sum(row["volume_m3"] for row in unit["reserves"] if row["min_thickness_m"] == 3) for unit in found.values()
    ]
    assert above_cut_off == pytest.approx([4e6, 0, 0])


def test_a_level_floor_stays_level_where_the_seam_divides(tmp_path):
    model = graben.build(write(tmp_path, splitting, units("B", B=SPLITS)))
    assert model.seams.units["B2"].floor.vertices[:, 2] == pytest.approx(0, abs=0.01)


def test_no_coal_is_missing_where_the_seam_divides(tmp_path):
    model = graben.build(write(tmp_path, splitting, units("B", B=SPLITS)))
    coal = [sum(entry.thickness for entry in model.seams.log_at([x, 430])) for x in range(5, 1000, 15)]
    assert coal == pytest.approx([4] * len(coal), abs=0.01)


def test_splits_may_split_again(tmp_path):
    def beds(x, y):
        if x < 600:
            return splitting(x, y)
        return [splitting(x, y)[0], ("B2a", 2.5 + (x - 600) / 100, 1.5 + (x - 600) / 100), ("B2b", 1.5, 0)]

    model = graben.build(write(tmp_path, beds, units("B", "B2", B=SPLITS, B2='splits = ["B2a", "B2b"]')))

    assert model.warnings == ()
    expected = {"B": 4e6, "B1": 1.5e6, "B2": 2.5e6, "B2a": 1e6, "B2b": 1.5e6}
    found = volumes(model)
    assert found == pytest.approx(expected, rel=0.01)
    assert [found["B1"] + found["B2"], found["B2a"] + found["B2b"]] == pytest.approx([found["B"], found["B2"]])
    assert [[entry[0] for entry in log(model, x, 500)] for x in (100, 500, 900)] == [
        ["B"],
        ["B1", "B2"],
        ["B1", "B2a", "B2b"],
    ]


def test_a_split_may_pinch_out_by_itself(tmp_path):
    model = graben.build(write(tmp_path, lambda x, y: splitting(x, y)[int(x > 800) :], units("B", B=SPLITS)))

    found = volumes(model)
    assert log(model, 900, 500) == [("B2", 2.5, 0)] and model.warnings == ()
    assert found["B"] == pytest.approx(found["B1"] + found["B2"]) == pytest.approx(2.5e6 + 1.5 * 800e3, rel=0.03)


def test_a_fault_cuts_all_the_splits(tmp_path):
    def beds(x, y):
        return in_blocks(splitting(x, y), lambda x, y: [(-20, np.inf, 600 - x), (0, 600 - x, -np.inf)])(x, y)

    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    model = graben.build(write(tmp_path, beds, units("B", B=SPLITS + '\nfaults = "faults.csv"'), scattered(7)))

    assert volumes(model) == pytest.approx({"B": 3.92e6, "B1": 1.47e6, "B2": 2.45e6}, rel=5e-3)
    assert all(len(unit.network) == 1 and open_edges(unit.solid) == 0 for unit in model.seams.units.values())


def test_splits_that_are_listed_as_plain_units_are_noticed(tmp_path):
    model = graben.build(write(tmp_path, splitting, units("B1", "B2", "B")))
    assert any(f"write {SPLITS}" in warning for warning in model.warnings)


def renamed(x, y):
    """Two seams. One hole has a typing error, one says just coal, and one has the two merged."""
    names = {(300, 300): ("7.1煤", "7-2煤"), (500, 500): ("煤", "7-2煤")}.get((x, y), ("7-1煤", "7-2煤"))
    return [("7煤", 5, 0)] if x == y == 700 else [(names[0], 7, 4), (names[1], 2, 0)]


def test_coal_by_another_name_is_reported_and_thins_no_seam(tmp_path):
    model = graben.build(write(tmp_path, renamed, units("7-1煤", "7-2煤")))

    assert volumes(model) == pytest.approx({"7-1煤": 3e6, "7-2煤": 2e6})
    assert statuses(model.seams.units["7-1煤"]) == dict.fromkeys(["H6", "H12", "H18"], "not logged")
    assert all(any(f'"{label}"' in warning for warning in model.warnings) for label in ("7.1煤", "煤", "7煤"))


def test_the_project_can_say_what_that_coal_is(tmp_path):
    keys = {"7煤": 'splits = ["7-1煤", "7-2煤"]', "7-1煤": 'aliases = ["7.1煤"]\nfound_at = { H12 = 94.5 }'}
    model = graben.build(write(tmp_path, renamed, units("7煤", "7-1煤", **keys)))

    assert model.warnings == () and all(statuses(unit) == {} for unit in model.seams.units.values())
    assert volumes(model) == pytest.approx({"7煤": 5e6, "7-1煤": 3e6, "7-2煤": 2e6}, rel=1e-3)
    assert log(model, 700, 700) == [("7煤", 5, 0)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (units("B", B='splits = ["B1"]'), "two or more other names"),
        (units("B", "C", B=SPLITS, C='splits = ["B1", "C2"]'), '"B1" is a split of both B and C'),
        (units("B", "B1", B=SPLITS, B1='splits = ["B", "B3"]'), "a split of its own splits"),
        (units("B", B='splits = ["B1", "B3"]'), 'no log has the unit "B3"'),
        (units("B1", "B2", B1='aliases = ["B"]', B2='aliases = ["B"]'), 'add a unit "B" with "splits"'),
        (units("B", B="found_at = { H0 = 900 }"), "has no row for H0"),
    ],
)
def test_mistakes_in_the_splits_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        graben.build(write(tmp_path, splitting, text))
