"""What the project can say about faults in `[faults]`, and which entry holds for which fault."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, cast, get_args

from pydantic import Field

from graben.core.settings import PluginChoice, Section
from graben_interfaces import FaultKind, InputError, suggest

SENSES: tuple[FaultKind, ...] = get_args(FaultKind)

ALL_FAULTS = "*"
"""The key of the entry for all faults."""

OF_KIND = "kind:"
"""Followed by a fault type's name, the key of the entry for all faults of that type."""


class FaultSettings(Section):
    """One entry of `[faults]`. A value of None leaves the matter to the fault file, or to what is detected."""

    kind: str | None = Field(None, min_length=1)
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
    shape: Literal["dislocation", "ellipse"] | None = None
    ring_fault: bool | None = None

    def stated(self) -> dict[str, object]:
        """The keys that have a value."""
        return {key: value for key, value in self if value is not None}


class ResolvedSettings(FaultSettings):
    """Settings whose `kind` is a sense. The name of any other fault type has moved to `type`.

    `default_shape` holds unless the project states a `shape`.
    """

    kind: FaultKind | None = None
    type: str | None = None
    default_shape: Literal["dislocation"] | None = None


def settings_of(
    name: str,
    settings: Mapping[str, FaultSettings],
    kind: str | None = None,
    from_file: Mapping[str, object] | None = None,
) -> ResolvedSettings:
    """All that holds for one fault: its own entry, else its file, else its type's entry, else that for all faults.

    Parameters
    ----------
    name : str
        The fault's name in the user's files.
    settings : mapping
        The entries of `[faults]`, after `resolve_fault_types`.
    kind : str, optional
        The sense that its file gives, or that was detected. It selects the entry "kind:normal" and the like.
    from_file : mapping, optional
        Other values that its file gives, such as the dip.
    """
    general, own = (settings[key].stated() if key in settings else {} for key in (ALL_FAULTS, name))
    in_file = {**(from_file or {}), **({"kind": kind} if kind else {})}
    known = general | in_file | own
    of_type = settings.get(OF_KIND + cast(str, known.get("type") or known.get("kind") or ""), FaultSettings())
    return ResolvedSettings.model_validate(general | of_type.stated() | in_file | own)


def is_fault_name(key: str) -> bool:
    """Whether a key of `[faults]` names one fault, and not a group of them."""
    return key != ALL_FAULTS and not key.startswith(OF_KIND)


def check_fault_names(settings: Mapping[str, FaultSettings], names: Iterable[str]) -> None:
    """Refuse settings that mention a fault which is not among the names in the fault files."""
    known = set(names)
    for name, entry in settings.items():
        mentions = [(name, name), *((f"{name}.stops_on", host) for host in entry.stops_on or ())]
        for key, mentioned in mentions:
            if mentioned not in known and is_fault_name(mentioned):
                raise InputError(f'faults.{key}: there is no fault "{mentioned}". {suggest(mentioned, known)}')
