import numpy as np
import pytest

import graben
from graben.core.plugins.registry import Registry
from graben_interfaces import InputError, Interpolator, Surface
from support.coalfields import as_manifold, missed_contacts, open_edges
from support.layer_cake import GRID, log, statuses, units, write


def flat(x, y):
    return [("A", 22, 20), ("B", 3, 0)]


def test_a_dipping_slab_has_its_closed_form_figures(tmp_path):
    project = write(
        tmp_path, lambda x, y: [("A", 5 - 0.75 * x, -0.75 * x)], units("A", A="density = 1.4"), end=lambda x, y: -900
    )
    found = graben.build(project).summary()["units"]["A"]
    keys = ("volume_m3", "tonnes", "area_m2", "mean_vertical_thickness_m", "mean_true_thickness_m")
    assert [found[key] for key in keys] == pytest.approx([5e6, 7e6, 1e6, 5, 4], rel=1e-4)


def test_the_order_comes_from_the_logs_and_partings_from_the_rows(tmp_path):
    def beds(x, y):
        return [("A", 22, 20), ("b upper", 4, 3), ("B", 2, 0)]

    summary = graben.build(write(tmp_path, beds, units("B", "A", B='aliases = ["B Upper"]\ndensity = 1'))).summary()
    assert summary["stack"]["order"] == ["A", "B"]
    assert [summary["units"]["B"][key] for key in ("tonnes", "tonnes_without_partings")] == pytest.approx([4e6, 3e6])


def test_only_a_hole_that_passes_the_level_thins_the_unit(tmp_path):
    def beds(x, y):
        return flat(x, y)[: 1 if (x, y) == (500, 500) else 2]

    model = graben.build(
        write(tmp_path, beds, units("A", "B"), end=lambda x, y: {(100, 100): 10, (900, 900): 1}.get((x, y), -50))
    )
    assert statuses(model.seams.units["B"]) == {"H12": "absent", "H0": "not reached", "H24": "partial"}
    assert log(model, 500, 500) == [("A", 22, 20)]
    assert log(model, 100, 100)[1] == pytest.approx(("B", 3, 0), abs=0.3) and log(model, 900, 900)[1][:2] == ("B", 3)
    assert model.seams.log_at([900, 900])[1].thickness == pytest.approx(3, abs=0.3)
    assert len(log(model, 570, 500)) == 1 and len(log(model, 630, 500)) == 2


@pytest.mark.parametrize(("row", "key"), [([("断层", 2, 1)], ""), ([], 'holes = { h12 = "faulted" }')])
def test_the_log_or_the_project_can_say_that_a_unit_is_faulted_out(tmp_path, row, key):
    model = graben.build(
        write(tmp_path, lambda x, y: row if (x, y) == (500, 500) else [("B", 3, 0)], units("B", B=key))
    )
    assert statuses(model.seams.units["B"]) == {"H12": "faulted"}
    assert model.seams.units["B"].volume == pytest.approx(3e6)


def test_a_table_of_seams_alone_gives_the_same_model(tmp_path):
    project = write(tmp_path, lambda x, y: flat(x, y)[(x, y) == (500, 500) :], units("A", "B"))
    whole = graben.build(project).seams.units
    rows = (tmp_path / "intervals.csv").read_text().splitlines()
    (tmp_path / "intervals.csv").write_text("\n".join(row for row in rows if "rock" not in row))
    model = graben.build(project)
    assert [unit.volume for unit in model.seams.units.values()] == pytest.approx(
        [unit.volume for unit in whole.values()]
    )
    assert model.warnings == () and whole["A"].volume < 1.99e6


@pytest.mark.parametrize("reference", "ABCD")
def test_touching_units_fill_their_space_whichever_is_the_reference(tmp_path, reference):
    def beds(x, y):
        top, lens, wedge = (
            8 * np.sin(x / 200) + y / 50,
            max(0, 6 - np.hypot(x - 500, y - 500) / 60),
            max(0, x / 100 - 4),
        )
        levels = np.round(top - np.cumsum([0, 10, lens, wedge, 30 - lens - wedge]), 2)
        return list(zip("ABCD", levels[:-1], levels[1:], strict=True))

    model = graben.build(write(tmp_path, beds, f'[stack]\nreference = "{reference}"\n' + units(*"ABCD")))
    solids = [as_manifold(unit.solid, 0) for unit in model.seams.units.values()]
    total = sum(unit.volume for unit in model.seams.units.values())
    assert (solids[0] + solids[1] + solids[2] + solids[3]).volume() == pytest.approx(total, rel=1e-9)
    assert total == pytest.approx(40e6, rel=0.01)
    for x, y in [*GRID, *np.random.default_rng(0).uniform(0, 1000, (15, 2))]:
        found = model.seams.log_at([x, y])
        assert [entry.floor for entry in found[:-1]] == pytest.approx([entry.roof for entry in found[1:]], abs=2e-4)
    for x, y in GRID:
        assert log(model, x, y) == [bed for bed in beds(x, y) if bed[1] > bed[2]]


def test_seams_that_merge_never_cross(tmp_path):
    def beds(x, y):
        gap = max(0, x / 40 - 10)
        return [("A", 5 + gap, 3 + gap), ("B", 3, 0)]

    model = graben.build(write(tmp_path, beds, units("A", "B")))
    upper, lower = (as_manifold(unit.solid, 0) for unit in model.seams.units.values())
    assert (upper ^ lower).volume() == pytest.approx(0, abs=1e-3) and upper.volume() == pytest.approx(2e6)
    assert log(model, 20, 333) == [("A", 5, 3), ("B", 3, 0)]


def test_a_shallow_hole_pushes_down_a_reference_that_it_does_not_reach(tmp_path):
    def beds(x, y):
        return [("A", -8, -10)] if (x, y) == (500, 500) else flat(x, y)

    text = '[stack]\nreference = "B"\n' + units("A", "B")
    model = graben.build(write(tmp_path, beds, text, end=lambda x, y: -12 if (x, y) == (500, 500) else -50))
    assert log(model, 500, 500) == [("A", -8, -10), ("B", -27, -30)]


def test_the_ground_cuts_off_a_seam_without_thinning_it(tmp_path):
    text = '[stack]\ntopography = "collars"\n' + units("A")
    model = graben.build(write(tmp_path, lambda x, y: [("A", 52, 48)], text, collar=lambda x, y: x / 10))
    assert model.seams.units["A"].volume == pytest.approx(4 * 500 * 1000)
    assert set(statuses(model.seams.units["A"]).values()) == {"eroded", "partial"}
    assert model.seams.log_at([800, 50])[0].top == pytest.approx(28)


def test_an_unconformity_cuts_off_what_dips_up_to_it(tmp_path):
    def beds(x, y):
        return [("Q", 100, 60), ("A", 60, x / 10), ("B", x / 10, x / 10 - 20)]

    text = '[stack]\ntopography = "collars"\n' + units("Q", "A", "B", Q="unconformity = true")
    found = graben.build(write(tmp_path, beds, text)).seams.units
    assert [unit.volume for unit in found.values()] == pytest.approx([40e6, 18e6, 14e6], rel=0.02)
    assert all(open_edges(unit.solid) == 0 for unit in found.values())


def test_cover_ends_before_the_holes_that_start_in_bedrock(tmp_path):
    text = '[stack]\ntopography = "collars"\n' + units("Q", "B", Q="unconformity = true")
    model = graben.build(write(tmp_path, lambda x, y: [("Q", 100, 90 if x < 600 else 100), ("B", 3, 0)], text))
    assert [len(log(model, x, 300)) for x in (500, 560, 640, 700)] == [2, 2, 1, 1]


def test_a_horizon_can_be_the_unconformity(tmp_path):
    (tmp_path / "u.csv").write_text("x,y,z\n0,0,50\n1000,0,50\n0,1000,50\n1000,1000,50\n")
    text = '[[horizons]]\nname = "U"\npoints = "u.csv"\n[stack]\nunconformities = ["U"]\n' + units("Q", "B")
    model = graben.build(
        write(tmp_path, lambda x, y: [("Q", 90, 85), ("B", min(x / 10 + 2, 50), min(x / 10 - 2, 50))], text)
    )
    assert [unit.volume for unit in model.seams.units.values()] == pytest.approx([5e6, 2e6], rel=1e-3)


class Nearest(Surface):
    def __init__(self, samples):
        self.samples = samples

    def predict(self, sites):
        return self.samples.values[np.linalg.norm(sites.xy[:, None] - self.samples.sites.xy, axis=2).argmin(1)]


class NearestHole(Interpolator):
    def fit(self, samples, context):
        return Nearest(samples)


@pytest.mark.parametrize("name", ["kriging", "nearest"])
def test_any_interpolator_meets_the_logs(tmp_path, name):
    def beds(x, y):
        floor = round(9 * np.sin(x / 250) * np.cos(y / 300), 2)
        return [("A", floor + 22 + x / 500, floor + 20), ("B", floor + max(0, y / 200 - 1), floor)]

    registry = Registry.installed()
    registry.register("nearest", NearestHole)
    model = graben.build(
        write(tmp_path, beds, f'[interpolator]\nname = "{name}"\n' + units("A", "B")), registry=registry
    )
    assert (
        missed_contacts(model, "A", tmp_path / "project.toml")
        == missed_contacts(model, "B", tmp_path / "project.toml")
        == []
    )
    assert [len(log(model, x, 100)) for x in (100, 500)] == [1, 1]


@pytest.mark.parametrize("holes", [GRID[12:13], GRID[11:13], GRID[10:15]])
def test_one_hole_or_a_row_of_holes_is_enough(tmp_path, holes):
    model = graben.build(write(tmp_path, lambda x, y: [("A", 2 + x / 1000, x / 2000)], units("A"), xy=holes))
    assert log(model, 500, 500) == [("A", 2.5, 0.25)]


def test_a_repeat_without_a_fault_is_reported(tmp_path):
    model = graben.build(write(tmp_path, lambda x, y: [("B", 61, 60)] * int(x == y == 500) + [("B", 3, 0)], units("B")))
    assert "more than once in H12" in model.warnings[-1] and model.seams.units["B"].volume == pytest.approx(3e6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (units("A", "Bb"), 'no log has the unit "Bb".*Did you mean "B"'),
        (units("A", "B", B='aliases = ["a"]'), '"a" names both A and B'),
        (units("A", A='holes = { H99 = "absent" }'), 'no hole "H99"'),
        (units("A", A='top = "x"'), 'only one of "top" and "base"'),
        ('[stack]\nreference = "C"\n' + units("A"), 'stack.reference: there is no unit "C"'),
        ('[stack]\norder = ["A"]\n' + units("A", "B"), "list each logged unit once"),
        ('[stack]\norder = ["B", "A"]\n' + units("A", "B"), "no usable intercept"),
        ('[stack]\ntopography = "dem"\n' + units("A"), 'stack.topography: there is no horizon "dem"'),
    ],
)
def test_mistakes_in_the_project_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        graben.build(write(tmp_path, flat, text))
