"""Every public name is documented in NumPy's style. Ruff checks the layout, and pytest runs the examples."""

import inspect
import re

import pytest

import graben
import graben.figures
import graben.testing
import graben_interfaces

PUBLIC = [
    getattr(module, name)
    for module in (graben, graben.figures, graben.testing, graben_interfaces)
    for name in module.__all__
]
FUNCTIONS = [item for item in PUBLIC if inspect.isfunction(item)]
CLASSES = [item for item in PUBLIC if inspect.isclass(item) and item.__module__.startswith("graben")]
METHODS = [
    method
    for owner in CLASSES
    for name, method in inspect.getmembers(owner, lambda member: inspect.isfunction(member) or inspect.ismethod(member))
    if name in vars(owner) and not name.startswith("_") and name == method.__name__
]


def each(items):
    return pytest.mark.parametrize("item", items, ids=lambda item: item.__qualname__)


def section(item, title):
    """The text under one heading of a docstring, or "" if it has none."""
    parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(item.__doc__ or ""), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")


@each(FUNCTIONS + METHODS)
def test_arguments_and_results_are_described(item):
    signature = inspect.signature(item)
    arguments = set(signature.parameters) - {"self"}
    entries = re.findall(r"^\w[\w, ]*", section(item, "Parameters"), flags=re.MULTILINE)
    assert set(re.findall(r"\w+", " ".join(entries))) == arguments
    if arguments and signature.return_annotation != "None":
        assert section(item, "Returns")


@each([item for item in FUNCTIONS + CLASSES if not (inspect.isclass(item) and issubclass(item, Exception))])
def test_there_is_an_example(item):
    assert ">>> " in section(item, "Examples")
