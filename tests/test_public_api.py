"""Released names, signatures, flags and project keys keep working.

public_api.txt lists them. After adding to the surface, run `python tests/test_public_api.py` to extend the list. A
line that the code no longer gives is a break, unless it only gained optional arguments at its end.
"""

import dataclasses
import inspect
import typing
from pathlib import Path

import pydantic
import typer

import graben
import graben.figures
import graben.testing
import graben_interfaces
from graben.cli import app
from graben.plugins.registry import KINDS
from graben.project.schema import Project

PINNED = Path(__file__).with_name("public_api.txt")


def signature(function):
    found = inspect.signature(function)
    parameters = [
        parameter.replace(
            annotation=parameter.empty, default=parameter.empty if parameter.default is parameter.empty else ...
        )
        for parameter in found.parameters.values()
    ]
    return str(found.replace(parameters=parameters, return_annotation=found.empty)).replace("=Ellipsis", "=...")


def describe(name, value):
    if inspect.isfunction(value):
        yield name + signature(value)
    elif inspect.isclass(value) and value.__module__.startswith("graben"):
        yield name + (signature(value) if dataclasses.is_dataclass(value) else "")
        for key, member in vars(value).items():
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
        if getattr(argument, "__name__", "") != "Source" or name == "project.grid.boundary":
            yield from keys(name, argument)


def surface():
    lines = []
    for module in (graben, graben.figures, graben.testing, graben_interfaces):
        for name in module.__all__:
            lines += describe(f"{module.__name__}.{name}", getattr(module, name))
    lines += commands("$ graben", typer.main.get_command(app))
    lines += keys("project", Project)
    registry = graben.Registry.installed()
    for kind in KINDS:
        for name in registry.names(kind):
            if registry.origin(kind, name) == "graben":
                lines += [f"{kind} {name}", *keys(f"{kind} {name}", registry.load(kind, name).Options)]
    return sorted(set(lines))


def test_the_public_surface_is_the_pinned_one():
    pinned, found = set(PINNED.read_text(encoding="utf-8").splitlines()), set(surface())
    assert sorted(pinned - found) == [], "released and now missing or changed"
    assert sorted(found - pinned) == [], "new and not yet pinned"


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n", encoding="utf-8")
