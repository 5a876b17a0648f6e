"""Pydantic's validation errors in a user's words."""

from __future__ import annotations

import typing
from collections.abc import Iterator, Sequence

import pydantic

from graben_interfaces import suggest


def explain(error: pydantic.ValidationError, model: type[pydantic.BaseModel]) -> list[str]:
    """One line per problem, each starting with the key concerned."""
    lines: dict[str, str] = {}
    for problem in error.errors():
        path = problem["loc"]
        key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")
        if problem["type"] == "extra_forbidden":
            text = f"unknown key. {suggest(str(path[-1]), _keys_at(model, path[:-1]))}"
        elif problem["type"] == "missing":
            text = "this is required. Add it."
        elif problem["type"] == "value_error":
            text = problem["msg"].removeprefix("Value error, ")
        elif problem["type"] == "literal_error" and isinstance(problem["input"], str):
            choices = problem.get("ctx", {})["expected"].split("'")[1::2]
            text = f'"{problem["input"]}" is not a choice. {suggest(problem["input"], choices)}'
        else:
            text = f"{problem['msg'].replace('Input', 'the value', 1)}, but is {str(problem['input'])[:60]!r}."
        lines.setdefault(key, f"{key}: {text}" if key else text)
    return list(lines.values())


def _keys_at(model: type[pydantic.BaseModel], path: Sequence[int | str]) -> set[str]:
    models = [model]
    for step in path:
        fields = [m.model_fields[step] for m in models if isinstance(step, str) and step in m.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return {field.alias or name for m in models for name, field in m.model_fields.items()}


def _models_in(annotation: object) -> Iterator[type[pydantic.BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, pydantic.BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)
