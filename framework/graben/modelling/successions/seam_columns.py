"""A seam with splits as one bed, for its area and thickness."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.structure.solids import Prisms


def net_prisms(seam: Prisms, splits: Sequence[Prisms]) -> Prisms:
    """One prism per pass through the seam: it stands on the seam's floor, and is as thick as all the splits together.

    `seam` holds the prisms of the `splits` one after another, from the top split down.
    """
    if not len(seam.triangles):
        return seam
    split = np.repeat(np.arange(len(splits)), [len(one.triangles) for one in splits])
    order = np.lexsort((seam.floor.sum(1), *seam.triangles.T))
    # Going up, a split that is no higher in the order than the last begins another sheet.
    starts = np.flatnonzero(np.r_[True, np.diff(seam.triangles[order], axis=0).any(1) | (np.diff(split[order]) >= 0)])
    lowest, highest = order[starts], order[np.r_[starts[1:], len(order)] - 1]
    floor, thickness = seam.floor[lowest], np.add.reduceat((seam.roof - seam.floor)[order], starts)
    on_faults = seam.floor_on_fault[lowest], seam.roof_on_fault[highest]
    return Prisms(seam.xy, seam.triangles[lowest], floor, floor + thickness, seam.block[lowest], *on_faults)
