import csv
from itertools import combinations

import numpy as np
import pytest

import graben
from graben.cli.demos import mine
from graben.cli.demos.tables import ORIGIN, write_table
from graben_interfaces import InputError
from support.coalfields import as_manifold, missed_contacts, open_edges, true_volume
from support.layer_cake import GRID, SURVEYS, log, units, write, write_fault


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def overlap(model, origin):
    """The largest volume that two units have in common, as a share of the smaller."""
    solids = [as_manifold(unit.solid, origin) for unit in model.seams.units.values()]
    return max((a ^ b).volume() / min(a.volume(), b.volume()) for a, b in combinations(solids, 2))


def test_the_demo_recovers_its_mine(tmp_path):
    out = tmp_path / "out"
    model = graben.build(mine.write_project(tmp_path), out)
    found = model.seams.units
    assert list(found) == ["Cover", "M2", "M3", "M5", "M5a", "M5b"] and model.warnings == ()
    assert [found["M3"].volume, found["M5"].volume] == pytest.approx(
        [true_volume(mine.MINE, k) for k in (1, 2)], rel=0.01
    )
    assert all(open_edges(unit.solid) == 0 for unit in found.values())
    assert [missed_contacts(model, name, tmp_path / "project.toml") for name in ("M2", "M3", "M5")] == [[], [], []]
    assert {"absent", "not reached"} <= {record.status for record in found["M5"].holes}
    assert [record.hole for record in found["M3"].holes].count("ZK131") == 2

    stated = model.summary()["resources"]
    assert [stated[name]["in_place"]["volume_m3"] for name in ("M2", "M3", "M5")] == pytest.approx(
        [found[name].volume for name in ("M2", "M3", "M5")], abs=1
    )
    [workings] = (loss for loss in stated["M2"]["losses"] if loss["reason"] == "old workings")
    assert workings["area_m2"] == pytest.approx(560 * 860 - (4 - np.pi) * 30**2, rel=0.01)

    shaft = rows(out / "tables" / "predicted-logs.csv")
    lowest = [row for row in shaft[1:] if row["unit"] != "M5a"]
    floors = np.array([[float(row[key]) for key in ("easting", "northing", "floor")] for row in lowest]) - ORIGIN
    assert np.diag(mine.MINE.height_above_floors(floors)[0]) == pytest.approx([0, 0, 0], abs=1)
    blocks = rows(out / "tables" / "block-model.csv")
    assert sum(float(row["share of M3"]) for row in blocks) * 100 * 100 * 10 == pytest.approx(
        found["M3"].volume, rel=0.005
    )
    assert len(rows(out / "contours" / "M5-thickness.csv")) > 100 and found["M5"].isopach()[1].max() < 4
    assert (out / "sections" / "west-east.png").stat().st_size > 10_000


def test_odd_names_an_empty_unit_and_requests_that_miss_still_build(tmp_path):
    text = '[[cross_sections]]\nname = "../x"\nline = [[5000, 0], [6000, 0]]\n'
    text += '[[predicted_logs]]\nname = "far"\nat = [-50, 0]\n[block_model]\ncell = [500, 500, 5]\n' + units(
        "=a/b", "煤3"
    )
    xy = [*GRID, (1500, 500), (2500, 500)]
    project = write(tmp_path, lambda x, y: [("=a/b", 12, 10)] * int(x > 2000) + [("煤3", 2, 0)], text, xy)
    model = graben.build(project, tmp_path / "out")
    assert [unit.volume for unit in model.seams.units.values()] == pytest.approx([0, 2e6])
    expected = ("=a/b has no volume", '"../x" misses the model', '"far" is left out')
    assert [part in warning for part, warning in zip(expected, model.warnings, strict=True)] == [True] * 3
    assert rows(tmp_path / "out" / "tables" / "volumes.csv")[0]["unit"] != "=a/b" and not (tmp_path / "x.png").exists()


def test_holes_drilled_upward_from_a_roadway_count_too(tmp_path):
    project = write(tmp_path, lambda x, y: [("A", 22, 20), ("B", 3, 0)], SURVEYS + units("A", "B"))
    (tmp_path / "surveys.csv").write_text("hole,depth,azimuth,dip\nH0,0,0,-90\nH1,0,0,-90\nUP,0,90,30\n")
    with (tmp_path / "collars.csv").open("a") as file:
        file.write("UP,400,400,-10\n")
    with (tmp_path / "intervals.csv").open("a") as file:
        file.write("UP,0,20,rock\nUP,20,27,B\nUP,27,60,rock\nUP,60,64,A\nUP,64,80,rock\n")
    model = graben.build(project)
    assert log(model, 400 + 27 * np.cos(np.pi / 6), 400)[1][:2] == ("B", 3.5)
    assert missed_contacts(model, "A", project) == missed_contacts(model, "B", project) == [] and model.warnings == ()


def test_plain_horizons_get_contours_and_sections(tmp_path):
    write_table(tmp_path / "top.csv", "x y z", np.c_[GRID[:, ::-1], GRID[:, 0] / 10])
    text = 'xy = "north-east"\n[[horizons]]\nname = "top"\npoints = "top.csv"\n'
    text += "[grid]\ncell = 100\n[contours]\ninterval = 25\n"
    (tmp_path / "project.toml").write_text(text + '[[cross_sections]]\nname = "s"\nline = [[500, 200], [500, 800]]\n')
    graben.build(tmp_path / "project.toml", tmp_path / "out")
    assert {round(float(row["easting"])) for row in rows(tmp_path / "out/contours/top.csv")} == {250, 500, 750}
    section = np.array(
        [[row["distance"], row["elevation"]] for row in rows(tmp_path / "out/tables/section-s.csv")], float
    )
    assert section[:, 1] == pytest.approx(20 + section[:, 0] / 10, abs=0.01) and np.ptp(section[:, 0]) == 600


def zones(folder, names=("F", "F"), order=("top", "base")):
    text = "[grid]\nextent = [0, 0, 1000, 1000]\ncell = 100\n"
    for horizon, z, name in zip(("top", "base"), (30, 0), names, strict=True):
        write_table(folder / f"{horizon}.csv", "x y z", np.c_[GRID, z - 20 * (GRID[:, 0] > 600)])
        write_fault(folder / f"{horizon}-faults.csv", (600 - z, z), (620 - z, z - 20), name=name)
        text += f'[[horizons]]\nname = "{horizon}"\npoints = "{horizon}.csv"\nfaults = "{horizon}-faults.csv"\n'
    (folder / "project.toml").write_text(text + units("Z", Z=f'top = "{order[0]}"\nbase = "{order[1]}"'))
    return folder / "project.toml"


@pytest.mark.parametrize("names", [("F", "F"), ("F1", "F2")])
def test_a_zone_needs_no_boreholes_and_no_common_fault_names(tmp_path, names):
    zone = graben.build(zones(tmp_path, names)).seams.units["Z"]
    assert zone.volume == pytest.approx(30 * 980 * 1000, rel=1e-4) and open_edges(zone.solid) == 0


def test_a_horizon_without_a_fault_file_gets_those_of_its_zone(tmp_path):
    project = zones(tmp_path)
    project.write_text(project.read_text().replace('faults = "top-faults.csv"', ""))
    model = graben.build(project)
    assert np.median(model.horizons["top"].network[0].foot[:, 0]) == pytest.approx(570, abs=3)
    assert model.seams.units["Z"].volume == pytest.approx(30 * 980 * 1000, rel=0.005)


def test_a_zone_upside_down_is_refused(tmp_path):
    with pytest.raises(InputError, match='its top "base" lies below its base "top"'):
        graben.build(zones(tmp_path, order=("base", "top")))


def test_drogon_gives_three_closed_zones_that_do_not_overlap(tmp_path, shared_data):
    names, text = ["topvolantis", "toptherys", "topvolon", "basevolantis"], 'z = "depth"\n[grid]\ncell = 150\n'
    text += "extent = [459500, 5930000, 465500, 5936500]\n"
    grids = [np.load(shared_data / f"drogon/surfaces/0{k + 1}_{name}_nodes.npz")["xyz"] for k, name in enumerate(names)]
    for name, grid in zip(names, grids, strict=True):
        write_table(tmp_path / f"{name}.csv", "x y z", grid[::83])
        text += f"[[horizons]]\nname = '{name}'\npoints = '{name}.csv'\n"
        text += f"faults = '{shared_data}/drogon/polygons/{name}.pol'\n"
    text += units(*"012", **{str(k): f'top = "{names[k]}"\nbase = "{names[k + 1]}"' for k in range(3)})
    (tmp_path / "project.toml").write_text(text)
    model = graben.build(tmp_path / "project.toml")
    inside = ((grids[0][:, :2] > (459500, 5930000)) & (grids[0][:, :2] < (465500, 5936500))).all(1)
    for k, zone in enumerate(model.seams.units.values()):
        assert open_edges(zone.solid) == 0
        assert zone.volume == pytest.approx((grids[k + 1] - grids[k])[inside, 2].mean() * 6000 * 6500, rel=0.05)
    assert overlap(model, [459500, 5930000, 0]) < 1e-4


def test_the_ararangua_workbook_builds(tmp_path, shared_data):
    workbook = shared_data / "ararangua" / "Araranguá.xlsx"
    names = ["Barro Branco", "A", "B", "Ponte Alta", "Bonito Superior", "Bonito Inferior", "Pré-Bonito Superior"]
    text = f"[grid]\ncell = 300\n[boreholes]\ncollars = '{workbook}'\nintervals = '{workbook}'\n" + units(
        *sorted(names)
    )
    (tmp_path / "project.toml").write_text(text, encoding="utf-8")
    model = graben.build(tmp_path / "project.toml")
    assert list(model.seams.units) == names and overlap(model, [650000, 6790000, 0]) < 1e-9
    assert model.summary()["units"]["Barro Branco"]["holes"] == {"present": 10, "absent": 3}
    assert all(
        open_edges(unit.solid) == 0 and not missed_contacts(model, name, tmp_path / "project.toml")
        for name, unit in model.seams.units.items()
    )
