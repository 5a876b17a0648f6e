"""The contract between Graben and a package of plugins.

A package names a module in the entry-point group `graben.plugins`. That module implements the hooks
below and should import little, because every run imports it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import pluggy

from graben_interfaces.plugin import Plugin

CONTRACT_VERSION = 2
"""Rises when the contract gains something. Plugins written for an earlier version keep working."""

hookspec = pluggy.HookspecMarker("graben")
hookimpl = pluggy.HookimplMarker("graben")
"""The decorator for a package's `graben_plugins` and `graben_contract`."""


@dataclass(frozen=True)
class Registration:
    """Offers one plugin under a name.

    Attributes
    ----------
    kind : str
        The `kind` of its base class, such as "interpolator" or "fault-type". `graben plugins` lists the kinds.
    name : str
        What a project calls it.
    target : type or str
        The class, or "module:Class" to import it on first use.
    replaces : bool
        Take the name over from the package that has it. Without this, a clash is an error.

    Examples
    --------
    >>> @hookimpl
    ... def graben_plugins():
    ...     return [Registration("trend", "drag", "graben_acme.drag:Drag")]
    >>> graben_plugins()[0].name
    'drag'
    """

    kind: str
    name: str
    target: type[Plugin] | str
    replaces: bool = False


class Hooks:
    """The functions that a package's module may define, each marked with `hookimpl`."""

    @hookspec
    def graben_contract(self) -> int:
        """The lowest contract version that the package needs; 1 if the hook is left out."""
        return 1

    @hookspec
    def graben_plugins(self) -> Iterable[Registration]:
        """The plugins that the package offers."""
        return ()
