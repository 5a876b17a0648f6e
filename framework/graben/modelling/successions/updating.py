"""Rebuilding: which solids of the last build still hold, and what has changed."""

from __future__ import annotations

import dataclasses
import hashlib
from collections.abc import Collection, Mapping
from importlib.metadata import version
from typing import Any

import numpy as np
import shapely

from graben.io.job import Job
from graben.modelling.successions.groups import Group
from graben.modelling.successions.guides import lattice
from graben.modelling.successions.model import FILE_NAME, SeamModel
from graben.modelling.successions.unit import Unit
from graben_interfaces import InputError, Sites


def previous_units(job: Job) -> Mapping[str, Unit] | None:
    if job.previous is None or not (job.previous / "model" / FILE_NAME).is_file():
        return None
    try:
        return SeamModel.load(job.previous / "model").units
    except InputError:
        job.monitor.warn("The units of the last build cannot be read, so all are built anew.")
        return None


def fingerprint(group: Group, methods: Mapping[str, Any]) -> str:
    """Equal for groups that give the same solids: it covers every number that the surfaces were fitted to."""
    digest = hashlib.sha256()
    probes = Sites.plain(lattice(group.area, 5))
    mesher = group.triangulator
    _feed(digest, [version("graben"), methods, type(mesher).__qualname__, mesher.options.model_dump_json()])
    _feed(digest, [group.area, group.erosive, group.floors, len(group.levels)])
    for level in (*group.levels, *group.ceilings):
        data = level.anchor.fitted.data
        layers = [(sign, layer.fitted, layer.limits, layer.misses, layer.reach) for sign, layer in level.layers]
        # The probes notice a plugin that has changed under the same name and options.
        _feed(digest, [data.samples, data.network, level.network, level.nodes, layers, level.elevations(probes)])
    return digest.hexdigest()


def _feed(digest: Any, value: Any) -> None:
    if isinstance(value, np.ndarray):
        # Threads may add in another order from run to run, which changes the last digits.
        digest.update(repr(value.shape).encode() + (value.astype(float).round(5) + 0.0).tobytes())
    elif isinstance(value, shapely.Geometry):
        digest.update(value.wkb)
    elif dataclasses.is_dataclass(value):
        _feed(digest, [getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping):
        _feed(digest, list(value.items()))
    elif isinstance(value, list | tuple):
        digest.update(f"[{len(value)}".encode())
        for member in value:
            _feed(digest, member)
    else:
        digest.update(f"{round(value, 5) if isinstance(value, float) else value!r},".encode())


def changes(
    before: Mapping[str, Unit], after: Mapping[str, Unit], reused: Collection[str]
) -> dict[str, dict[str, Any]]:
    found = {}
    for name in {**after, **before}:
        old, new = (units[name].volume if name in units else 0.0 for units in (before, after))
        state = (
            "reused" if name in reused else "added" if name not in before else "rebuilt" if name in after else "removed"
        )
        found[name] = {"state": state, "volume_before_m3": old, "volume_m3": new, "change_m3": new - old}
    return found
