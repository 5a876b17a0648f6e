"""The table of plugins by kind and name."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import pluggy
import pydantic

from graben.core.messages import explain
from graben.core.plugins.discovery import installed_packages
from graben_interfaces import CONTRACT_VERSION, InputError, Plugin, PluginError, Registration, suggest
from graben_interfaces.hooks import Hooks

KINDS = (
    "interpolator", "drift", "trend", "fault-type", "seed-filter", "simulator", "error-model", "triangulator",
    "reader", "writer",
)  # fmt: skip

P = TypeVar("P", bound=Plugin)


@dataclass(frozen=True)
class Offer:
    """A registration, with the package that makes it."""

    registration: Registration
    origin: str


class Registry:
    """Plugins by kind and name. `Registry()` is empty; `Registry.installed()` holds those of all entry points.

    Attributes
    ----------
    problems : list of str
        Why some installed packages did not load.

    Examples
    --------
    >>> Registry.installed().origin("fault-type", "normal")
    'graben'
    """

    def __init__(self) -> None:
        self._offers: dict[tuple[str, str], list[Offer]] = {}
        self.problems: list[str] = []

    @classmethod
    def installed(cls) -> Registry:
        """The plugins of all installed packages. One that fails to load is noted in `problems`."""
        registry = cls()
        for origin, load in installed_packages():
            try:
                registry.add_package(load(), origin)
            except PluginError as error:
                registry.problems.append(str(error))
            except (Exception, SystemExit) as error:
                registry.problems.append(
                    f"The plugins of {origin} did not load ({type(error).__name__}: {error}). Update or remove it."
                )
        return registry

    def add_package(self, package: object, origin: str) -> None:
        """Add all that a module or object offers through the hooks, or nothing if it is faulty.

        Parameters
        ----------
        package : module or object
            It has the function `graben_plugins`, marked with `hookimpl`.
        origin : str
            How messages and the summary name it.
        """
        manager = pluggy.PluginManager("graben")
        manager.add_hookspecs(Hooks)
        manager.register(package)
        needed = max(manager.hook.graben_contract(), default=1)
        if needed > CONTRACT_VERSION:
            raise PluginError(
                f"The plugins of {origin} need contract version {needed}, and this Graben has {CONTRACT_VERSION}. "
                f"Upgrade Graben, or install an older {origin}."
            )
        registrations = [entry for entries in manager.hook.graben_plugins() for entry in entries]
        if not manager.hook.graben_plugins.get_hookimpls():
            raise PluginError(f"{origin} has no graben_plugins hook. Mark that function with @hookimpl.")
        for entry in registrations:
            if entry.kind not in KINDS:
                raise PluginError(f'{origin} offers the unknown kind "{entry.kind}". {suggest(entry.kind, KINDS)}')
        for entry in registrations:
            self._offers.setdefault((entry.kind, entry.name), []).append(Offer(entry, origin))

    def register(self, name: str, plugin: type[Plugin], *, replaces: bool = False) -> None:
        """Add a class from Python.

        Parameters
        ----------
        name : str
            What a project calls it.
        plugin : type
            A subclass of one of the plugin kinds.
        replaces : bool
            Take over a name that is in use, which is otherwise an error.
        """
        offer = Offer(Registration(plugin.kind, name, plugin, replaces), plugin.__module__)
        if not replaces and (rivals := self._offers.get((plugin.kind, name))):
            raise _clash(plugin.kind, name, [*rivals, offer])
        self._offers[plugin.kind, name] = [offer]

    def names(self, kind: str) -> list[str]:
        """The names of the plugins of one kind, sorted.

        Parameters
        ----------
        kind : str
            Such as "interpolator" or "fault-type".

        Returns
        -------
        list of str
            Empty if there is none.
        """
        return sorted(name for offered, name in self._offers if offered == kind)

    def origin(self, kind: str, name: str) -> str:
        """The package that provides a plugin.

        Parameters
        ----------
        kind, name : str
            Which plugin.

        Returns
        -------
        str
            The name of its distribution, or the module of a class that was registered from Python.
        """
        return self._winner(kind, name).origin

    def load(self, kind: str, name: str) -> type[Plugin]:
        """A plugin's class, imported now if need be.

        Parameters
        ----------
        kind, name : str
            Which plugin.

        Returns
        -------
        type
            A subclass of that kind's base class.

        Raises
        ------
        PluginError
            If the name is unknown or contested, or the class is unusable.
        """
        offer = self._winner(kind, name)
        target = offer.registration.target
        try:
            found = pkgutil.resolve_name(target) if isinstance(target, str) else target
        except (Exception, SystemExit) as error:
            raise PluginError(
                f'The {kind} "{name}" of {offer.origin} did not load ({type(error).__name__}: {error}). '
                "Update that package, or choose another."
            ) from error
        if not (isinstance(found, type) and issubclass(found, Plugin) and getattr(found, "kind", None) == kind):
            raise PluginError(f'{offer.origin} offers "{name}" as a {kind}, but it lacks that kind\'s base class.')
        if missing := sorted(found.__abstractmethods__):
            raise PluginError(f'The {kind} "{name}" of {offer.origin} does not define {", ".join(missing)}.')
        return found

    def create(self, base: type[P], name: str, options: Mapping[str, Any] | None = None) -> P:
        """A plugin with checked options.

        Parameters
        ----------
        base : type
            The base class of its kind, such as `Interpolator`.
        name : str
            What a project calls it.
        options : mapping, optional
            Its options; by default it has its own defaults.

        Returns
        -------
        Plugin
            An instance of `base`.
        """
        plugin = self.load(base.kind, name)
        try:
            checked = plugin.Options.model_validate(dict(options or {}))
        except pydantic.ValidationError as error:
            problems = explain(error, plugin.Options)
            raise InputError("\n".join(f'{base.kind} "{name}", {problem}' for problem in problems)) from None
        return cast(P, plugin(checked))

    def _winner(self, kind: str, name: str) -> Offer:
        """The one offer of a name, or the one that replaces the others."""
        offers = self._offers.get((kind, name))
        if not offers:
            raise PluginError(
                " ".join([f'There is no {kind} "{name}".', suggest(name, self.names(kind)), *self.problems])
            )
        contenders = [offer for offer in offers if offer.registration.replaces] or offers
        if len(contenders) > 1:
            raise _clash(kind, name, contenders)
        return contenders[0]


def _clash(kind: str, name: str, offers: list[Offer]) -> PluginError:
    origins = " and ".join(offer.origin for offer in offers)
    return PluginError(
        f'The {kind} "{name}" is offered by {origins}. Rename or remove one, or give exactly one replaces=True.'
    )
