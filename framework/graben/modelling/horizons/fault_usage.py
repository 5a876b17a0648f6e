"""Warning of fault settings that have no effect on a fitted surface."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from graben.structure.faults.network import entry_keys
from graben.structure.faults.settings import ALL_FAULTS, OF_KIND, FaultSettings
from graben_interfaces import Fault, FaultNetwork, Monitor, Surface

UsedValues: TypeAlias = Mapping[str, str | float]
"""What `DriftField.describe` gives."""

# The settings that act through the drift field, each with why it may be idle although there is one.
_REASONS = {
    "trend": "the drift field uses no trend function there. Remove it, or choose another drift field.",
    "epsilon": "no trend falls off with the distance there. Remove it, or state another trend.",
    "centre": "it places only an ellipse with a tip, or a throw that nothing else tells. Remove it.",
    "shape": "the drift field gives another shape there. Remove it, or choose another drift field.",
}
_NO_DRIFT = 'the fit has no drift field. Choose one in [interpolator], such as drift = "dislocation".'
_DROPPED = 'the interpolator chose to give the drift field no weight. Set its "drift_weight" to keep it.'


def drift_was_dropped(found: Mapping[str, Any]) -> bool:
    """Whether an interpolator's account of its fit, from `Surface.describe`, says that it left the drift out."""
    return bool(found.get("drift_weight") == 0)


def warn_of_idle_settings(
    network: FaultNetwork,
    settings: Mapping[str, FaultSettings],
    used_for: Callable[[Fault], UsedValues | None],
    surface: Surface,
    monitor: Monitor,
) -> None:
    """Warn of each trend, epsilon, centre and shape that acts on none of the faults for which it holds."""
    holders: dict[tuple[str, str], list[Fault]] = defaultdict(list)
    for fault in network:
        for setting in _REASONS:
            stating = [key for key in entry_keys(fault) if key in settings and setting in settings[key].stated()]
            if stating:
                holders[stating[0], setting].append(fault)

    for (key, setting), faults in holders.items():
        used = [values for fault in faults if (values := used_for(fault)) is not None]
        if not used:
            reason = _NO_DRIFT
        elif drift_was_dropped(surface.describe()):
            reason = _DROPPED
        elif not any(_acts(setting, settings[key], values) for values in used):
            reason = _REASONS[setting]
        else:
            continue
        monitor.warn(f"the {setting} of {_subject(key)} has no effect: {reason}")


def _acts(setting: str, entry: FaultSettings, used: UsedValues) -> bool:
    return used.get("shape") == entry.shape if setting == "shape" else setting in used


def _subject(key: str) -> str:
    if key == ALL_FAULTS:
        return "all faults"
    return f"the {key.removeprefix(OF_KIND)} faults" if key.startswith(OF_KIND) else f"fault {key}"
