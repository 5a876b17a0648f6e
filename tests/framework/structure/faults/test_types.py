"""Fault types, from a name in a file or a setting to what the summary records."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import graben
from graben import FaultLine, FaultPoints, Registry
from graben.structure.faults import resolve_fault_types, settings_of
from graben.structure.faults.settings import FaultSettings
from graben.testing import ConformanceError, check_plugin
from graben_interfaces import FaultType, InputError, PluginError
from support.networks import lens, network_of

EXAMPLE = Path(__file__).parents[4] / "docs/examples/vendor_plugin/src/graben_vendor_example/listric.py"
TRACE = np.array([[500.0, 200], [500, 800]])
PICKS = np.c_[np.random.default_rng(0).uniform(0, 1000, (12, 2)), np.zeros(12)]


class Ramp(FaultType):
    """A thrust with drag."""

    sense = "reverse"
    dip = 25
    trend = "hermite"
    trend_options = {"start_slope": -1}  # noqa: RUF012


@pytest.fixture(scope="module")
def types():
    registry, example = Registry.installed(), runpy.run_path(str(EXAMPLE))
    for name, plugin in (("ramp", Ramp), ("listric", example["ListricFault"]), ("listric", example["Listric"])):
        registry.register(name, plugin)
    return registry


def resolved(faults, settings, registry):
    return resolve_fault_types(faults, {key: FaultSettings(**entry) for key, entry in settings.items()}, registry)


@pytest.mark.parametrize(
    ("in_file", "settings", "dip"),
    [
        (None, {}, 25),
        (None, {"*": {"dip": 30}}, 30),
        (None, {"*": {"dip": 30}, "kind:ramp": {"dip": 35}, "kind:reverse": {"dip": 80}}, 35),
        (40, {"*": {"dip": 30}, "kind:ramp": {"dip": 35}}, 40),
        (40, {"kind:ramp": {"dip": 35}, "F": {"dip": 45}}, 45),
    ],
)
def test_the_more_particular_dip_wins(types, in_file, settings, dip):
    lines, entries = resolved([FaultLine("F", TRACE, "ramp", throw=10, dip=in_file)], settings, types)
    (fault,) = network_of(lines, entries)
    assert (fault.kind, fault.type, fault.trend) == ("reverse", "ramp", "hermite")
    assert fault.heave.max() == pytest.approx(10 / np.tan(np.radians(dip)), rel=0.01)


def test_a_type_is_valid_in_points_and_settings_and_reaches_no_other_fault(types):
    faults = [FaultPoints("A", PICKS, "listric"), FaultLine("B", TRACE), FaultLine("C", TRACE, "vertical")]
    faults, settings = resolved(
        [*faults, FaultLine("D", TRACE, "ramp")], {"*": {"kind": "ramp"}, "D": {"kind": "normal"}}, types
    )
    found = [settings_of(fault.name, settings, fault.kind) for fault in faults]
    expected = [("normal", "listric", 50), ("reverse", "ramp", 25), ("vertical", None, None), ("normal", None, None)]
    assert [(entry.kind, entry.type, entry.dip) for entry in found] == expected


def test_settings_reach_faults_whose_kind_is_detected():
    walls = [*lens("A", (100, 200), (900, 200), "reverse"), *lens("B", (100, 700), (900, 700))]
    unnamed = [FaultLine(line.name, line.points, wall=line.wall) for line in walls]
    assert [fault.age for fault in network_of(unnamed, {"kind:reverse": {"age": 3}})] == [3, 0]


def test_the_senses_need_no_plugin():
    assert resolved([FaultLine("F", TRACE, "reverse")], {}, Registry())[0][0].kind == "reverse"


@pytest.mark.parametrize(
    ("kinds", "settings", "message"),
    [
        (["listic"], {}, 'faults, fault F: there is no kind of fault "listic". Did you mean "listric"'),
        ([None], {"F": {"kind": "rmp"}}, 'faults.F.kind: .* Did you mean "ramp"'),
        ([None], {"kind:rmp": {"dip": 3}}, 'faults."kind:rmp": .* Did you mean "ramp"'),
        ([None], {"kind:ramp": {"kind": "normal"}}, "have a kind already"),
        (["ramp", "normal"], {}, "it is called ramp and normal"),
    ],
)
def test_a_slip_is_explained(types, kinds, settings, message):
    with pytest.raises(InputError, match=message):
        resolved([FaultLine("F", TRACE, kind) for kind in kinds], settings, types)


def test_a_replaced_built_in_keeps_its_sense():
    registry = Registry.installed()
    registry.register("normal", Ramp, replaces=True)
    with pytest.raises(PluginError, match="It must be normal"):
        resolved([], {}, registry)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"sense": "thrust"}, "has_valid_defaults"),
        ({"dip": 120}, "has_valid_defaults"),
        ({"dips": 20}, "has_no_idle_defaults"),
        ({"sense": "vertical"}, "gives_a_fault_its_sense_and_dip"),
        ({"trend": "hermit"}, "names_a_sound_trend"),
        ({"trend_options": {"slope": 1}}, "names_a_sound_trend"),
    ],
)
def test_the_conformance_suite_finds_a_faulty_type(change, rule):
    with pytest.raises(ConformanceError, match=rule):
        check_plugin(type("Faulty", (Ramp,), {"__doc__": "Faulty.", **change}))


def build(folder, registry, cells, settings=""):
    """Fault F's record in the summary, and the warnings, for a file with the cells `kind` and `trend`."""
    rows = [f"F,{cells},{line.wall},{x},{y},{z}" for line in lens("F", *TRACE) for x, y, z in line.points]
    (folder / "faults.csv").write_text("\n".join(["fault,kind,trend,wall,x,y,z", *rows]))
    np.savetxt(folder / "picks.csv", PICKS, delimiter=",", header="x,y,z", comments="")
    horizon = '[grid]\ncell = 100\n[[horizons]]\nname = "top"\npoints = "picks.csv"\nfaults = "faults.csv"\n'
    (folder / "project.toml").write_text(f"{horizon}{settings}")
    graben.build(folder / "project.toml", folder / "out", registry=registry)
    summary = json.loads((folder / "out" / "summary.json").read_text())
    warnings = [text for text in summary["warnings"] if "no effect" in text or "trend" in text]
    return summary["horizons"]["top"]["faults"]["F"], " ".join(warnings)


@pytest.mark.parametrize(
    ("cells", "settings", "shape", "trend", "warning"),
    [
        ("normal,", "", "dislocation", None, None),
        ("Listric,", "", "dislocation", "listric", None),
        ("normal,listric", "", "dislocation", "listric", None),
        ("normal,NE", "", "dislocation", None, '"NE" under "trend" names no trend function'),
        ("normal,", '[faults.F]\ntrend = "hermite"', "ellipse", "hermite", None),
        ("normal,", '[faults."kind:normal"]\ntrend = "listric"\nshape = "dislocation"', "dislocation", "listric", None),
        ("listric,", '[interpolator]\ndrift = "fault-potential"', "ellipse", "listric", None),
        ("listric,", '[interpolator]\ndrift = "none"\nname = "kriging"', None, None, "of the listric faults has no"),
        ("listric,", '[interpolator]\nname = "kriging"\ndrift_weight = 0', None, None, "no weight"),
        ("normal,", '[faults.F]\ntrend = "step"\nepsilon = 2', "ellipse", "step", "the epsilon of fault F has no"),
        ("listric,", '[faults."*"]\ncentre = 0.2', "dislocation", "listric", "the centre of all faults has no"),
        ("normal,", "[faults.F]\nthrow = 5", "dislocation", None, "the throw of fault F has no"),
    ],
)
def test_the_summary_records_what_was_used_and_warns_of_the_rest(
    tmp_path, types, cells, settings, shape, trend, warning
):
    record, warnings = build(tmp_path, types, cells, settings)
    assert (record["kind"], record["type"]) == ("normal", cells.partition(",")[0].lower())
    assert (record.get("shape"), record["trend"] and record["trend"]["name"]) == (shape, trend)
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize("step", [1, -1])
def test_the_recorded_centre_is_the_stated_one(step):
    settings = {"F": {"centre": 0.3, "epsilon": 0.8}}
    used = graben.model_horizon(PICKS, lens("F", *TRACE[::step]), fault_settings=settings, cell=200).fit["faults"]["F"]
    assert (used["shape"], used["centre"], used["epsilon"]) == ("ellipse", 0.3, 0.8)


def test_settings_for_a_type_that_no_fault_has_draw_a_warning(types):
    horizon = graben.model_horizon(PICKS, fault_settings={"kind:ramp": {"dip": 20}}, registry=types, cell=200)
    assert "no fault is of this kind" in horizon.warnings[0]


def rollover_errors(registry, seed):
    """RMS errors by kind, on a fault with two tips whose hanging wall alone moves, by throw x exp(-distance / 250)."""
    rng = np.random.default_rng(seed)

    def throw(y):
        return 60 * np.clip(1 - (y / 900) ** 2, 0, None)

    def elevation(x, y, hanging):
        return 0.02 * x - 0.01 * y - hanging * throw(y) * np.exp(-np.maximum(x - throw(y) / 1.2, 0) / 250)

    y = np.linspace(-900, 900, 25)
    walls = {"hanging": np.c_[throw(y) / 1.2, y], "foot": np.c_[0 * y, y]}
    xy = rng.uniform((-800, -1100), (1500, 1100), (20, 2))
    xy = xy[(xy[:, 0] < 0) | (xy[:, 0] > 60)]
    errors = []
    for kind in ("normal", "listric"):
        lines = [FaultLine("F", np.c_[w, elevation(*w.T, name == "hanging")], kind, name) for name, w in walls.items()]
        picks, extent = np.c_[xy, elevation(*xy.T, xy[:, 0] > 0)], (-800, -1100, 1500, 1100)
        x, north, z = graben.model_horizon(picks, lines, extent=extent, cell=75, registry=registry).mesh.vertices.T
        errors.append(np.sqrt(np.mean((z - elevation(x, north, x > 1e-6)) ** 2)))
    return errors


def test_the_listric_type_halves_the_error_on_a_rollover(types):
    default, listric = np.mean([rollover_errors(types, seed) for seed in range(3)], axis=0)
    assert listric < default / 2
