"""What has changed since the last build."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from graben.modelling.successions.unit import Unit


def changes(
    before: Mapping[str, Unit], after: Mapping[str, Unit], reused: Collection[str]
) -> dict[str, dict[str, Any]]:
    """Per unit, whether it was reused, rebuilt, added or removed, and its change in volume."""
    found = {}
    for name in {**after, **before}:
        old, new = (units[name].volume if name in units else 0.0 for units in (before, after))
        state = (
            "reused" if name in reused else "added" if name not in before else "rebuilt" if name in after else "removed"
        )
        found[name] = {"state": state, "volume_before_m3": old, "volume_m3": new, "change_m3": new - old}
    return found
