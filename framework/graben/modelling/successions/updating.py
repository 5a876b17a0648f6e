"""What has changed since the last build."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from graben.modelling.successions.unit import Unit


@dataclass(frozen=True)
class UnitState:
    """What is needed of a unit to tell later whether it has changed."""

    fingerprint: str
    volume: float


def states_of(units: Mapping[str, Unit]) -> dict[str, UnitState]:
    """Return the state of each unit."""
    return {name: UnitState(unit.fingerprint, unit.volume) for name, unit in units.items()}


def changes(before: Mapping[str, UnitState], after: Mapping[str, UnitState]) -> dict[str, dict[str, Any]]:
    """Return per unit whether it was reused, rebuilt, added or removed, and its change in volume."""
    found = {}
    for name in {**after, **before}:
        old, new = (units[name].volume if name in units else 0.0 for units in (before, after))
        state = _state(before.get(name), after.get(name))
        found[name] = {"state": state, "volume_before_m3": old, "volume_m3": new, "change_m3": new - old}
    return found


def _state(before: UnitState | None, after: UnitState | None) -> str:
    if before is None:
        return "added"
    if after is None:
        return "removed"
    return "reused" if before == after else "rebuilt"
