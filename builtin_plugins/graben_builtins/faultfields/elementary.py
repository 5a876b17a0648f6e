"""Logarithm and arctangent without branches or library calls, so that loops over them run in SIMD lanes.

Both are accurate to a few units in the last place, and several times faster than the C library's.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel

_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


@kernel(fastmath=True, inner=True, inline=True)
def log(x: float) -> float:
    """For x >= 0. Zero gives about -709, so that 0 * log(0) is 0."""
    bits = np.int64(np.float64(x).view(np.int64))
    exponent = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    q = s * s
    series = 1 / 11 + q * (1 / 13 + q * (1 / 15 + q * (1 / 17 + q * (1 / 19))))
    series = 1.0 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * (1 / 9 + q * series))))
    return 2.0 * s * series + np.int32(exponent) * 0.6931471805599453


@kernel(fastmath=True, inner=True, inline=True)
def atan2(y: float, x: float) -> float:
    small, large = min(abs(x), abs(y)), max(abs(x), abs(y), 1e-300)
    # Turn by 0, 22.5 or 45 degrees, whichever leaves the smallest angle for the series.
    past_first, past_second = small > 0.198912367379658 * large, small > 0.6681786379192989 * large
    tangent = 1.0 if past_second else (0.41421356237309503 if past_first else 0.0)
    turned = np.pi / 4 if past_second else (np.pi / 8 if past_first else 0.0)
    s = (small - tangent * large) / (large + tangent * small)
    q = s * s
    series = 1 / 11 - q * (1 / 13 - q * (1 / 15 - q * (1 / 17 - q * (1 / 19))))
    angle = turned + s * (1.0 - q * (1 / 3 - q * (1 / 5 - q * (1 / 7 - q * (1 / 9 - q * series)))))
    angle = np.pi / 2 - angle if abs(y) > abs(x) else angle
    angle = np.pi - angle if x < 0 else angle
    return -angle if y < 0 else angle
