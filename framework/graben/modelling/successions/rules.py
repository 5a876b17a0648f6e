"""What the user says about the units, the logs and the stack."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from graben.core.observations import FaultLine, Picks
from graben.core.orientations import Orientations

Status: TypeAlias = Literal["present", "partial", "absent", "not reached", "faulted", "eroded", "not logged", "ignored"]


@dataclass(frozen=True, eq=False)
class LoggedUnit:
    """A unit of the logs.

    Attributes
    ----------
    splits
        The units that it divides into, from the top down.
    follows_ground
        Whether its floor lies at a smooth depth below the ground; None leaves that to the logs.
    holes
        By hole, a status that replaces what the log shows.
    lines, points
        The cut-off lines of its floor, and further points on its floor.
    """

    name: str
    aliases: tuple[str, ...] = ()
    splits: tuple[LoggedUnit, ...] = ()
    unconformity: bool = False
    follows_ground: bool | None = None
    holes: Mapping[str, Status] = field(default_factory=dict)
    lines: Sequence[FaultLine] = ()
    points: Picks | None = None
    orientations: Orientations | None = None

    def family(self) -> Iterator[LoggedUnit]:
        """The unit and all its splits, each before its own."""
        yield self
        for split in self.splits:
            yield from split.family()

    @property
    def leaves(self) -> list[str]:
        """The names of its splits that divide no further, from the top down; its own if it has none."""
        return [unit.name for unit in self.family() if not unit.splits]


@dataclass(frozen=True)
class Zone:
    """A unit between two horizons."""

    name: str
    top: str
    base: str


@dataclass(frozen=True)
class LogRules:
    """How logs are read.

    max_parting: the thickest parting within one seam, in metres.
    clearance: how far a hole must go beyond a unit's expected level to prove it absent, in metres.
    """

    fault_labels: tuple[str, ...] = ()
    max_parting: float = 10.0
    clearance: float = 5.0
    order: tuple[str, ...] | None = None


@dataclass(frozen=True)
class StackRules:
    """How the surfaces relate.

    reference: the unit whose floor gives the structure. topography: "collars", or the name of a horizon.
    pinch_out: where a unit ends, from 0 at the last hole that has it to 1 at the barren hole.
    upright_faults: whether every surface gets the same cut-off lines, whatever a fault's dip.
    bottom: the elevation of the floor of a lowest unit that no hole passes through.
    """

    reference: str | None = None
    topography: str | None = None
    unconformities: tuple[str, ...] = ()
    pinch_out: float = 0.5
    upright_faults: bool = False
    bottom: float | None = None
