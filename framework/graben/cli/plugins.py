"""`graben plugins`."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from graben.cli.plugin_kit import check, new

if TYPE_CHECKING:
    from graben.core.plugins.registry import Registry

plugins = typer.Typer(rich_markup_mode=None)
plugins.command()(check)
plugins.command()(new)


@plugins.callback(invoke_without_command=True)
def list_plugins(
    context: typer.Context, kind: Annotated[str | None, typer.Option(help="List only this kind.")] = None
) -> None:
    """List the installed plugins with their origins and options."""
    if context.invoked_subcommand:
        return
    from graben.core.plugins.registry import KINDS, Registry
    from graben_interfaces import InputError, suggest

    if kind and kind not in KINDS:
        raise InputError(f'There is no kind "{kind}". {suggest(kind, KINDS)}')
    registry = Registry.installed()
    for listed in [kind] if kind else KINDS:
        typer.echo(listed)
        for name in registry.names(listed):
            typer.echo("\n".join(_describe(registry, listed, name)))
    for problem in registry.problems:
        typer.echo(f"Warning: {problem}", err=True)


def _describe(registry: Registry, kind: str, name: str) -> Iterator[str]:
    from graben_interfaces import FaultType, PluginError

    try:
        plugin = registry.load(kind, name)
    except PluginError as error:
        yield f"  {name}: UNUSABLE. {error}"
        return
    purpose = inspect.cleandoc(plugin.__doc__ or "").partition("\n")[0]
    yield f"  {name} (from {registry.origin(kind, name)}) {purpose}".rstrip()
    if issubclass(plugin, FaultType):
        defaults = {key: getattr(plugin, key, None) for key in ("sense", "dip", "trend", "trend_options", "epsilon")}
        yield "      " + ", ".join(f"{key} = {value!r}" for key, value in defaults.items() if value)
    for option, field in plugin.Options.model_fields.items():
        default = "(required)" if field.is_required() else repr(field.get_default(call_default_factory=True))
        yield f"      {option} = {default}  {field.description or ''}".rstrip()
