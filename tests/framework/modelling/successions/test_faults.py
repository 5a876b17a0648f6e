import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

import graben
from graben.cli.demos.tables import ORIGIN, write_table
from support import coalfields
from support.layer_cake import GRID, log, statuses, units, write, write_fault

FAULTS = 'faults = "faults.csv"'


def stepped(levels, unfaulted=""):
    """Seams of 2 m, thrown down 20 m by a fault that dips east at 45 degrees through x = 600, z = 0."""

    def beds(x, y):
        found = []
        for name, z in levels.items():
            up, down = (name, z + 2, z), (name, z - 18, z - 20)
            found += [up] if name in unfaulted or x < 598 - z else [down] if x > 620 - z else []
        return found

    return beds


def cutoffs(model, name):
    (fault,) = model.seams.units[name].network
    return [np.median(fault.foot[:, 0]), np.median(fault.hanging[:, 0])]


@pytest.mark.parametrize("reference", ["A", "B", "C"])
@pytest.mark.parametrize("spacing", [15, 70])
def test_cutoffs_are_carried_along_the_dip(tmp_path, reference, spacing):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    text = f'[stack]\nreference = "{reference}"\n' + units(*"ABC", B=FAULTS)
    model = graben.build(write(tmp_path, stepped({"A": spacing, "B": 0, "C": -spacing}), text))
    for name, z in (("A", spacing), ("C", -spacing)):
        assert cutoffs(model, name) == pytest.approx([600 - z, 620 - z], abs=0.1 if reference == "B" else 5)
        assert model.seams.units[name].volume == pytest.approx(2 * 980 * 1000, rel=2e-3)
        assert coalfields.missed_contacts(model, name, tmp_path / "project.toml") == []
    blocks = [row for row in model.seams.units["B"].reserves if row.block]
    assert [row.volume_m3 for row in blocks] == pytest.approx([2 * 599e3, 2 * 381e3], rel=1e-3)
    assert model.warnings == ()


@pytest.mark.parametrize(("owner", "warnings"), [("A", 1), ("B", 0), ("C", 1)])
def test_a_fault_file_under_the_wrong_unit_is_noticed(tmp_path, owner, warnings):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    project = write(tmp_path, stepped({"A": 30, "B": 0, "C": -45}), units(*"ABC", **{owner: FAULTS}))
    found = [text for text in graben.check_project(project).warnings if "If they were drawn on" in text]
    assert len(found) == warnings
    assert all(text.startswith("faults.csv") and f"floor of {owner}" in text and "on B," in text for text in found)


def test_cutoffs_can_be_carried_straight_up(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    text = '[stack]\ncarry = "vertical"\n' + units("A", "B", B=FAULTS)
    assert cutoffs(graben.build(write(tmp_path, stepped({"A": 70, "B": 0}), text)), "A") == pytest.approx([600, 620])


def test_lines_without_elevations_take_their_dip_from_the_fit(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, ""), hanging=(620, ""))
    model = graben.build(write(tmp_path, stepped({"A": 70, "B": 0}), units("A", "B", B=FAULTS)))
    assert cutoffs(model, "A") == pytest.approx([530, 550], abs=5)


def test_a_unit_keeps_its_own_lines(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    write_fault(tmp_path / "own.csv", foot=(540, 70), hanging=(555, 50))
    model = graben.build(write(tmp_path, stepped({"A": 70, "B": 0}), units("A", "B", A='faults = "own.csv"', B=FAULTS)))
    assert cutoffs(model, "A") == pytest.approx([540, 555]) and cutoffs(model, "B") == pytest.approx([600, 620])


def test_a_carried_fault_gives_way_to_a_hole_that_has_the_whole_seam(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))

    def beds(x, y):
        return [("A", 72, 70), ("B", 2, 0)] if x == 538 else stepped({"A": 70, "B": 0})(x, y)

    model = graben.build(write(tmp_path, beds, units("A", "B", B=FAULTS), xy=[*GRID, (538, 400)]))
    assert log(model, 538, 400)[0] == ("A", 72, 70) and log(model, 538, 950)[0][0] == "B"


def test_a_hole_in_the_gap_is_no_evidence_of_thinning(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    model = graben.build(
        write(tmp_path, stepped({"A": 70, "B": 0}), units("A", "B", B=FAULTS), xy=[*GRID, (610, 400), (540, 600)])
    )
    assert [statuses(unit) for unit in model.seams.units.values()] == [{"H26": "faulted"}, {"H25": "faulted"}]
    assert [unit.volume for unit in model.seams.units.values()] == pytest.approx([1.96e6] * 2, rel=1e-3)


def test_a_seam_that_the_fault_cuts_short_is_not_thinned(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))

    def beds(x, y):
        return [("B", -18, -19)] if x == 619 else stepped({"B": 0})(x, y)

    model = graben.build(write(tmp_path, beds, units("B", B=FAULTS), xy=[*GRID, (619, 400)]))
    assert statuses(model.seams.units["B"]) == {"H25": "partial"} and log(model, 619, 400) == [("B", -18, -19)]
    assert model.seams.units["B"].volume == pytest.approx(1.96e6, rel=1e-3)


@pytest.mark.parametrize("cut", ["BC", "C"])
def test_a_fault_may_cut_only_some_units(tmp_path, cut):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    text = f"[faults.F]\nunits = {list(cut)}\n" + units(*"ABC", B=FAULTS)
    model = graben.build(write(tmp_path, stepped({"A": 40, "B": 0, "C": -60}, set("ABC") - set(cut)), text))
    assert [len(unit.network) for unit in model.seams.units.values()] == [name in cut for name in "ABC"]
    assert np.ptp(model.seams.units["A"].floor.vertices[:, 2]) < 0.01
    assert cutoffs(model, "C") == pytest.approx([660, 680], abs=5)


def test_a_fault_that_cuts_nothing_is_reported(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    model = graben.build(write(tmp_path, stepped({"B": 0}, "B"), "[faults.F]\nunits = []\n" + units("B", B=FAULTS)))
    assert "fault F: it cuts no unit" in model.warnings[0]


@pytest.mark.parametrize("throw", [8, 40])
def test_each_sheet_of_a_thrust_meets_its_own_log(tmp_path, throw):
    write_fault(tmp_path / "faults.csv", foot=(500 + throw, 0), hanging=(500 - throw, throw), kind="reverse")

    def beds(x, y):
        return [("B", throw + 2.5, throw)] * int(x >= 500) + [("B", 2, 0)] * int(x <= 500)

    model = graben.build(write(tmp_path, beds, units("B", B=FAULTS)))
    assert log(model, 500, 300) == [("B", throw + 2.5, throw), ("B", 2, 0)]


def test_a_fault_still_stops_on_its_host_after_carrying(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    rows = [
        ("G", "normal", wall, x, y, z)
        for wall, y, z in (("foot", 400, -20), ("hanging", 405, -30))
        for x in (620, 800, 1100)
    ]
    write_table(tmp_path / "branch.csv", "fault kind wall x y z", rows)
    host = [row.rsplit(",", 1)[0] + "," for row in (tmp_path / "faults.csv").read_text().splitlines()[1:]]
    (tmp_path / "faults.csv").write_text((tmp_path / "branch.csv").read_text() + "\n".join(host))

    def beds(x, y):
        drop = 10 * (x > 600 and y > 400)
        return [(name, roof - drop, floor - drop) for name, roof, floor in stepped({"A": 70, "B": 0, "C": -12})(x, y)]

    model = graben.build(write(tmp_path, beds, units(*"ABC", B=FAULTS)))
    for name, unit in model.seams.units.items():
        assert unit.prisms.block.max() == 2 and coalfields.open_edges(unit.solid) == 0
        assert (
            unit.volume == pytest.approx(1.956e6, rel=4e-3)
            and coalfields.missed_contacts(model, name, tmp_path / "project.toml") == []
        )


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(0, 1))
def test_random_networks_give_closed_disjoint_solids_that_meet_the_logs(tmp_path_factory, seed, faults, given_on):
    field = coalfields.random_field(seed, faults)
    project = coalfields.write_project(tmp_path_factory.mktemp("field"), field, 70, seed, 80, given_on, deviated=0.2)
    model = graben.build(project)
    upper, lower = (coalfields.as_manifold(unit.solid, ORIGIN) for unit in model.seams.units.values())
    assert (upper ^ lower).volume() < 1
    for index, (name, unit) in enumerate(model.seams.units.items()):
        shell = trimesh.Trimesh(unit.solid.vertices - ORIGIN, unit.solid.triangles, process=False)
        assert shell.is_watertight and shell.is_winding_consistent
        assert (unit.prisms.roof >= unit.prisms.floor).all()
        assert shell.volume == pytest.approx(unit.volume, rel=1e-6)
        assert coalfields.as_manifold(unit.solid, ORIGIN).volume() == pytest.approx(unit.volume, rel=1e-6)
        assert unit.volume == pytest.approx(coalfields.true_volume(field, index), rel=0.04)
        assert coalfields.missed_contacts(model, name, project) == []
