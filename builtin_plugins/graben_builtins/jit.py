"""Numba compilation with the settings that all built-in kernels share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(
    *, parallel: bool = False, fastmath: bool = False, inline: bool = False, inner: bool = False
) -> Callable[[Function], Function]:
    """Compile on first use and keep the result on disk: beside the code, or else in the user's cache folder.

    A kernel releases the GIL, so `graben_builtins.threads` can run it on several cores.

    Parameters
    ----------
    fastmath
        Let the compiler reorder sums, which it needs to vectorise them.
    inline
        Copy the function into each kernel that calls it.
    inner
        Only other kernels call it. It is then stored as part of them, and needs no entry from Python.
    """
    settings: dict[str, Any] = {"parallel": parallel, "fastmath": fastmath, "inline": "always" if inline else "never"}
    settings |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": inner}

    def compile_function(function: Function) -> Function:
        try:
            compiled = numba.njit(cache=not inner, **settings)(function)
        except RuntimeError:  # no folder is writable, so compile in every run
            compiled = numba.njit(**settings)(function)
        return cast(Function, compiled)

    return compile_function
