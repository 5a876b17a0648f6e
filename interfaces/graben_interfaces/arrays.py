"""Array aliases used in signatures."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
"""An array of floating-point numbers."""

Ints: TypeAlias = NDArray[np.integer[Any]]
"""An array of whole numbers."""

Bools: TypeAlias = NDArray[np.bool_]
"""An array of truth values."""
