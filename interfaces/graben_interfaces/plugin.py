"""What every plugin has: a kind, and options that refuse unknown keys."""

from __future__ import annotations

from abc import ABC
from typing import Any, ClassVar

import pydantic


class Options(pydantic.BaseModel):
    """Base of a plugin's options. Each field's description is shown by `graben plugins`.

    Examples
    --------
    >>> class Reach(Options):
    ...     radius: float = pydantic.Field(100.0, gt=0, description="In metres.")
    >>> Reach(radius=250)
    Reach(radius=250.0)
    """

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Plugin(ABC):
    """Base of all plugin kinds.

    A subclass with settings points `Options` at its own model. Annotating `options` with that model gives
    `self.options` its type.

    Parameters
    ----------
    options : Options, mapping or None
        An instance of the plugin's `Options`, a mapping of its fields, or None for the defaults.

    Examples
    --------
    >>> class Reach(Options):
    ...     radius: float = 100.0
    >>> class Nearby(Plugin):
    ...     Options = Reach
    ...     options: Reach
    >>> Nearby({"radius": 250}).options.radius
    250.0
    """

    kind: ClassVar[str]
    Options: ClassVar[type[pydantic.BaseModel]] = Options
    options: Any

    def __init__(self, options: Any = None) -> None:
        self.options = self.Options.model_validate({} if options is None else options)
