"""Features with attributes, flattened to one row per vertex."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graben_interfaces import Floats, Ints
from graben_interfaces.table import Table, as_column


def vertex_table(
    parts: Sequence[Floats],
    features: Ints | Sequence[int],
    attributes: Mapping[str, Any],
    name: str = "",
    crs: str | None = None,
) -> Table:
    """parts: (n, 2) or (n, 3) arrays of east, north and z. features: the index into `attributes` of each part."""
    counts = np.array([len(part) for part in parts], int)
    padded = [part[:, :3] if part.shape[1] > 2 else np.c_[part, np.full(len(part), np.nan)] for part in parts]
    xyz = np.concatenate(padded) if parts else np.empty((0, 3))
    feature = np.repeat(np.asarray(features, int), counts)
    return flat_table(xyz, np.repeat(np.arange(len(parts)), counts), feature, attributes, name, crs)


def flat_table(
    xyz: Floats, part: Ints, feature: Ints, attributes: Mapping[str, Any], name: str = "", crs: str | None = None
) -> Table:
    """Rows are numbered by feature. A z that is zero throughout is how drawings say that they have none."""
    columns: dict[str, Any] = {"easting": xyz[:, 0], "northing": xyz[:, 1]}
    if np.nan_to_num(xyz[:, 2]).any():
        columns["z"] = xyz[:, 2]
    taken = {"easting", "northing", "x", "y", *columns}
    for heading, values in attributes.items():
        columns[f"attribute {heading}" if heading.casefold() in taken else heading] = as_column(values)[feature]
    lines = len(part) > 1 and bool((np.diff(part) == 0).any())
    return Table(columns, name, feature + 1, part if lines else None, crs)
