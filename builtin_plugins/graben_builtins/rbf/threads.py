"""Keeps BLAS to one thread while the RBF works.

Its matrices are small, and the idle threads of NumPy's and SciPy's BLAS spin, which starves the parallel kernels:
on a busy machine a fit took ten times as long. One thread also rounds alike on every machine of a cluster.
"""

from __future__ import annotations

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401 - loads its BLAS, so that the controller finds it
from threadpoolctl import ThreadpoolController


def serial_blas() -> AbstractContextManager[object]:
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()
