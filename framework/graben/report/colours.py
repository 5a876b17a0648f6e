"""The colours of units and horizons, the same in every figure."""

from __future__ import annotations

from collections.abc import Iterable

# After the first twelve, each was chosen as far as possible in the Oklab colour space from those before it, and from
# white, the ink and the red of the faults. No two are closer than 0.07 there, and 0.02 can just be seen.
_PALETTE = (
    "#3b6ea5", "#e0a030", "#4f9a5c", "#8e6bb0", "#8c5a3c", "#3fa7b5", "#d07aa8", "#8a8f2e", "#6e7781", "#a9c4e4",
    "#f0d9a0", "#a8d5b0", "#781070", "#105810", "#303098", "#801010", "#f8a0f8", "#8898f8", "#90c038", "#504858",
    "#e86840", "#10f8f8", "#f8a0a0", "#a83880", "#a0f888", "#b0a090", "#107858", "#6848b8", "#10c898", "#2888e8",
    "#d8d030", "#f8c8e0",
)  # fmt: skip


def colours_for(names: Iterable[str]) -> dict[str, str]:
    """Return a colour per name, as #rrggbb. They repeat after 32 names."""
    return {name: _PALETTE[index % len(_PALETTE)] for index, name in enumerate(dict.fromkeys(names))}


def model_colours(units: Iterable[str], horizons: Iterable[str]) -> dict[str, str]:
    """Return the colours of a model's units, its horizons and its ground."""
    return colours_for([*units, *horizons, "ground"])
