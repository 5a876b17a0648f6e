"""What a laboratory measures, and the range that each property can have."""

from __future__ import annotations

import math
from dataclasses import dataclass

from graben_interfaces import Floats


@dataclass(frozen=True)
class Property:
    """A measured property, such as ash.

    Attributes
    ----------
    lowest, highest
        Its physical range, in `unit`.
    by_mass
        Whether averages are weighted by mass, as for a content. Otherwise they are weighted by length or volume.
    """

    name: str
    unit: str = ""
    lowest: float = -math.inf
    highest: float = math.inf
    by_mass: bool = True

    @property
    def title(self) -> str:
        """The name with the unit, for headings."""
        return f"{self.name} ({self.unit})" if self.unit else self.name


DENSITY = Property("density", "t/m3", lowest=0.5, highest=8.0, by_mass=False)
"""The range runs from dry lignite to solid galena."""

COAL_SHARE = Property("coal share", lowest=0.0, highest=1.0, by_mass=False)
"""The part of a ply's thickness that is coal, the rest being partings that the logs show inside it."""

THIN_PARTING_SHARE = Property("thin parting share", lowest=0.0, highest=1.0, by_mass=False)
"""The part that is such partings, and thin enough to be worked with the coal."""

COVER, INTERBURDEN, STRIP_RATIO = Property("cover", "m"), Property("interburden", "m"), Property("strip ratio", "m3/t")
CLASS = Property("class")


def preston_sanders(density: Floats, moisture: Floats | float, in_situ_moisture: float) -> Floats:
    """Return the density of coal in the ground, from a laboratory's density and the moisture that goes with it.

    The water that the coal lost before the test is put back, at 1 t/m3. Moistures are in per cent by mass.
    """
    return density * (100 - moisture) / (100 + density * (in_situ_moisture - moisture) - in_situ_moisture)
