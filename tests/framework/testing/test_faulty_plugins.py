"""Every check is shown to fail: the scaffolded plugin of its kind gets one defect."""

import sys
from importlib import import_module
from types import ModuleType

import pytest

from graben.cli.scaffolding import write_package
from graben.core.plugins.registry import KINDS, Registry
from graben.testing import ConformanceError, check_plugin, checks_for
from graben_interfaces import Interpolator, PluginError

_FIT = "        return NearestSeed(samples, context.seed_rules, self.options.candidates)"
_PREDICT = "    def predict(self, sites: Sites) -> Floats:\n"
_VALUES = "self.samples.values[near[np.arange(len(sites)), first]]"
_SETTINGS = "    Options = Settings\n"
_LOCK = "        self.lock = __import__('threading').Lock()\n"
_COLUMN = "        return column * trend.along("
_ADMITTED = "        return admitted\n"
_CODES = "        return Realization(codes)"


def method(signature, body, before=_PREDICT):
    return before, f"    def {signature}:\n        {body}\n\n{before}"


def first(statement, before):
    return before, f"        {statement}\n{before}"


# Per kind: the check, the text to replace and its replacement, and what the message must say.
DEFECTS = {
    "interpolator": [
        ("can_be_created", ("def fit(", "def train("), "does not define fit"),
        ("can_be_created", ("Field(16, ", "Field("), "candidates"),
        ("is_described", (', description="', ', title="'), "no description: candidates"),
        ("refuses_unknown_options", ("Settings(Options)", "Settings(__import__('pydantic').BaseModel)"), "Settings"),
        ("options_fit_a_project_file", ("    candidates: int =", "    drift: int = 0\n    candidates: int ="), "drift"),
        ("pickles", method("__init__(self, options)", "super().__init__(options)\n" + _LOCK, _SETTINGS), "lock"),
        ("predicts_on_every_sheet", (_VALUES, f"{_VALUES}[:, None]"), r"shape \(\d+, 1\)"),
        ("predicts_on_every_sheet", (_VALUES, f"{_VALUES} * np.nan"), "NaN"),
        ("predicts_on_every_sheet", (_VALUES, f"{_VALUES}[::-1]"), "m RMS"),
        ("predicts_on_every_sheet", (_VALUES, "1 / 0"), r"ZeroDivisionError.*faulty.py, line \d+, in predict"),
        ("predicts_on_every_sheet", first("print('fitting')", _FIT), "printed 'fitting'"),
        ("predicts_on_every_sheet", first("raise SystemExit(3)", _FIT), "SystemExit"),
        ("keeps_a_level_horizon_level", (_VALUES, f"{_VALUES} * 0.99"), "leaves the level"),
        ("predicts_each_site_by_itself", (_VALUES, f"{_VALUES} + len(sites) / 1e3"), "the values differ"),
        ("fits_alike_every_time", first("samples = samples[np.random.rand(len(samples)) < 0.9]", _FIT), "Two fits"),
        ("leaves_its_inputs_alone", first("samples.values[0] += 1", _FIT), "samples changed"),
        (
            "works_far_from_the_origin",
            (_VALUES, f"{_VALUES} + (sites.xy - sites.xy.astype('f4'))[:, 0]"),
            "Moving the data",
        ),
        ("copes_with_few_samples", first("samples.values[2]", _FIT), "IndexError"),
        ("gives_a_valid_variance", method("variance(self, sites)", "return -np.ones(len(sites))"), "variance is -1"),
        ("holdout_errors_match_a_new_fit", method("holdout_errors(self, g)", "return [0 * i for i in g]"), "new fit"),
        ("describes_itself_in_json", method("describe(self)", "return {'ranks': self.ranks}"), "ndarray"),
        ("surface_pickles", ("        self.tree =", _LOCK + "        self.tree ="), "NearestSeed does not pickle"),
        (
            "meets_its_samples",
            (_FIT, "        samples = samples[1:]\n" + _FIT + "\n\n    def allowed_misfit(self):\n        return 0"),
            "misses its samples",
        ),
        (
            "follows_gradients",
            (_FIT, _FIT + "\n\n    def takes_gradients(self, *counts):\n        return True"),
            "slopes",
        ),
        ("uses_any_drift", (_SETTINGS, _SETTINGS + "    default_drift = 'none'\n"), "it steps by"),
        ("heeds_any_seed_filter", ("context.seed_rules", "None"), "it steps by"),
    ],
    "drift": [
        ("priors_are_gaussian", ("[[self.settings", "[[-self.settings"), "eigenvalue -2.5e"),
        ("evaluates_each_site_by_itself", first("column *= len(sites)", _COLUMN), "the rows differ"),
        ("jumps_at_every_fault", ("sites.wall_of(index)", "0"), "No column of the reverse fault"),
        ("is_continuous_off_the_faults", first("column *= distance < 0.3", _COLUMN), "m from the nearest fault"),
        ("short_cuts_match_the_columns", method("evaluate(s, at, c)", "return -s.columns(at) @ c", "    @pro"), "eval"),
        ("leaves_its_inputs_alone", first("fault.foot[:, 2] = 0", _COLUMN), "faults changed"),
        ("works_far_from_the_origin", ("sites.xy[:, None]", "sites.xy[:, None].astype('f4')"), "Moving the faults"),
        ("describes_in_plain_values", method("describe(self, *_)", "return {'dip': 1}", _SETTINGS), "the keys dip"),
        ("basis_pickles", ("        self.network, self", _LOCK + "        self.network, self"), "does not pickle"),
    ],
    "trend": [
        ("evaluates_each_distance_by_itself", ("distance**2", "(distance / distance.max())**2"), "along differs"),
        ("starts_at_one", ("1 - distance,", "distance,"), "on the hanging wall, is 0"),
        ("is_continuous", ("1 - distance**2", "1.0 * (distance < 0.42)"), "At distance 0.420, along jumps by 1"),
        ("leaves_its_inputs_alone", ("distance**2", "np.square(distance, out=distance)"), "distances changed"),
    ],
    "seed-filter": [
        ("refuses_padding", (_ADMITTED, "        return admitted | (candidates < 0)\n"), "Padding was admitted"),
        ("refuses_padding", (_ADMITTED, "        return 1 * admitted\n"), "dtype int"),
        ("admits_a_seed_at_the_site", ("None, :] < 0", "None, :] != 0"), "refused at their own site"),
        ("judges_each_pair_by_itself", first("admitted[:, :1] = True", _ADMITTED), "another batch"),
        ("works_without_faults", first("network[0]", "        self.margin ="), "IndexError"),
        ("explains_what_it_decides", method("explain(self, *_)", "return []", "    def admits"), "0 verdicts"),
        ("leaves_its_inputs_alone", first("candidates[~admitted] = -1", _ADMITTED), "candidates changed"),
        ("works_far_from_the_origin", first("admitted &= sites.xy[:, :1] < 1e7", _ADMITTED), "After moving"),
        ("rules_pickle", ("        self.margin =", _LOCK + "        self.margin ="), "does not pickle"),
    ],
    "fault-type": [
        ("has_valid_defaults", ("dip = 50", "dip = 120"), "dip"),
        ("has_no_idle_defaults", ("dip = 50", "dip = 50\n    rake = 80"), "Nothing reads its rake"),
        ("gives_a_fault_its_sense_and_dip", ('sense = "normal"', 'sense = "vertical"'), "m of heave"),
        ("names_a_sound_trend", ('trend = "sample"', 'trend = "elipse"'), "elipse"),
    ],
    "simulator": [
        ("honours_hard_data", ("np.where(known, task.hard,", "np.where(False, task.hard,"), "differ from the hard"),
        ("honours_hard_data", first("codes = codes.astype(int)", _CODES), "not uint8"),
        ("leaves_inactive_cells_empty", ("task.active is not None", "False"), "inactive cells have a class"),
        ("keeps_the_sequence", first("codes[6, 6] = codes[6, 6, ::-1]", _CODES), "1 of 572 columns"),
        ("accepts_groups_and_training_images", first("assert not task.groups", _CODES), "AssertionError"),
        ("follows_its_seed", ("default_rng(seed)", "default_rng()"), "Two runs with one seed"),
        ("follows_its_seed", ("default_rng(seed)", "default_rng(0)"), "Two seeds gave the same"),
        ("leaves_its_inputs_alone", first("task.hard[:] = codes", _CODES), "task changed"),
        ("copes_with_little_data", ("raise FitError", "raise ValueError"), "ValueError"),
        ("calibrates_repeatably", method("calibrate(self, *_)", "return {}", _SETTINGS), "gave no Calibration"),
        ("estimates_its_memory", method("memory_needed(self, *_)", "return 64", _SETTINGS), "asks for 64 bytes"),
    ],
    "error-model": [
        ("honours_the_holes", ("distances / spacing, 1", "distances / spacing + 1, 1"), "breaks a hole's bounds"),
        ("errs_like_left_out_holes", ("= factor *", "= 10 *"), "times those at left-out holes"),
        ("is_seeded", ("* rng.", "* np.random.default_rng()."), "Two draws with one seed"),
        ("leaves_its_task_alone", first("task.nodes[:] += 1", "        misses ="), "task changed"),
        ("judges_remoteness", method("remoteness(self, xy, *_)", "return xy[:, 1]", "    def fit"), "At a sample"),
    ],
    "triangulator": [
        ("covers_the_hull", ("if a < min(b, c)", "if a < b"), "of the hull"),
        ("keeps_every_segment", ("made += mesh.insert(*segment)", "pass"), "segments are not edges"),
        ("is_delaunay", ("mesh.restore_delaunay(made, fixed)", "pass"), "degrees"),
        ("leaves_its_inputs_alone", first("points -= 1", "        self.at ="), "points changed"),
    ],
    "reader": [
        ("declares_its_format", ('(".picks",)', '(".picks")'), "extensions is a str"),
        ("declares_its_format", ('".picks"', '".PICKS"'), "never match"),
        ("leaves_other_formats_alone", ("file.opening.startswith(", "',' in file.opening or not ("), "gave True"),
        ("leaves_other_formats_alone", ("file.opening", "file.head.decode()"), "UnicodeDecodeError"),
        ("is_chosen_for_its_files", ('startswith("PICKS', 'startswith("picks'), "example.picks"),
        ("reads_its_files", ("[Table(columns, rows=np.array(list(rows)))]", "Table(columns)"), "not a list of Tables"),
        ("survives_damage", ("raise file.error(", "return None and ("), "NoneType"),
    ],
    "writer": [
        ("declares_what_it_takes", ("(NamedMesh,)", "()"), r"takes is \(\)"),
        ("writes_every_product", ("in products:", "in products[:1]:"), "some are not written"),
        ("writes_every_product", ("destination.file(", "(lambda *_: __import__('pathlib').Path('a.off'))("), "a.off"),
        ("accepts_any_name", first("    product.name.encode('latin-1')", "            mesh ="), "UnicodeEncodeError"),
        ("keeps_world_coordinates", ('"%.3f"', '"%g"'), "0.25 m east"),
        ("leaves_its_inputs_alone", first("    product.mesh.triangles[:] += 1", "            mesh ="), "products"),
    ],
}


@pytest.fixture
def spoil(tmp_path, monkeypatch):
    def spoiled(kind, old, new):
        source = write_package(tmp_path / "sample", kind, Registry()).read_text()
        assert old in source
        module = ModuleType("faulty")
        monkeypatch.setitem(sys.modules, "faulty", module)
        exec(compile(source.replace(old, new, 1), "faulty.py", "exec"), vars(module))
        return next(value for name, value in vars(module).items() if name.startswith("Sample") and name != "Samples")

    return spoiled


@pytest.mark.parametrize(
    ("kind", "name", "edit", "message"),
    [pytest.param(kind, *defect, id=f"{kind}-{defect[0]}") for kind, defects in DEFECTS.items() for defect in defects],
)
def test_a_defect_is_named_with_its_rule(spoil, registry, tmp_path, kind, name, edit, message):
    checks = checks_for(spoil(kind, *edit), examples=tmp_path.rglob("*.picks"), registry=registry)
    with pytest.raises(ConformanceError, match=rf"(?s){message}.*\nRule: \S"):
        next(check for check in checks if str(check) == name)()


@pytest.mark.parametrize("kind", KINDS)
def test_every_check_has_a_defect(registry, kind):
    plugin = registry.load(kind, "kriging" if kind == "interpolator" else registry.names(kind)[0])
    modules = [kind.replace("-", "_") + "s", *["plugins"] * (kind == "interpolator")]
    rules = [rule for module in modules for rule in import_module(f"graben.testing.{module}").rules(plugin)]
    assert {rule.__name__ for rule in rules} == {name for name, *_ in DEFECTS[kind]}


def test_checks_follow_what_a_plugin_declares(spoil, registry):
    blind = spoil("interpolator", 'default_seed_filter = "fault-polygon"', "")
    assert not {"heeds_any_seed_filter", "uses_any_drift"} & set(map(str, checks_for(blind, registry=registry)))
    check_plugin(blind, registry=registry)
    assert "under-test" not in registry.names("interpolator")


def test_all_failures_are_listed_together(spoil, registry):
    with pytest.raises(ConformanceError, match=r"(?s)SampleTrend breaks.*starts_at_one.*is_continuous"):
        check_plugin(spoil("trend", "1 - distance**2", "1.0 * (distance > 0.5)"), registry=registry)


@pytest.mark.parametrize("wrong", ["rbf", dict, Interpolator.Options])
def test_only_plugin_classes_are_taken(wrong):
    with pytest.raises(PluginError, match="not a plugin class"):
        checks_for(wrong)
