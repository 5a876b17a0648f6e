"""Surfaces that take their shape from others: a dense horizon, the ground, dip readings, or a ring fault."""

import importlib
from pathlib import Path

import numpy as np
import pytest

import graben
from graben.cli.demos.tables import write_table
from graben.core.plugins.registry import Registry
from graben_interfaces import InputError
from support.coalfields import missed_contacts, open_edges
from support.layer_cake import GRID, in_blocks, log, scattered, share_right, units, volumes, write, write_sticks

VENDOR = Path(__file__).parents[4] / "docs/examples/vendor_plugin/src"
NODES = np.stack(np.meshgrid(*[np.linspace(0, 1000, 41)] * 2), -1).reshape(-1, 2)


def hills(x, y):
    return 100 + 15 * np.sin(x / 90) * np.cos(y / 110)


@pytest.fixture
def with_vendor(monkeypatch):
    monkeypatch.syspath_prepend(VENDOR)
    registry = Registry.installed()
    registry.register("shepard", importlib.import_module("graben_vendor_example.inverse_distance").InverseDistance)
    return registry


def zone_project(folder, tops, bases, text=""):
    text += "[grid]\nextent = [0, 0, 1000, 1000]\ncell = 25\n"
    for name, xyz in (("top", tops), ("base", bases)):
        write_table(folder / f"{name}.csv", "x y z", xyz.tolist())
        text += f'[[horizons]]\nname = "{name}"\npoints = "{name}.csv"\n'
    (folder / "project.toml").write_text(text + units("Z", Z='top = "top"\nbase = "base"'))
    return folder / "project.toml"


@pytest.mark.parametrize(("interpolator", "error"), [("rbf", 0.1), ("kriging", 0.5), ("shepard", 1.5)])
def test_a_horizon_seen_in_nine_wells_follows_the_one_seen_on_seismic(tmp_path, with_vendor, interpolator, error):
    """The hills have 7 m RMS, and nine wells alone show none of them."""

    def base(x, y):
        return hills(x, y) - 20 - x / 200

    wells = scattered(3)
    tops, bases = np.c_[NODES, hills(*NODES.T)], np.c_[wells, base(*wells.T)]
    project = zone_project(tmp_path, tops, bases, f'[interpolator]\nname = "{interpolator}"\n')
    model = graben.build(project, registry=with_vendor)

    x, y, z = model.horizons["base"].mesh.vertices.T
    assert np.sqrt(np.mean((z - base(x, y)) ** 2)) < error and model.warnings == ()
    assert model.seams.units["Z"].volume == pytest.approx(22.5e6, rel=0.02)


def test_a_zone_goes_on_under_wells_that_saw_only_its_top(tmp_path):
    tops = np.c_[GRID, -0.3 * np.maximum(GRID[:, 0] - 500, 0)]
    model = graben.build(zone_project(tmp_path, tops, (tops - (0, 0, 20))[GRID[:, 0] <= 500]))

    assert log(model, 900, 500) == [("Z", -120, -140)] and model.warnings == ()
    assert model.seams.units["Z"].volume == pytest.approx(20e6, rel=1e-3)


def soil_project(folder, beds, text):
    write_table(folder / "dem.csv", "x y z", np.c_[NODES, hills(*NODES.T)].tolist())
    text = '[[horizons]]\nname = "dem"\npoints = "dem.csv"\n[stack]\ntopography = "dem"\n' + text
    return write(folder, beds, text, collar=lambda x, y: round(hills(x, y), 2))


def soil(x, y):
    ground = round(hills(x, y), 2)
    return [("soil", ground, ground - 2), ("clay", ground - 2, ground - 7), ("B", 3, 0)]


@pytest.mark.parametrize("key", ["", "follows_ground = true"])
def test_soil_follows_the_ground_between_the_holes_and_the_seam_below_does_not(tmp_path, key):
    model = graben.build(soil_project(tmp_path, soil, units("soil", "clay", "B", clay=key)))

    assert volumes(model) == pytest.approx({"soil": 2e6, "clay": 5e6, "B": 3e6}, rel=2e-3)
    assert share_right(model, soil, tolerance=1, per_side=6) == 1 and model.warnings == ()
    assert np.ptp(model.seams.units["B"].floor.vertices[:, 2]) < 0.01


def test_the_project_can_say_that_a_unit_does_not_follow_the_ground(tmp_path):
    model = graben.build(soil_project(tmp_path, soil, units("soil", "clay", "B", soil="follows_ground = false")))
    assert model.seams.units["soil"].isopach()[1].max() > 5


def test_a_level_floor_under_hills_stays_level(tmp_path):
    model = graben.build(soil_project(tmp_path, lambda x, y: [("sand", 200, 60)], units("sand")))
    assert model.seams.units["sand"].floor.vertices[:, 2] == pytest.approx(60, abs=0.01)


def test_following_the_ground_needs_a_ground(tmp_path):
    with pytest.raises(InputError, match="soil follows the ground, but there is none"):
        graben.build(write(tmp_path, soil, units("soil", soil="follows_ground = true")))


@pytest.mark.parametrize(("head", "bottom"), [("", -50), ('z = "depth"\n', 50)])
def test_a_unit_whose_floor_no_hole_reaches_goes_down_to_the_bottom(tmp_path, head, bottom):
    text = f'[stack]\ntopography = "collars"\nbottom = {bottom}\n' + units("clay", "granite")
    project = write(
        tmp_path,
        lambda x, y: [("clay", 0, -10), ("granite", -10, -99)],
        text,
        GRID,
        lambda x, y: 0,
        lambda x, y: -20 - x / 50,
    )
    project.write_text(head + project.read_text())
    model = graben.build(project)

    assert volumes(model) == pytest.approx({"clay": 10e6, "granite": 40e6}) and model.warnings == ()


@pytest.mark.parametrize("interpolator", ["rbf", "kriging", "shepard"])
def test_dip_readings_tilt_a_unit_that_one_hole_has_found(tmp_path, with_vendor, interpolator):
    write_table(tmp_path / "dips.csv", "x y dip dip_direction", [(x, y, 10, 90) for x, y in GRID])
    text = f'[interpolator]\nname = "{interpolator}"\n' + units("A", "B", B='orientations = "dips.csv"')
    project = write(tmp_path, lambda x, y: [("A", 22, 20), ("B", 3, 0)], text, [(500, 500)])
    model = graben.build(project, registry=with_vendor)

    fall = 300 * np.tan(np.radians(10))
    assert log(model, 500, 500) == [("A", 22, 20), ("B", 3, 0)]
    assert [entry[2] for entry in log(model, 800, 300)] == pytest.approx([20 - fall, -fall], abs=0.1 * fall)


@pytest.mark.parametrize("heave", [0, 20])
def test_a_ring_fault_drops_its_block_in_every_unit(tmp_path, heave):
    """With a heave, the fault is a cone that narrows downward."""
    angles = np.linspace(0, 2 * np.pi, 73)
    rows = [
        ("R", "normal" if heave else "vertical", wall, 500 + radius * np.cos(angle), 500 + radius * np.sin(angle), z)
        for wall, radius, z in (("foot", 260, 0), ("hanging", 260 - heave, -40))
        for angle in angles.tolist()
    ]
    write_table(tmp_path / "ring.csv", "fault kind wall x y z", rows)

    def blocks(x, y):
        cone = (np.hypot(x - 500, y - 500) - 260) * 40 / max(heave, 1e-6)
        return [(-40, np.inf, cone), (0, cone, -np.inf)]

    beds = in_blocks([("A", 34, 30), ("B", 3, 0)], blocks)
    project = write(tmp_path, beds, units("A", "B", B='faults = "ring.csv"'), scattered(7))
    model = graben.build(project)

    assert share_right(model, beds) > 0.99 and model.warnings == ()
    for unit, thickness, middle in zip(model.seams.units.values(), (4, 3), (32, 1.5), strict=True):
        outer = 260 + middle * heave / 40
        assert unit.volume == pytest.approx(thickness * (1e6 - np.pi * (outer**2 - (outer - heave) ** 2)), rel=2e-3)
        assert unit.prisms.block.max() == 1 and open_edges(unit.solid) == 0


def test_a_vendor_s_interpolator_builds_faulted_units_within_their_logs(tmp_path, with_vendor):
    beds = in_blocks([("A", 34, 30), ("B", 3, 0)], lambda x, y: [(-20, np.inf, 500 - x), (0, 500 - x, -np.inf)])
    write_sticks(tmp_path / "sticks.csv", F=[[(500 - z, y, z) for z in (90, 0, -80)] for y in range(-100, 1101, 200)])
    text = '[interpolator]\nname = "shepard"\n[stack]\nfault_surfaces = "sticks.csv"\n' + units("A", "B")
    project = write(tmp_path, beds, text, scattered(7), end=lambda x, y: 5 if x + y < 500 else -60)
    model = graben.build(project, registry=with_vendor)

    assert share_right(model, beds) > 0.95 and model.warnings == ()
    assert missed_contacts(model, "A", project) == missed_contacts(model, "B", project) == []
