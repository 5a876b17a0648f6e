"""Released names, signatures, flags and project keys keep working.

public_api.txt lists them. After adding to the surface, run `python tests/test_public_api.py` to extend the list. No
line ever leaves it. A signature keeps its line as long as it has only gained optional arguments at its end.
"""

import dataclasses
import inspect
import re
import typing
from pathlib import Path

import pydantic
import pytest
import typer

import graben
import graben.figures
import graben.testing
import graben_interfaces
from graben.cli import app
from graben.core.plugins.registry import KINDS
from graben.io.project.schema import Project
from support.results import PROMISED

PINNED = Path(__file__).with_name("public_api.txt")
SOURCES_LISTED = ("project.grid.boundary", "project.horizons.points")


def signature(function):
    found = inspect.signature(function)
    parameters = [
        parameter.replace(
            annotation=parameter.empty, default=parameter.empty if parameter.default is parameter.empty else ...
        )
        for parameter in found.parameters.values()
    ]
    return str(found.replace(parameters=parameters, return_annotation=found.empty)).replace("=Ellipsis", "=...")


def members(kind):
    """A class's own attributes, and those that it inherits from a class that is not public itself."""
    public = [getattr(graben_interfaces, name) for name in graben_interfaces.__all__]
    hidden = [base for base in kind.__mro__[1:] if base.__module__.startswith("graben.") and base not in public]
    return {key: member for owner in reversed([kind, *hidden]) for key, member in vars(owner).items()}


def promised(name, kind, attributes):
    fields = {field.name for field in dataclasses.fields(kind)}
    for key in attributes.split():
        member = getattr(kind, key, None)
        if key in fields or member is not None:
            yield f"result {name}.{key}{signature(member) if inspect.isfunction(member) else ''}"


def describe(name, value):
    if inspect.isfunction(value):
        yield name + signature(value)
    elif inspect.isclass(value) and value.__module__.startswith("graben"):
        yield name + (signature(value) if dataclasses.is_dataclass(value) else "")
        for key, member in members(value).items():
            if not key.startswith(("_", "model_")):
                abstract = " abstract" if getattr(member, "__isabstractmethod__", False) else ""
                function = getattr(member, "__func__", member)
                yield f"{name}.{key}{signature(function) if inspect.isfunction(function) else ''}{abstract}"
    else:
        yield name


def commands(name, command):
    yield name
    for parameter in command.params:
        yield f"{name} {parameter.opts[0]}"
    for key, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {key}", inner)


def keys(name, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for key, field in annotation.model_fields.items():
            yield f"{name}.{key}"
            if not name.endswith(key) and field.annotation is not annotation:
                yield from keys(f"{name}.{key}", field.annotation)
    for argument in typing.get_args(annotation):
        # The keys beside a file's name are the same everywhere, so they are listed once.
        if getattr(argument, "__name__", "") != "Source" or name in SOURCES_LISTED:
            yield from keys(name, argument)


def surface():
    lines = []
    for module in (graben, graben.figures, graben.testing, graben_interfaces):
        for name in module.__all__:
            lines += describe(f"{module.__name__}.{name}", getattr(module, name))
    for name, (kind, attributes) in PROMISED.items():
        lines += promised(name, kind, attributes)
    lines += commands("$ graben", typer.main.get_command(app))
    lines += keys("project", Project)
    registry = graben.Registry.installed()
    for kind in KINDS:
        for name in registry.names(kind):
            if registry.origin(kind, name) == "graben":
                lines += [f"{kind} {name}", *keys(f"{kind} {name}", registry.load(kind, name).Options)]
    return sorted(set(lines))


def arguments(line):
    """A line's name, its positional arguments and its keyword-only ones; None for a line without a signature."""
    if match := re.fullmatch(r"(.*)\(([^()]+|)\)( abstract)?", line):
        positional, _, named = match[2].partition("*, ")
        return match[1], *([word for word in part.split(", ") if word] for part in (positional, named))
    return None


def serves(current, released):
    """Whether every call that fits the released line fits the current one."""
    new, old = arguments(current), arguments(released)
    if new is None or old is None or new[0] != old[0] or current.endswith("abstract") > released.endswith("abstract"):
        return current == released
    added = [*new[1][len(old[1]) :], *(word for word in new[2] if word not in old[2])]
    kept = new[1][: len(old[1])] == old[1] and set(old[2]) <= set(new[2])
    return kept and all(word.endswith("=...") for word in added)


def pinned_lines():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_the_public_surface_is_the_pinned_one():
    pinned, found = pinned_lines(), set(surface())
    broken = [line for line in sorted(pinned - found) if not any(serves(current, line) for current in found)]
    assert broken == [], "released and now missing or changed"
    assert sorted(found - pinned) == [], "new and not yet pinned"


@pytest.mark.parametrize(
    ("current", "holds"),
    [
        ("f(a, b=..., c=..., *, k=...)", True),
        ("f(a, b=..., *, j=..., k=...)", True),
        ("f(a, c=..., b=..., *, k=...)", False),
        ("f(a, b=..., *, k=..., needed)", False),
        ("f(a, b, *, k=...)", False),
        ("f(a, b=...)", False),
        ("f(a, b=..., *, k=...) abstract", False),
    ],
)
def test_a_signature_may_only_gain_optional_arguments(current, holds):
    assert serves(current, "f(a, b=..., *, k=...)") == holds


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted({*pinned_lines(), *surface()})) + "\n", encoding="utf-8")
