"""Numba compilation with the settings that all built-in kernels share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(*, fastmath: bool = False, inline: bool = False, inner: bool = False) -> Callable[[Function], Function]:
    """Compile on first use and keep the result on disk: beside the code, or else in the user's cache folder.

    A kernel releases the GIL, so `graben_builtins.threads` can run it on several cores.

    Parameters
    ----------
    fastmath
        Let the compiler reorder sums, which it needs to vectorise them.
    inline
        Copy the function into each kernel that calls it.
    inner
        Only kernels call it, and it allocates no array. That compiles much faster. From Python it runs uncompiled.
    """
    settings: dict[str, Any] = {"fastmath": fastmath, "error_model": "numpy"}

    def compile_function(function: Function) -> Function:
        if inner:
            return cast(Function, register_jitable(forceinline=inline, _nrt=False, **settings)(function))
        settings.update(nogil=True, no_cfunc_wrapper=True, inline="always" if inline else "never")
        try:
            compiled = numba.njit(cache=True, **settings)(function)
        except RuntimeError:  # no folder is writable, so compile in every run
            compiled = numba.njit(**settings)(function)
        return cast(Function, compiled)

    return compile_function


def is_cached_on_disk(compiled: Any) -> bool:
    """Whether another process would find a kernel once this one has compiled it."""
    return compiled.stats.cache_path is not None
