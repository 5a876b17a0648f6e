import csv
import json

import numpy as np
import pytest
import shapely

import graben
from graben.cli.demos.tables import write_table
from graben_interfaces import InputError
from support.layer_cake import GRID, units, write_fault
from support.resources import build, tonnes, write_polygons

AREA = shapely.box(0, 0, 1000, 1000)
GROUND = '[stack]\ntopography = "collars"\n'
PER_M2 = 3  # tonnes in two metres of coal at 1.5


def discs(xy, radius):
    return shapely.union_all(shapely.buffer(shapely.points(xy), radius, quad_segs=128)) & AREA


def test_classes_are_the_areas_of_discs_around_the_holes(tmp_path):
    xy = np.random.default_rng(2).uniform(50, 950, (12, 2)).round()
    model = build(tmp_path, "[resources.classes]\nfar = 200\nnear = 30\nmiddle = 120\n", xy=xy)
    areas = np.diff([0, *(discs(xy, radius).area for radius in (30, 120, 200)), 1e6])
    found = tonnes(model, "class", status=None)
    assert list(found) == ["near", "middle", "far", "unclassified"]
    assert list(found.values()) == pytest.approx(PER_M2 * areas, rel=0.002)
    assert model.summary()["resources"]["A"]["tonnes"] == 3_000_000 - found["unclassified"]


def test_classes_may_count_only_sampled_holes(tmp_path):
    text = '[resources]\nclass_holes = "sampled"\nclasses = { near = 80 }\n'
    model = build(tmp_path, text, lambda x, y, unit: [(1.5, 20)] * (x < 400))
    assert tonnes(model, "class") == {"near": pytest.approx(PER_M2 * 10 * np.pi * 80**2, rel=0.002)}


@pytest.mark.parametrize(("throw", "stops"), [(5, True), (15, False)])
def test_classes_stop_at_a_fault_of_more_than_the_stated_throw(tmp_path, throw, stops):
    write_fault(tmp_path / "fault.csv", foot=(560, 0), hanging=(565, -10))
    seams = units("A", A='faults = "fault.csv"\ndensity = 1.5')
    text = f"[resources]\nstop_at_throw = {throw}\nclasses = {{ near = 120 }}\n"
    model = build(tmp_path, text, beds=lambda x, y: [("A", 2, 0) if x < 560 else ("A", -8, -10)], seams=seams)
    sides = {shapely.box(0, 0, 560, 1000): GRID[:, 0] < 560, shapely.box(565, 0, 1000, 1000): GRID[:, 0] > 560}
    area = sum((discs(GRID[own] if stops else GRID, 120) & side).area for side, own in sides.items())
    assert tonnes(model, "class")["near"] == pytest.approx(PER_M2 * area, rel=0.002)


def test_a_hole_in_the_upper_sheet_does_not_class_the_lower_one_across_a_large_thrust(tmp_path):
    write_fault(tmp_path / "thrust.csv", foot=(650, 0), hanging=(350, 40), kind="reverse")
    seams = units("A", A='faults = "thrust.csv"\ndensity = 1.5')

    def sheets(x, y):
        return [("A", 42, 40) if x > 400 else ("A", 2, 0)]

    xy = [(x, y) for x in (100, 250, 500, 800) for y in (200, 500, 800)]
    one_sheet = PER_M2 * np.pi * 60**2
    for rule, count in (("stop_at_throw = 20\n", 12), ("", 15)):
        model = build(tmp_path, f"[resources]\n{rule}classes = {{ near = 60 }}\n", beds=sheets, seams=seams, xy=xy)
        assert tonnes(model, "class")["near"] == pytest.approx(count * one_sheet, rel=0.01)


def test_each_exclusion_is_its_own_loss_and_none_is_counted_twice(tmp_path):
    write_polygons(tmp_path / "mined.geojson", goaf=shapely.box(100, 100, 600, 300))
    write_polygons(tmp_path / "shaft.geojson", one=shapely.box(580, 280, 620, 320))
    write_fault(tmp_path / "fault.csv", foot=(800, 0), hanging=(800, -10), kind="vertical")
    seams = units("A", "B", A='faults = "fault.csv"\ndensity = 1.5', B="density = 1.5")
    text = '[resources]\nfault_stand_off = 25\nexclude = [{ file = "mined.geojson", seams = "A" },\n'
    text += '{ file = "shaft.geojson", name = "pillar", buffer = 10 }]\n'

    def beds(x, y):
        return [(name, floor + 2 - 10 * (x > 800), floor - 10 * (x > 800)) for name, floor in (("A", 0), ("B", -30))]

    summary = build(tmp_path, text, beds=beds, seams=seams).summary()["resources"]
    lost = {seam: {loss["reason"]: loss["tonnes"] / PER_M2 for loss in one["losses"]} for seam, one in summary.items()}
    pillar = 40**2 + 4 * 400 + np.pi * 100
    assert lost["A"] == pytest.approx({"goaf": 1e5, "pillar": 0.75 * pillar, "fault stand-off": 5e4}, rel=1e-3)
    assert lost["B"] == pytest.approx({"pillar": pillar, "fault stand-off": 5e4}, rel=1e-3)


def dipping_wedge(x, y):
    """Its vertical thickness grows eastward from 1 to 3 m, and its floor falls northward by 3 in 40."""
    return [("A", 1 + x / 500 - 0.075 * y, -0.075 * y)]


def test_cut_offs_and_bands_fall_on_their_exact_lines(tmp_path):
    text = (
        GROUND + "[resources]\nthickness_bands = [2.5]\n[resources.cut_offs]\nmin_thickness = 1.5\nmax = { ash = 25 }\n"
    )
    model = build(tmp_path, text, lambda x, y, unit: [(1.5, 10 + y / 50)], dipping_wedge)
    thin, thick = (limit * np.hypot(1, 0.075) for limit in (1.5, 2.5))

    def between(low, high, length):
        return 1.5 * 250 * (high**2 - low**2) * length

    assert tonnes(model, "reason", "cut off") == pytest.approx(
        {"thinner than 1.5 m": between(1, thin, 1000), "ash over 25 %": between(thin, 3, 250)}, rel=1e-3
    )
    assert tonnes(model, "thickness") == pytest.approx(
        {"under 2.5 m": between(thin, thick, 750), "2.5 m and over": between(thick, 3, 750)}, rel=1e-3
    )


def test_depth_is_that_of_the_roof_and_needs_the_ground(tmp_path):
    text = "[resources]\ndepth_bands = [108, 128]\ncut_offs = { min_depth = 103, max_depth = 138 }\n"

    def dipping(x, y):
        return [("A", 2 - y / 20, -y / 20)]

    model = build(tmp_path, GROUND + text, beds=dipping)
    expected = {"under 108 m": 100, "108 to 128 m": 400, "128 m and over": 200}
    assert tonnes(model, "depth") == pytest.approx({band: 3000 * width for band, width in expected.items()}, abs=5)
    with pytest.raises(InputError, match="need the ground"):
        build(tmp_path, text, beds=dipping)


def test_a_seam_of_just_the_least_thickness_and_the_most_ash_counts(tmp_path):
    model = build(tmp_path, "[resources.cut_offs]\nmin_thickness = 2\nmax = { ash = 20.1 }\n", lambda *_: [(1.5, 20.1)])
    assert tonnes(model, "status", status=None) == {"resource": 3_000_000}


def test_maps_of_cover_interburden_and_strip_ratio(tmp_path):
    seams = units("A", "B", A="density = 1.5", B="density = 1.25")
    model = build(tmp_path, GROUND + "[resources]\n", beds=lambda x, y: [("A", 2, 0), ("B", -30, -34)], seams=seams)
    expected = {
        ("A", "cover"): 98,
        ("B", "cover"): 130,
        ("B", "interburden"): 30,
        ("A", "strip ratio"): 98 / 3,
        ("B", "strip ratio"): 128 / 8,
    }
    for key, value in expected.items():
        assert model.resources.map(*key).values == pytest.approx(value, rel=1e-5)
    with pytest.raises(InputError, match='no map of "interburden"'):
        model.resources.map("A", "interburden")


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_every_form_of_the_statement_has_the_same_rows_and_they_add_up(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    write_polygons(
        tmp_path / "leases.geojson", **{"=west": shapely.box(0, 0, 555, 900), "east": discs([[700, 400]], 250)}
    )
    write_polygons(tmp_path / "mined.geojson", goaf=shapely.box(100, 100, 333, 333))
    text = GROUND + '[output]\nformats = ["xlsx"]\n[block_model]\ncell = [50, 50, 10]\n'
    text += '[resources]\nexclude = "mined.geojson"\npolygons = "leases.geojson"\ndepth_bands = [130]\n'
    text += 'thickness_bands = [2]\nclasses = { "<b>near" = 70, far = 130 }\n'
    out = tmp_path / "out"
    model = build(tmp_path, text, lambda x, y, unit: [(1.3 + y / 4000, 10 + x / 50)], dipping_wedge, out=out)
    summary = model.summary()["resources"]["A"]

    for heading in ("class", "polygon", "depth", "thickness"):
        assert sum(tonnes(model, heading).values()) == summary["tonnes"]
    assert list(tonnes(model, "polygon")) == ["=west", "=west & east", "east", "(outside)"]
    assert summary["tonnes"] + sum(loss["tonnes"] for loss in summary["losses"]) == summary["in_place"]["tonnes"]
    assert summary["in_place"]["volume_m3"] == round(model.seams.units["A"].volume)

    rows = table(out / "tables" / "resources.csv")
    assert sum(int(row["tonnes"]) for row in rows if row["status"] == "resource") == summary["tonnes"]
    headings, *cells = openpyxl.load_workbook(out / "tables" / "tables.xlsx")["resources"].values
    assert [row[headings.index("tonnes")] for row in cells] == [int(row["tonnes"]) for row in rows]
    report = (out / "report.html").read_text(encoding="utf-8")
    assert f"{summary['tonnes']:,}" in report and "&lt;b&gt;near" in report and "<b>near" not in report

    blocks = table(out / "tables" / "block-model.csv")
    mass, ash = (np.array([float(block[key]) for block in blocks]) for key in ("tonnes", "ash"))
    assert mass.sum() == pytest.approx(summary["in_place"]["tonnes"], rel=1e-3)
    assert mass @ ash / mass.sum() == pytest.approx(summary["in_place"]["qualities"]["ash"], abs=0.02)

    saved = graben.open_model(out).resources
    assert saved.statement("class", "polygon") == model.resources.statement("class", "polygon")
    assert np.array_equal(saved.map("A", "ash").values, model.resources.map("A", "ash").values, equal_nan=True)


def test_a_project_without_the_keys_has_no_statement(tmp_path):
    model = build(tmp_path, "", out=tmp_path / "out")
    assert model.resources is None and "resources" not in model.summary()
    assert not list((tmp_path / "out").rglob("resource*"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('seams = ["a"]', 'no seam "a". Did you mean "A"'),
        ('qualities = ["ash"]', "there are no samples"),
        ("cut_offs = { max = { ash = 3 } }", 'no quality "ash"'),
        ("classes = { a = 5, b = 5 }", "same radius"),
        ("thickness_bands = [2, 1]", "must rise"),
        ("stop_at_throw = 5", "need classes"),
        ("parting = { ash = 80 }", "needs a density"),
    ],
)
def test_a_wrong_key_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, f"[resources]\n{text}\n")


def test_a_seam_outside_the_area_and_one_that_is_all_lost_still_give_a_statement(tmp_path):
    def beds(x, y):
        return [("A", 12, 10)] * int(x > 2000) + [("B", 2, 0)]

    seams = units("A", "B", A="density = 1.5", B="density = 1.5")
    text = "[block_model]\ncell = [500, 500, 5]\n[resources.cut_offs]\nmin_thickness = 3\n"
    xy = [*GRID, (1500, 500), (2500, 500)]
    model = build(tmp_path, text, beds=beds, seams=seams, xy=xy, out=tmp_path / "out")
    found = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))["resources"]
    assert [(one["tonnes"], one["in_place"]["tonnes"]) for one in found.values()] == [(0, 0), (0, 3_000_000)]
    assert found["B"]["density"] is None and model.resources.statement("seam") == []


def test_a_zone_between_horizons_has_a_statement_without_holes(tmp_path):
    for name, z in (("top", 10.0), ("base", 6.0)):
        write_table(tmp_path / f"{name}.csv", "x y z", [(*xy, z) for xy in GRID])
    text = "[grid]\nextent = [0, 0, 1000, 1000]\ncell = 100\n[resources]\n"
    text += "".join(f'[[horizons]]\nname = "{name}"\npoints = "{name}.csv"\n' for name in ("top", "base"))
    (tmp_path / "project.toml").write_text(text + units("Z", Z='top = "top"\nbase = "base"\ndensity = 2.5'))
    assert tonnes(graben.build(tmp_path / "project.toml"), "seam") == {"Z": 10_000_000}
