import pytest

from graben.core.plugins.registry import KINDS, Registry
from graben.io.outputs.names import FileNames
from graben.testing import check_plugin
from graben.testing.writers import example_products
from graben_interfaces import Destination, Writer

_INSTALLED = Registry.installed()
BUILT_IN = [(k, name) for k in KINDS for name in _INSTALLED.names(k) if _INSTALLED.origin(k, name) == "graben"]


def test_every_kind_has_a_built_in():
    assert {kind for kind, _ in BUILT_IN} == set(KINDS)


@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_with_default_options(registry, kind, name):
    check_plugin(registry.load(kind, name), registry=registry)


@pytest.mark.parametrize(
    ("kind", "name", "options"),
    [
        ("interpolator", "rbf", {"solver": "iterative", "drift": "fault-potential"}),
        ("interpolator", "kriging", {"trend": "linear", "drift": "dislocation"}),
        ("drift", "fault-potential", {"single_column": True}),
        ("trend", "hermite", {"start_slope": -2, "points": [[0.4, 0.3]]}),
    ],
)
def test_with_other_options(registry, kind, name, options):
    check_plugin(registry.load(kind, name), options, registry=registry)


@pytest.mark.parametrize(
    ("writer", "reader"),
    [
        *((name, name) for name in ("dxf", "geotiff", "gocad", "obj", "zmap")),
        ("csv", "text"),
        ("irap", "irap-grid"),
        ("xlsx", "excel"),
    ],
)
def test_readers_on_what_the_writers_write(registry, tmp_path, writer, reader):
    plugin, names = registry.create(Writer, writer), FileNames(tmp_path)
    for module, _ in plugin.needs:
        pytest.importorskip(module)
    plugin.write([p for p in example_products() if isinstance(p, plugin.takes)], Destination(names.claim))
    assert names.given
    check_plugin(registry.load("reader", reader), examples=names.given, registry=registry)
