"""Errors that the command line shows as a message, without a traceback."""

from __future__ import annotations

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class GrabenError(Exception):
    """A problem the user can fix. The message names the place, the rule and the fix."""


class InputError(GrabenError):
    """A data file, a project file or an argument is wrong."""


class FitError(GrabenError):
    """The data are readable but do not determine a model."""


class PluginError(GrabenError):
    """A plugin is unknown, broken or in conflict with another."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, then the list.

    Parameters
    ----------
    name
        What the user wrote.
    known
        The names that would be right.

    Returns
    -------
    str
        One or two whole sentences.

    Examples
    --------
    >>> suggest("krigin", ["rbf", "kriging"])
    'Did you mean "kriging"? Known: kriging, rbf.'
    """
    names = sorted(known)
    if not names:
        return "There are none to choose from."
    folded = {candidate.casefold(): candidate for candidate in names}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    hint = f'Did you mean "{folded[nearest[0]]}"? ' if nearest else ""
    return f"{hint}Known: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it.

    Parameters
    ----------
    module
        The name to import.
    extra
        The extra of Graben that installs it.
    purpose
        What needs it, as the subject of a sentence.

    Returns
    -------
    ModuleType
        The module.

    Raises
    ------
    GrabenError
        If it is not installed.

    Examples
    --------
    >>> require("json", "test", "Reading JSON").dumps([1])
    '[1]'
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise GrabenError(
            f'{purpose} needs the package "{module.partition(".")[0]}". Install Graben with its "{extra}" extra: '
            f'pip install ".[{extra}]" in the source folder.'
        ) from error
