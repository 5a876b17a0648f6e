"""What is asked of a plugin of any kind."""

from __future__ import annotations

import json

from graben.testing.candidate import Candidate, Rule, expect, project_keys, shipped
from graben_interfaces import Plugin


def rules(plugin: type[Plugin]) -> list[Rule]:
    return [can_be_created, is_described, refuses_unknown_options, options_fit_a_project_file, pickles]


def can_be_created(candidate: Candidate) -> None:
    """A plugin defines its kind's abstract methods and is made from its options alone. Give the checks any option
    that has no default."""
    expect(hasattr(candidate.create(), "options"), "It has no `options`; its __init__ must call super().__init__.")


def is_described(candidate: Candidate) -> None:
    """`graben plugins` shows the first line of the class's docstring and each option's Field(description=...)."""
    expect((candidate.plugin.__doc__ or "").strip(), "The class has no docstring.")
    bare = [name for name, field in candidate.plugin.Options.model_fields.items() if not field.description]
    expect(not bare, f"These options have no description: {', '.join(bare)}.")


def refuses_unknown_options(candidate: Candidate) -> None:
    """A misspelt option is an error. Derive the options from graben_interfaces.Options."""
    model = candidate.plugin.Options
    expect(model.model_config.get("extra") == "forbid", f"{model.__name__} accepts keys that it does not know.")


def options_fit_a_project_file(candidate: Candidate) -> None:
    """Options are plain values, which the summary records, and leave the project file's own keys alone."""
    taken = sorted(project_keys(candidate.plugin) & set(candidate.plugin.Options.model_fields))
    expect(not taken, f"A project can never set the option {', '.join(taken)}, since Graben reads that key itself.")
    json.dumps(candidate.create().options.model_dump(mode="json"), allow_nan=False)


def pickles(candidate: Candidate) -> None:
    """A plugin may be sent to the workers of a cluster, so it holds no open file, lock or connection."""
    shipped(candidate.create())
