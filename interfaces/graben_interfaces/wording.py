"""Numbers in messages, as people write them."""

from __future__ import annotations

import math

_MOST_DECIMALS = 12  # anything smaller is rounding noise in a double that holds metres


def format_number(value: float, digits: int = 3) -> str:
    """Return a number for a message: rounded, with commas between thousands, and never with an exponent.

    Parameters
    ----------
    value
        The number.
    digits
        How many significant digits to keep. The digits before the point are all kept.

    Returns
    -------
    str
        The number without trailing zeros.

    Examples
    --------
    >>> [format_number(value, 2) for value in (452.3, 89746790.4, 0.0000314, 2.0, -0.0)]
    ['452', '89,746,790', '0.000031', '2', '0']
    """
    if not math.isfinite(value):
        return str(float(value))
    magnitude = math.floor(math.log10(abs(value))) if value else 0
    decimals = min(max(digits - 1 - magnitude, 0), _MOST_DECIMALS)
    text = f"{value:z,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, which takes an "s" in the plural.

    >>> counted(1, "hole"), counted(1200, "pick")
    ('1 hole', '1,200 picks')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
