"""What the project can say about one fault, in `[faults.NAME]`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal

from pydantic import Field

from graben.core.settings import PluginChoice, Section
from graben_interfaces import FaultKind, InputError, suggest


class FaultSettings(Section):
    """Each value overrides the fault file and what is detected. The name "*" sets values for all faults."""

    kind: FaultKind | None = None
    throw: float | None = Field(None, gt=0)
    dip: float | None = Field(None, gt=0, le=90)
    dip_direction: float | None = Field(None, ge=0, le=360)
    age: float | None = None
    stops_on: tuple[str, ...] | None = Field(None, max_length=2)
    infinite: bool | Literal["north", "east", "south", "west"] | None = None
    tolerance: float | None = Field(None, ge=0)
    trend: PluginChoice | None = None
    epsilon: float | None = Field(None, gt=0)
    centre: float | None = Field(None, ge=0, le=1)
    units: tuple[str, ...] | None = None


def check_fault_names(settings: Mapping[str, FaultSettings], names: Iterable[str]) -> None:
    """Every fault that the settings mention must be among the names in the fault files."""
    known = set(names)
    for name, entry in settings.items():
        mentions = [(name, name), *((f"{name}.stops_on", host) for host in entry.stops_on or ())]
        for key, mentioned in mentions:
            if mentioned not in known and mentioned != "*":
                raise InputError(f'faults.{key}: there is no fault "{mentioned}". {suggest(mentioned, known)}')
