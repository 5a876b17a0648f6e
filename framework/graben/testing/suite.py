"""Choosing the checks for a plugin, and running them."""

from __future__ import annotations

import copy
import inspect
import io
import traceback
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import SkipTest

from graben.core.plugins.registry import KINDS, Registry
from graben.testing import plugins
from graben.testing.candidate import NAME, Candidate, ConformanceError, Rule, expect
from graben_interfaces import GrabenError, Plugin, PluginError


@dataclass(frozen=True)
class Check:
    """One rule for one plugin; `str` gives its name.

    Calling it raises `ConformanceError` if the rule is broken, and `unittest.SkipTest` if it cannot be tried.

    Examples
    --------
    >>> first, *others = checks_for(Registry.installed().load("trend", "step"))
    >>> first()  # passes in silence
    """

    _rule: Rule
    _candidate: Candidate

    def __str__(self) -> str:
        return self._rule.__name__

    def __call__(self) -> None:
        """Run the check."""
        try:
            with redirect_stdout(io.StringIO()) as printed:
                self._rule(self._candidate)
            text = printed.getvalue().strip()
            expect(not text, f"It printed {text[:60]!r}. Only the command line prints; a plugin uses the monitor.")
        except SkipTest:
            raise
        except ConformanceError as error:
            raise self._failure(str(error)) from None
        except GrabenError as error:
            if isinstance(error.__cause__, ImportError) and not isinstance(error, PluginError):
                raise SkipTest(str(error)) from None
            raise self._failure(str(error).replace(NAME, self._candidate.plugin.__name__)) from error
        except (Exception, SystemExit) as error:
            raise self._failure(f"{type(error).__name__}: {error} ({self._place(error)}).") from error

    def _failure(self, seen: str) -> ConformanceError:
        return ConformanceError(f"{seen}\nRule: {' '.join((self._rule.__doc__ or '').split())}")

    def _place(self, error: BaseException) -> str:
        """The last line that ran in the plugin's own package, or else the last of all."""
        package = self._candidate.plugin.__module__.partition(".")[0]
        frames = list(traceback.walk_tb(error.__traceback__))
        own = [entry for entry in frames if entry[0].f_globals.get("__name__", "").partition(".")[0] == package]
        frame, line = (own or frames)[-1]
        return f"{Path(frame.f_code.co_filename).name}, line {line}, in {frame.f_code.co_name}"


def checks_for(
    plugin: type[Plugin],
    options: Mapping[str, Any] | None = None,
    *,
    examples: Iterable[str | Path] = (),
    registry: Registry | None = None,
) -> list[Check]:
    """The checks that apply to a plugin's class, by its kind and what it declares.

    Parameters
    ----------
    plugin : type
        The class.
    options : mapping, optional
        The options to check it with. Needed for those without a default.
    examples : iterable of paths
        Files in a reader's format.
    registry : Registry, optional
        Where its collaborators come from; by default those installed.

    Returns
    -------
    list of Check

    Examples
    --------
    >>> str(checks_for(Registry.installed().load("trend", "step"))[0])
    'can_be_created'
    """
    if not (inspect.isclass(plugin) and issubclass(plugin, Plugin) and getattr(plugin, "kind", None) in KINDS):
        raise PluginError(f"{plugin!r} is not a plugin class. Give a subclass of Interpolator, TrendFunction, ...")
    registry = copy.deepcopy(registry) if registry else Registry.installed()
    registry.register(NAME, plugin, replaces=True)
    candidate = Candidate(plugin, dict(options or {}), registry, tuple(Path(path).absolute() for path in examples))
    of_kind = import_module(f"graben.testing.{plugin.kind.replace('-', '_')}s")
    return [Check(rule, candidate) for rule in (*plugins.rules(plugin), *of_kind.rules(plugin))]


def check_plugin(
    plugin: type[Plugin],
    options: Mapping[str, Any] | None = None,
    *,
    examples: Iterable[str | Path] = (),
    registry: Registry | None = None,
) -> None:
    """Run all the checks that apply to a plugin's class.

    Parameters
    ----------
    plugin : type
        The class.
    options : mapping, optional
        The options to check it with. Needed for those without a default.
    examples : iterable of paths
        Files in a reader's format.
    registry : Registry, optional
        Where its collaborators come from; by default those installed.

    Raises
    ------
    ConformanceError
        One that lists every failure.

    Examples
    --------
    >>> check_plugin(Registry.installed().load("trend", "hermite"), {"start_slope": -2})
    """
    failures = []
    for check in checks_for(plugin, options, examples=examples, registry=registry):
        try:
            check()
        except ConformanceError as error:
            failures.append(f"{check}: {error}")
        except SkipTest:
            continue
    expect(not failures, "\n\n".join([f"{plugin.__name__} breaks the contract.", *failures]))
