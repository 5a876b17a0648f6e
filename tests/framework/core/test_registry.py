import sys
import textwrap

import pytest

from graben import Registry
from graben_interfaces import InputError, Options, PluginError, TrendFunction


class Flat(TrendFunction):
    class Options(Options):
        height: float = 1.0

    def across(self, distance, wall):
        return 0 * distance + self.options.height

    def along(self, distance):
        return 0 * distance + 1


VENDOR = """
from graben_interfaces import Registration, TrendFunction, hookimpl

class Mine(TrendFunction):
    def across(self, distance, wall): return 1 - distance
    def along(self, distance): return 1 - distance

@hookimpl
def graben_plugins():
    return [Registration("trend", {name!r}, {target}, replaces={replaces})]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Lays a distribution on the path as pip would."""
    monkeypatch.syspath_prepend(tmp_path)

    def lay(package, name="mine", replaces=False, target="Mine", extra=""):
        (tmp_path / f"{package}.py").write_text(
            VENDOR.format(name=name, replaces=replaces, target=target) + textwrap.dedent(extra)
        )
        (tmp_path / f"{package}-1.0.dist-info").mkdir()
        (tmp_path / f"{package}-1.0.dist-info/entry_points.txt").write_text(f"[graben.plugins]\nmain = {package}\n")
        monkeypatch.delitem(sys.modules, package, raising=False)
        return Registry.installed()

    return lay


def test_a_package_adds_a_name(install):
    registry = install("acme")
    assert registry.origin("trend", "mine") == "acme"
    assert registry.create(TrendFunction, "mine").along(0.25) == 0.75


def test_a_package_replaces_a_built_in_explicitly(install):
    assert install("acme", "hermite", replaces=True).origin("trend", "hermite") == "acme"


def test_an_accidental_clash_names_both_packages_and_spares_other_names(install):
    registry = install("acme", "hermite")
    with pytest.raises(PluginError, match="offered by acme and graben"):
        registry.load("trend", "hermite")
    assert registry.origin("trend", "step") == "graben"


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("import no_such_module", "no_such_module"),
        ("raise SystemExit(3)", "SystemExit"),
        ("@hookimpl\ndef graben_contract(): return 99", "need contract version 99"),
        ("del graben_plugins", "no graben_plugins hook"),
    ],
)
def test_a_faulty_package_is_reported_and_the_rest_work(install, extra, message):
    registry = install("acme", extra=extra)
    assert [message in problem and "acme" in problem for problem in registry.problems] == [True]
    assert registry.names("trend") == ["hermite", "step"]
    with pytest.raises(PluginError, match=message):
        registry.load("trend", "mine")


@pytest.mark.parametrize(
    ("target", "message"),
    [("'absent:Mine'", "did not load"), ("dict", "base class"), ("TrendFunction", "across, along")],
)
def test_a_faulty_class_is_reported_when_asked_for(install, target, message):
    with pytest.raises(PluginError, match=message):
        install("acme", target=target).load("trend", "mine")


def test_registering_from_python():
    registry = Registry.installed()
    registry.register("flat", Flat)
    assert registry.create(TrendFunction, "flat", {"height": 3}).across(0.5, 1) == 3
    with pytest.raises(PluginError, match="replaces=True"):
        registry.register("step", Flat)
    registry.register("step", Flat, replaces=True)
    assert registry.load("trend", "step") is Flat
    with pytest.raises(InputError, match='Did you mean "height"'):
        registry.create(TrendFunction, "flat", {"hieght": 3})
