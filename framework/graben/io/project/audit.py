"""The project file's `[audit]`."""

from __future__ import annotations

from pydantic import Field

from graben.core.settings import Section


class AuditSettings(Section):
    """What the audit accepts."""

    tolerance: float | None = Field(None, gt=0, allow_inf_nan=False)
    """Metres by which a contact or pick may be missed."""
    max_distance: float | None = Field(None, gt=0, allow_inf_nan=False)
    """Metres in plan from a unit's data, beyond which the volumes leave it out."""
