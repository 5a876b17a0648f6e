"""Numba compilation with the settings that all built-in kernels share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(*, parallel: bool = False, fastmath: bool = False, inline: bool = False) -> Callable[[Function], Function]:
    """Compile on first use and keep the result on disk: beside the code, or else in the user's cache folder."""
    settings: dict[str, Any] = {"parallel": parallel, "fastmath": fastmath, "inline": "always" if inline else "never"}

    def compile_function(function: Function) -> Function:
        try:
            compiled = numba.njit(cache=True, nogil=True, error_model="numpy", **settings)(function)
        except RuntimeError:  # no folder is writable, so compile in every run
            compiled = numba.njit(nogil=True, error_model="numpy", **settings)(function)
        return cast(Function, compiled)

    return compile_function
