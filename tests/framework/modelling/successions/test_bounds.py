"""What a hole says of the surfaces that it does not cross, and holes in any direction."""

import numpy as np
import pytest

import graben
from support.layer_cake import GRID, SURVEYS, add_hole, log, scattered, statuses, units, volumes, write

GROUND = '[stack]\ntopography = "collars"\n'


def test_holes_that_end_in_clay_keep_its_floor_below_them(tmp_path):
    def beds(x, y):
        floor = 20 if x == 500 else 85
        return [("clay", 100, floor), ("granite", floor, -100)]

    text = GROUND + "bottom = 0\n" + units("clay", "granite")
    model = graben.build(write(tmp_path, beds, text, end=lambda x, y: 65))

    assert model.warnings == ()
    assert set(statuses(model.seams.units["clay"]).values()) == {"partial"}
    assert all(60 < log(model, 500, y)[0][2] <= 65 for y in (100, 300, 500, 700, 900))
    assert log(model, 300, 500) == [("clay", 100, 85), ("granite", 85, 0)]


def test_a_seam_is_never_put_in_rock_that_was_drilled_without_it(tmp_path):
    def beds(x, y):
        return [] if x == y == 500 else [("B", 4, 0)]

    model = graben.build(write(tmp_path, beds, units("B"), end=lambda x, y: -4 if x == y == 500 else -30))

    assert statuses(model.seams.units["B"]) == {"H12": "not reached"} and model.warnings == ()
    ((_, roof, floor),) = log(model, 500, 500)
    assert -6 < roof <= -4 and roof - floor == pytest.approx(4, abs=0.02)


def test_a_short_hole_that_agrees_with_the_others_changes_nothing(tmp_path):
    def beds(x, y):
        return [("A", 22 + x / 100, 20 + x / 100), ("B", 3 + x / 100, x / 100)]

    short = {(400, 400): 60, (420, 640): 25, (640, 220): 15, (220, 800): 3}
    model = graben.build(
        write(tmp_path, beds, units("A", "B"), [*GRID, *short], end=lambda x, y: short.get((x, y), -50))
    )

    for x, y in [*short, (50, 50), (450, 620)]:
        assert log(model, x, y) == [(name, round(roof, 2), round(floor, 2)) for name, roof, floor in beds(x, y)]


def test_a_hole_that_ends_in_a_seam_only_ever_thickens_it(tmp_path):
    def beds(x, y):
        return [("B", 2, -9 if x == y == 700 else 0)]

    ends = {(300, 300): 1.5, (700, 700): -1}
    model = graben.build(write(tmp_path, beds, units("B"), end=lambda x, y: ends.get((x, y), -50)))

    assert log(model, 300, 300)[0][1:] == pytest.approx((2, 0), abs=0.1)
    assert log(model, 700, 700)[0][1] == 2 and -1.5 < log(model, 700, 700)[0][2] <= -1


def test_a_hole_that_starts_in_rock_has_no_cover(tmp_path):
    def beds(x, y):
        return [("sand", 100, 85), ("bedrock", 85, -100)]

    def river(x, y):
        return x == y == 500

    text = GROUND + units("sand", "bedrock")
    model = graben.build(
        write(
            tmp_path, beds, text, collar=lambda x, y: 80 if river(x, y) else 100, end=lambda x, y: 55 - 20 * river(x, y)
        )
    )

    assert log(model, 500, 500) == [("bedrock", 80, 35)]
    assert log(model, 100, 100) == [("sand", 100, 85), ("bedrock", 85, 55)]


def pit_in_fill(folder):
    """One metre of fill in every hole, and a pit that ends in it at three."""

    def beds(x, y):
        return [("fill", 100, 90 if x == 540 else 99), ("sand", 99, 85), ("bedrock", 85, 70)]

    text = GROUND + units("fill", "sand", "bedrock", fill="unconformity = true")
    return graben.build(write(folder, beds, text, [*GRID, (540, 540)], end=lambda x, y: 97 if x == 540 else 60))


def test_a_pit_that_ends_in_fill_leaves_the_beds_below_it_flat(tmp_path):
    model = pit_in_fill(tmp_path)

    assert [statuses(unit) for unit in model.seams.units.values()] == [
        {"H25": status} for status in ("partial", "not reached", "not reached")
    ]
    fill, sand, bedrock = log(model, 540, 540)
    assert 96 <= fill[2] == sand[1] <= 97 and bedrock == ("bedrock", 85, 70)


def test_a_pit_deepens_the_fill_only_near_it(tmp_path):
    assert pit_in_fill(tmp_path).seams.units["fill"].isopach()[1].min() > 0.8


def test_holes_from_the_footwall_enter_by_the_floor(tmp_path):
    dip, plunge = np.radians(40), np.radians(5)
    height = 4 / np.cos(dip)

    def beds(x, y):
        return [("B", height - x * np.tan(dip), -x * np.tan(dip))]

    project = write(tmp_path, beds, SURVEYS + units("B"), end=lambda x, y: -1000)
    climb = np.cos(plunge) * np.tan(dip) - np.sin(plunge)  # through the beds, per metre of hole
    for number, y in enumerate((200, 400, 600, 800)):
        top, base = 60 / climb, (60 + height) / climb
        rows = [(0, top, "rock"), (top, base, "B"), (base, 150, "rock")]
        add_hole(tmp_path, f"U{number}", (330, y, -60 - 330 * np.tan(dip)), [(0, 90, -5)], rows)
    model = graben.build(project)

    assert model.warnings == () and statuses(model.seams.units["B"]) == {}
    assert model.seams.units["B"].volume == pytest.approx(1e6 * height, rel=2e-3)


def test_a_hole_drilled_straight_up_meets_the_seams_in_reverse(tmp_path):
    project = write(tmp_path, lambda x, y: [("A", 22, 20), ("B", 3, 0)], SURVEYS + units("A", "B"))
    rows = [(0, 11, "rock"), (11, 14.5, "B"), (14.5, 31, "rock"), (31, 33, "A"), (33, 50, "rock")]
    add_hole(tmp_path, "UP", (400, 400, -10), [(0, 0, 90)], rows)
    model = graben.build(project)

    assert log(model, 400, 400) == [("A", 23, 21), ("B", 4.5, 1)] and model.warnings == ()


def test_a_lateral_that_leaves_by_the_roof_and_returns_logs_no_parting(tmp_path):
    """Three arcs of 6 degrees in 120 m each: the hole levels out in the seam, climbs 6.3 m, and sinks again."""
    project = write(tmp_path, lambda x, y: [("B", 3, 0)], SURVEYS + units("B", B="density = 1.4"))
    stations = [(0, 90, -6), (120, 90, 0), (180, 90, 3), (240, 90, 0), (300, 90, -3), (360, 90, 0), (500, 90, 0)]
    depths = np.linspace(0, 500, 50_001)
    z = np.cumsum(np.sin(np.radians(np.interp(depths, *np.array(stations)[:, ::2].T)))) * 0.01
    collar = 1 - z[12_000]
    limits = [0, *depths[np.flatnonzero(np.diff(z + collar < 3))].round(2), 500]
    rows = list(zip(limits[:-1], limits[1:], ["rock", "B", "rock", "B"], strict=True))
    add_hole(tmp_path, "LATERAL", (220, 400, collar), stations, rows)
    model = graben.build(project)

    assert model.warnings == ()
    assert model.summary()["units"]["B"]["tonnes_without_partings"] == pytest.approx(4.2e6, rel=2e-3)


def test_a_seam_stays_around_a_hole_that_runs_along_inside_it(tmp_path):
    """Two rows of holes have the seam at 0 to 3 m. Between them, a level hole stays in it at 5 m."""
    xy = [(x, y) for x, y in GRID if y != 500]
    project = write(tmp_path, lambda x, y: [("B", 3, 0)], SURVEYS + units("B"), xy)
    add_hole(tmp_path, "LEVEL", (300, 500, 5), [(0, 90, 0)], [(0, 400, "B")])
    model = graben.build(project)

    for x in range(300, 701, 20):
        ((_, roof, floor),) = log(model, x, 500)
        assert floor <= 5 <= roof + 0.02
    assert model.seams.units["B"].volume == pytest.approx(3e6, rel=0.1)


@pytest.mark.parametrize("misplaced", [("C", 61, 60), ("C", 65, 60)], ids=["thinner", "thicker"])
def test_one_misplaced_row_costs_only_that_row(tmp_path, misplaced):
    def beds(x, y):
        if x == y == 500:
            return [misplaced, ("A", 43, 41), ("B", 23.5, 21), ("C", 4, 1)]
        return [("A", 42, 40), ("B", 22, 20), ("C", 3, 0)]

    model = graben.build(write(tmp_path, beds, units(*"ABC")))

    assert log(model, 500, 500) == beds(500, 500)[1:]
    assert any("H12" in warning and not warning.startswith("audit") for warning in model.warnings)


def test_a_row_out_of_order_is_named_and_the_rest_of_its_log_is_used(tmp_path):
    def beds(x, y):
        if x == y == 500:
            return [("C", 61, 60), ("A", 43, 41), ("B", 23.5, 21)]
        return [("A", 42, 40), ("B", 22, 20), ("C", 3, 0)]

    model = graben.build(write(tmp_path, beds, units(*"ABC")))

    assert log(model, 500, 500)[:2] == beds(500, 500)[1:]
    assert [statuses(unit) for unit in model.seams.units.values()] == [{}, {}, {"H12": "ignored"}]
    assert any("C is out of order in H12 (row" in warning for warning in model.warnings)


def test_twin_holes_that_disagree_are_named_and_raise_no_dome(tmp_path):
    def beds(x, y):
        return [("B", 3 - 45 * (x == 525), -45 * (x == 525))]

    model = graben.build(write(tmp_path, beds, units("B"), [*GRID, (525, 500)]))

    floor = model.seams.units["B"].floor.vertices
    assert floor[:, 2].min() >= -45.01 and floor[:, 2].max() < 3
    assert np.abs(floor[np.hypot(*(floor[:, :2] - 500).T) > 200, 2]).max() < 3
    assert log(model, 525, 500) == [("B", -42, -45)] and log(model, 500, 500) == [("B", 3, 0)]
    assert any("H12" in warning and "H25" in warning for warning in model.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_no_log_is_contradicted_on_a_site_where_most_holes_are_short(tmp_path, seed):
    def beds(x, y):
        clay = 94 + 3 * np.sin(x / 130 + seed) * np.cos(y / 170)
        sand = clay - 7 - 5 * np.sin(x / 210 + y / 150)
        return [("clay", 100, round(clay, 2)), ("sand", round(clay, 2), round(sand, 2)), ("shale", round(sand, 2), 0)]

    xy, rng = scattered(8, seed), np.random.default_rng(seed)
    ends = dict(zip(map(tuple, xy), np.where(rng.random(64) < 0.3, 70, rng.uniform(84, 98, 64).round()), strict=True))
    text = GROUND + "bottom = 60\n" + units("clay", "sand", "shale")
    model = graben.build(write(tmp_path, beds, text, xy, end=lambda x, y: ends[x, y]))

    assert model.warnings == () and sum(volumes(model).values()) == pytest.approx(40e6)
    for (x, y), end in ends.items():
        drilled = [
            [(name, roof, max(floor, end)) for name, roof, floor in column if roof > end + 0.015]
            for column in (log(model, x, y), beds(x, y))
        ]
        assert drilled[0] == [pytest.approx(bed, abs=0.015) for bed in drilled[1]]
