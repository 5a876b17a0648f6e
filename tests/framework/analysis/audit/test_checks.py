"""Models that are spoilt on purpose, one way each, and sound ones that look odd."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from graben.analysis.audit.checks import audit
from graben.analysis.audit.subjects import Tolerance
from graben.core.boreholes.desurvey import Trajectory
from graben.core.observations import Picks
from support.logs import hole
from support.slabs import COLLARS, ORIGIN, bump, holes, horizon, sheet, slab, stack

LOG = [(0, 50, "rock"), (50, 54, "A"), (54, 70, "rock"), (70, 72, "B"), (72, 100, "rock")]
A, B = slab("A", 50, 46), slab("B", 30, 28)
BETWEEN_HOLES = (400, 600)


def found(result):
    return [(finding.check, finding.severity) for finding in result.findings]


def place(spot):
    return spot.easting - ORIGIN[0], spot.northing - ORIGIN[1]


def rows(result, hole, *columns):
    chosen = result.contacts["hole"] == hole
    return list(zip(*(result.contacts[column][chosen].tolist() for column in columns), strict=True))


def inclined(name, collar, dip, *log):
    path = Trajectory.surveyed((*(ORIGIN + collar[:2]), collar[2]), np.zeros(1), np.full(1, 90.0), np.full(1, dip))
    return replace(hole(name, *log), path=path)


def test_a_sound_model_passes_and_lists_every_contact():
    result = audit([], stack([A, B], holes(LOG)))
    assert result.verdict == "Audit passed. It drilled 25 holes again."
    assert rows(result, "H3", "unit", "contact", "logged_depth_m", "modelled_depth_m", "outcome") == [
        ("A", "top", 50, 50, "met"), ("A", "base", 54, 54, "met"),
        ("B", "top", 70, 70, "met"), ("B", "base", 72, 72, "met"),
    ]  # fmt: skip


@pytest.mark.parametrize(("shift", "outcome"), [(0.7, "missed"), (-0.7, "missed"), (0.03, "nearly met")])
def test_a_roof_that_is_off_in_one_hole(shift, outcome):
    result = audit([], stack([slab("A", bump(50, shift), 46), B], holes(LOG)))
    assert found(result) == [("logs", "failure" if outcome == "missed" else "remark")]
    assert [place(spot) for spot in result.findings[0].spots] == [(500, 500)]
    assert rows(result, "H12", "difference_m", "outcome")[0] == (-shift, outcome)


def test_a_stated_tolerance_accepts_a_smoothed_fit():
    assert not audit([], stack([slab("A", bump(50, 0.7), 46), B], holes(LOG)), Tolerance(1, 1)).findings


@pytest.mark.parametrize(
    ("log", "statement"),
    [
        ([(0, 70, "rock"), *LOG[3:]], "The model has A from 50.00 to 54.00 m in H12"),
        ([(0, 52, "rock")], "The model has A from 50.00 to 52.00 m in H12"),
        ([(0, 50, "rock"), (50, 60, "A")], "H12 logs A from 54.00 to 60.00 m"),
        ([(0, 20, "rock"), (20, 23, "A"), (23, 50, "rock"), *LOG[1:]], "H12 logs A from 20.00 to 23.00 m"),
    ],
    ids=["barren", "ends in rock", "ends in the seam", "repeated"],
)
def test_a_log_that_the_model_ignores(log, statement):
    result = audit([], stack([A, B], holes(LOG, H12=log)))
    assert found(result) == [("logs", "failure")]
    assert statement in result.findings[0].message
    assert "missed" in [outcome for (outcome,) in rows(result, "H12", "outcome")]


def test_in_a_table_of_seams_only_the_rest_is_barren():
    seams = [LOG[1], LOG[3]]
    assert not audit([], stack([A, B], holes(seams, total_depth=100, H0=[]))).findings
    assert not audit([], stack([A, B], holes(seams, total_depth=100, H12=seams[1:]))).passed


@pytest.mark.parametrize(
    "log",
    [
        [LOG[0], (50, 51, "A"), (51, 53, "clay"), (53, 54, "A"), *LOG[2:]],
        [(0, 40, "rock"), (60, 70, "rock"), *LOG[3:]],
        [(0, 40, "rock"), (40, 60, ""), (60, 70, "rock"), *LOG[3:]],
        [LOG[0], (50, 52, "A"), (52, 55, "Fault"), (55, 70, "rock"), *LOG[3:]],
        [LOG[0], (50, 52, "A")],
        [LOG[0], (50, 54, " ａ "), *LOG[2:]],
        [LOG[0], (50, 54, "Main"), *LOG[2:]],
    ],
    ids=["parting", "unlogged", "blank", "fault zone", "short hole", "typing", "alias"],
)
def test_logs_that_do_not_contradict_the_model(log):
    assert not audit([], stack([replace(A, aliases=("main",)), B], holes(LOG, H12=log))).findings


def test_holes_outside_the_area_are_not_checked_and_those_on_its_rim_are():
    odd = [(0, 10, "A"), (10, 100, "rock")]
    outside = audit([], stack([A, B], holes(LOG, [*COLLARS, (1200, 500), (1000, 1000), (0, 330)], H25=odd)))
    assert (outside.holes, outside.findings) == (27, ())
    assert {outcome for (outcome,) in rows(outside, "H25", "outcome")} == {"not checked"}
    assert not audit([], stack([A, B], holes(LOG, [*COLLARS, (1000, 1000)], H25=odd))).passed


def test_a_status_that_the_project_states_replaces_the_log():
    wrong = holes(LOG, H12=[(0, 60, "rock"), (60, 71, "A"), (71, 72, "B"), LOG[-1]])
    assert not audit([], stack([A, B], wrong)).passed
    assert not audit([], stack([replace(A, stated_holes=("h12",)), B], wrong)).findings


def test_the_ground_may_cut_a_logged_unit():
    soil, log = slab("soil", 99, 95), holes([(0, 5, "soil"), (5, 20, "rock")])
    assert not audit([], stack([soil], log)).passed
    assert not audit([], stack([soil], log, ground=sheet(99))).findings


@pytest.mark.parametrize(("shift", "severity"), [(1.0, "remark"), (3.0, "failure")])
def test_a_contact_that_is_a_fault_face_need_only_be_near(shift, severity):
    unit = slab("A", bump(50, shift), 46)
    unit = replace(unit, solid=replace(unit.solid, groups=np.where(unit.solid.groups == 1, 2, unit.solid.groups)))
    assert found(audit([], stack([unit, B], holes(LOG)))) == [("logs", severity)]


def test_holes_in_any_direction():
    upward = inclined("up", (300, 333, 40), -30, (0, 12, "rock"), (12, 20, "A"), (20, 40, "rock"))
    in_seam = inclined("along", (100, 333, 48), 0, (0, 1500, "A"))
    grazing = inclined("grazing", (100, 444, 50.005), 0, (0, 300, "A"))
    assert not audit([], stack([A, B], [*holes(LOG), upward, in_seam, grazing])).findings
    result = audit(
        [], stack([slab("A", bump(50, -3, (400, 400)), 46), B], [inclined("X", (100, 400, 48), 0, (0, 600, "A"))])
    )
    assert "X logs A from 283.33 to 316.67 m" in result.findings[0].message


def test_a_seam_holds_its_splits_but_not_the_rock_between():
    upper, lower = slab("Aa", 50, 48, parent="A"), slab("Ab", 48, 46, parent="A")
    split = [LOG[0], (50, 52, "Aa"), (52, 54, "Ab"), (54, 100, "rock")]
    merged = [*LOG[:2], (54, 100, "rock")]
    assert not audit([], stack([A, upper, lower], holes(split, H12=merged))).findings
    parted = [LOG[0], (50, 51, "Aa"), (51, 53, "rock"), (53, 54, "Ab"), (54, 100, "rock")]
    thin = [slab("Aa", 50, 49, parent="A"), slab("Ab", 47, 46, parent="A")]
    result = audit([], stack([A, *thin], holes(parted)))
    assert {spot.name for spot in result.findings[0].spots} == {"A"}


def test_an_open_solid():
    result = audit([], stack([replace(A, solid=A.solid.select(slice(0, -1))), B], holes(LOG)))
    assert found(result) == [("open", "failure")]
    assert "A (3 edges)" in result.findings[0].message


def volume_in(finding):
    return float(finding.message.split("about ")[1].split()[0].replace(",", ""))


def test_a_floor_that_passes_through_its_roof():
    result = audit([], stack([slab("A", 50, bump(46, 4.9, BETWEEN_HOLES, 90)), B], holes(LOG)))
    assert found(result) == [("self-crossing", "failure")]
    assert place(result.findings[0].spots[0]) == pytest.approx(BETWEEN_HOLES, abs=75)
    assert volume_in(result.findings[0]) == pytest.approx(0.9 * 100**2, rel=0.1)


def test_solids_that_overlap_and_solids_that_only_touch():
    result = audit([], stack([A, slab("B", 47, 28)]))
    assert found(result) == [("overlap", "failure")]
    assert volume_in(result.findings[0]) == pytest.approx(1e6, rel=0.05)
    assert not audit([], stack([A, slab("B", 46, 28)])).findings


def test_units_that_change_places():
    rising = slab("B", bump(30, 30, (0, 0), 400), bump(28, 30, (0, 0), 400))
    result = audit([], stack([A, rising]))
    assert ("order", "failure") in found(result)
    assert f"B lies above A on {np.pi * 0.4**2 / 4:.0%} of the area" in result.findings[-1].message


def test_a_pick_that_is_missed():
    between_vertices = [*COLLARS, (333, 444)]
    result = audit([horizon("top", 10, bump(10, 0.4, (333, 444)), between_vertices)], None)
    assert found(result) == [("picks", "failure")]
    assert "top passes 0.4 m below points, row 26" in result.findings[0].message
    assert result.pick_misfits["difference_m"].tolist() == [0] * 25 + [-0.4]
    assert not audit([horizon("top", 10, bump(10, 9, (1200, 0)), [*COLLARS, (1200, 0)])], None).findings


def test_a_point_on_a_floor_that_is_missed():
    points = Picks(np.array([[*(ORIGIN + 320), 46], [*(ORIGIN + 720), 45]]))
    assert "misses 1 pick of A" in audit([], stack([replace(A, points=points), B], holes(LOG))).findings[0].message


@pytest.mark.parametrize(
    ("zone", "erosive", "expected"),
    [(True, False, [("order", "failure")]), (False, False, [("order", "caution")]), (False, True, [])],
)
def test_horizons_that_cross(zone, erosive, expected):
    def dipping(x, y):
        return 0.01 * x

    horizons = [horizon("top", 7.5, 7.5, erosive=erosive), horizon("base", dipping, dipping)]
    result = audit(horizons, stack([replace(A, between=("top", "base"))]) if zone else None)
    assert found(result) == expected
    assert all("base lies above top on 25% of the area" in finding.message for finding in result.findings)


@pytest.mark.parametrize(("at", "severity"), [(BETWEEN_HOLES, "failure"), ((0, 0), "caution")])
def test_a_surface_that_strays_in_height(at, severity):
    result = audit([horizon("top", bump(10, 80, at), 10)], None)
    assert found(result) == [("heights", severity)]
    assert place(result.findings[0].spots[0]) == at


def test_a_seam_may_dip_under_a_hole_that_stops_short_of_it():
    dipping = slab("A", bump(50, -9), bump(46, -9))
    assert not audit([], stack([dipping], holes([*LOG[:2], (54, 60, "rock")], H12=[(0, 58, "rock")]))).findings


def test_a_floor_that_no_hole_reaches_may_lie_deep():
    deep = slab("rock", 50, -500)
    assert not audit([], stack([deep], holes([(0, 50, "soil"), (50, 60, "rock")]))).findings


def test_the_share_far_from_data_is_that_of_the_geometry():
    corner = [(x, y) for x in (100, 150, 200) for y in (100, 150, 200)]
    model = stack([A, B], holes(LOG, corner))
    assert found(audit([], model)) == [("distance", "caution")]
    limited = audit([], model, max_distance=300)
    near = shapely.MultiPoint(corner).buffer(300) & shapely.box(0, 0, 1000, 1000)
    assert limited.support["A"].far_share == pytest.approx(1 - near.area / 1e6, abs=0.01)
    assert found(limited) == [("distance", "remark")]
