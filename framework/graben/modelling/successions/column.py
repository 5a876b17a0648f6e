"""What is modelled: the surfaces, the units between them, and the successions that they form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from graben.core.observations import FaultLine, FaultPoints, Picks
from graben.core.orientations import Orientations
from graben.modelling.horizons.fitting import FittedHorizon
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.recipe import HorizonInputs


@dataclass(frozen=True, eq=False)
class Boundary:
    """A surface of the model, with what is given for it apart from the logs.

    Attributes
    ----------
    names
        The horizon and units by which a fault's `units` can name it.
    is_horizon
        Whether it is one of the project's horizons, rather than a roof or floor of the logs.
    erodes
        Whether it is the ground or a horizon that is an unconformity, which only the faults that name it cut.
    method
        Its own interpolator, if it has one.
    fitted
        For a horizon that is modelled by itself and only used here, its fit.
    level
        For the model's bottom, its elevation.
    within_seam
        Whether it is the floor of a split that has another beneath it.
    """

    name: str
    names: frozenset[str] = frozenset()
    picks: Picks | None = None
    lines: Sequence[FaultLine] = ()
    fault_points: Sequence[FaultPoints] = ()
    orientations: Orientations | None = None
    is_horizon: bool = False
    erodes: bool = False
    screen: bool = True
    method: Method | None = None
    fitted: FittedHorizon | None = None
    level: float | None = None
    within_seam: bool = False

    @classmethod
    def of_horizon(
        cls, inputs: HorizonInputs, *, method: Method | None = None, fitted: FittedHorizon | None = None
    ) -> Boundary:
        return cls(
            inputs.name,
            picks=inputs.picks,
            lines=inputs.fault_lines,
            fault_points=inputs.fault_surfaces,
            orientations=inputs.orientations,
            is_horizon=True,
            screen=inputs.screen,
            method=method,
            fitted=fitted,
        )

    @property
    def title(self) -> str:
        """How messages name it."""
        return f"horizon {self.name}" if self.is_horizon else self.name


@dataclass(frozen=True)
class Bed:
    """A unit between two surfaces, given by their indices. It has no roof if it reaches up to what erodes it."""

    name: str
    roof: int | None
    floor: int
    succession: int
    logged: bool


@dataclass(frozen=True)
class Succession:
    """Conformable surfaces from the top down, which share one structure.

    ceilings: the surfaces that cut it off. ground: the surface that it hangs from, if it follows the ground.
    reference: the surface that the project wants the structure to come from.
    """

    surfaces: tuple[int, ...]
    ceilings: tuple[int, ...] = ()
    ground: int | None = None
    reference: int | None = None


@dataclass(eq=False)
class Column:
    """All the surfaces, units and successions of a model. A succession comes after the one that it hangs from."""

    boundaries: list[Boundary] = field(default_factory=list)
    beds: list[Bed] = field(default_factory=list)
    successions: list[Succession] = field(default_factory=list)
    ground: int | None = None

    def add(self, boundary: Boundary) -> int:
        self.boundaries.append(boundary)
        return len(self.boundaries) - 1

    @cached_property
    def bed(self) -> dict[str, Bed]:
        return {bed.name: bed for bed in self.beds}

    def horizon(self, name: str) -> int:
        return next(index for index, one in enumerate(self.boundaries) if one.is_horizon and one.name == name)

    def succession_of(self, surface: int) -> Succession:
        return next(succession for succession in self.successions if surface in succession.surfaces)

    def fault_owner(self, surface: int) -> int:
        """The surface whose faults this one shares: its floor, for a logged roof that is no other unit's floor."""
        if any(bed.floor == surface for bed in self.beds):
            return surface
        own = (bed.floor for bed in self.beds if bed.logged and bed.roof == surface)
        return next((floor for floor in own if self.boundaries[floor].level is None), surface)
