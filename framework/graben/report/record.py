"""How the model was made: the methods, what they chose, and what was counted or left out on the way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from graben.report.page import Block, Folded, Listing
from graben_interfaces import format_number

if TYPE_CHECKING:
    from graben.analysis.model import ModelParts

_LISTED_PICKS = 200


def record_blocks(model: ModelParts) -> list[Block]:
    """Return the chapter on methods."""
    blocks: list[Block] = []
    if methods := list(_methods(model)):
        blocks.append(Listing("", ("For", "Plugin", "Options"), methods, words=3))
    if found := [[name, words] for name, values in _findings(model) if (words := in_words(values))]:
        blocks.append(Folded("What the fits chose", [Listing("", ("Fit", "Found"), found, words=2)]))
    if model.counts:
        counts = [[event, f"{count:,}"] for event, count in model.counts.items()]
        blocks.append(Listing("Counted", ("Event", "Times"), counts))
    for name, horizon in model.horizons.items():
        if picks := horizon.data.left_out:
            rows = [[p.label, p.reason, *(f"{v:,.2f}" for v in (p.x, p.y, p.z))] for p in picks[:_LISTED_PICKS]]
            title = f"The first {len(rows)}" if len(rows) < len(picks) else ""
            table = Listing(title, ("Pick", "Reason", "Easting", "Northing", "Elevation"), rows, words=2)
            blocks.append(Folded(f"Picks of {name} that were left out: {len(picks):,}", [table]))
    return blocks


def in_words(values: Mapping[str, Any]) -> str:
    """The single values among them, as a list for reading."""
    single = {key: value for key, value in values.items() if isinstance(value, str | int | float)}
    return ", ".join(f"{key} {_short(value)}" for key, value in single.items())


def _short(value: str | float) -> str:
    if isinstance(value, str | bool):
        return str(value).lower() if isinstance(value, bool) else value
    return format_number(value)


def _methods(model: ModelParts) -> Iterator[list[str]]:
    uses = [(name, horizon.fit) for name, horizon in model.horizons.items()]
    uses += [(f"{part} of the units", fit) for part, fit in (model.seams.methods if model.seams else {}).items()]
    for use, fit in uses:
        for role, plugin in fit.items() if isinstance(fit, Mapping) else ():
            if role != "found" and isinstance(plugin, Mapping) and "name" in plugin:
                yield [use, f"{role.replace('_', ' ')} {plugin['name']}", in_words(plugin.get("options", {}))]
    if model.voxels:
        options = dict(model.voxels.simulator)
        yield ["voxels", f"simulator {options.pop('name')}", in_words(options)]


def _findings(model: ModelParts) -> Iterator[tuple[str, Mapping[str, Any]]]:
    for name, horizon in model.horizons.items():
        yield name, horizon.fit.get("found", {})
    for name, unit in (model.seams.units if model.seams else {}).items():
        yield from ((f"{name}, {part}", found) for part, found in unit.found.items())
