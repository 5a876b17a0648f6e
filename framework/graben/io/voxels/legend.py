"""Turning the colours of a picture into class codes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from graben.modelling.voxels.data import NO_DATA
from graben_interfaces import InputError, Ints, Monitor

TOLERANCE = 24
"""How far a colour may be from the legend's, in steps of red, green and blue, to allow for compression."""


def codes_from_colours(pixels: Ints, legend: Mapping[str, int], label: str, monitor: Monitor) -> Ints:
    """`pixels` is (n, m, 3 or 4). Transparent pixels are no data, and so are line work, labels and blurred edges."""
    opaque = pixels[..., 3] >= 128 if pixels.shape[2] == 4 else np.ones(pixels.shape[:2], bool)
    red, green, blue = pixels[opaque][:, :3].astype(np.int32).T
    colours, which, counts = np.unique(red << 16 | green << 8 | blue, return_inverse=True, return_counts=True)
    codes, least = np.full(len(colours), NO_DATA), np.full(len(colours), TOLERANCE**2 + 1)
    for colour, code in legend.items():
        distance = sum(((colours >> shift & 255) - (int(colour[1:], 16) >> shift & 255)) ** 2 for shift in (16, 8, 0))
        codes[distance < least], least = code, np.minimum(distance, least)
    foreign = least > TOLERANCE**2
    if foreign.any():
        share = counts[foreign].sum() / counts.sum()
        commonest = ", ".join(f"#{colour:06x}" for colour in colours[foreign][np.argsort(-counts[foreign])[:6]])
        found = f"{label}: {share:.1%} of its pixels have a colour that is not in the legend (most often {commonest})"
        fix = 'Give the classes these colours, add legend = { "#rrggbb" = code }, or list them under nodata.'
        if share > 0.5:
            raise InputError(f"{found}. {fix}")
        monitor.warn(f"{found}, and count as no data. {fix}")
    result = np.full(pixels.shape[:2], NO_DATA, np.int32)
    result[opaque] = codes[which]
    return result
