"""`graben plugins check` and `graben plugins new`."""

from __future__ import annotations

import shlex
import textwrap
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from graben.core.plugins.registry import Registry
    from graben.testing import Check

_KINDS = "interpolator, drift, trend, fault-type, seed-filter, simulator, error-model, triangulator, reader or writer"


def check(
    name: Annotated[str, typer.Argument(metavar="NAME", help="An installed plugin, or a package of them.")],
    kind: Annotated[str | None, typer.Option(help="Check only the plugins of this kind.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the plugin. May be repeated.")
    ] = None,
    example: Annotated[
        list[Path] | None, typer.Option(exists=True, dir_okay=False, help="A file for a reader. May be repeated.")
    ] = None,
) -> None:
    """Test whether a plugin keeps the contract of its kind."""
    from graben.core.plugins.registry import Registry
    from graben.testing import checks_for
    from graben.testing.candidate import own_options

    registry, options = Registry.installed(), dict(map(_option, option or ()))
    verdicts = []
    for its_kind, its_name in _named(registry, name, kind):
        plugin = registry.load(its_kind, its_name)
        if options:  # a misspelt one is the user's slip, not the plugin's
            registry.create(plugin, its_name, own_options(plugin, options))
        typer.echo(f"{its_kind} {its_name} (from {registry.origin(its_kind, its_name)})")
        verdicts += [_run(one) for one in checks_for(plugin, options, examples=example or (), registry=registry)]
    typer.echo(", ".join(f"{verdicts.count(word)} {word.lower()}" for word in ("passed", "FAILED", "skipped")) + ".")
    if "FAILED" in verdicts:
        raise typer.Exit(1)


def new(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The folder to write; its name is the plugin's.")],
    kind: Annotated[str, typer.Option(help=f"One of {_KINDS}.")],
) -> None:
    """Write an installable package with a working plugin and its tests."""
    from graben.cli.scaffolding import write_package
    from graben.core.plugins.registry import Registry

    source = write_package(name, kind, Registry.installed())
    folder = shlex.quote(str(name))
    typer.echo(f"The plugin is in {source}. Install and test it with:")
    typer.echo(f"  pip install pytest -e {folder}\n  pytest {folder}")


def _named(registry: Registry, name: str, kind: str | None) -> list[tuple[str, str]]:
    """The kinds and names of the plugins called `name`, or else of those from the package of that name."""
    from graben.core.plugins.registry import KINDS
    from graben_interfaces import InputError, PluginError, suggest

    if kind and kind not in KINDS:
        raise InputError(f'There is no kind "{kind}". {suggest(kind, KINDS)}')
    known = [(listed, one) for listed in ([kind] if kind else KINDS) for one in registry.names(listed)]
    found = [entry for entry in known if entry[1] == name]
    for entry in () if found else known:
        with suppress(PluginError):  # a clash among other plugins
            found += [entry] * (_plain(registry.origin(*entry)) == _plain(name))
    if not found:
        hint = suggest(name, {one for _, one in known})
        raise PluginError(" ".join([f'There is no {kind or "plugin"} "{name}".', hint, *registry.problems]))
    return found


def _plain(package: str) -> str:
    return package.lower().replace("_", "-").replace(".", "-")


def _option(text: str) -> tuple[str, Any]:
    """The value is read as in a project file; a bare word is text."""
    from graben_interfaces import InputError

    key, sign, value = text.partition("=")
    if not sign:
        raise InputError(f'--option {text}: there is no "=". Write it as in --option power=2.')
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value.strip()


def _run(one: Check) -> str:
    from unittest import SkipTest

    from graben.testing import ConformanceError

    verdict, detail = "passed", ""
    try:
        one()
    except SkipTest as reason:
        verdict, detail = "skipped", str(reason)
    except ConformanceError as error:
        verdict, detail = "FAILED", str(error)
    typer.echo(f"  {verdict:8}{one}")
    for line in detail.splitlines():
        typer.echo(textwrap.fill(line, 100, initial_indent=" " * 12, subsequent_indent=" " * 12))
    return verdict
