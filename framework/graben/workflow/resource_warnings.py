"""What a statement leaves out or makes do with, said once and by row or hole."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from graben.analysis.resources.composites import LabSamples, in_some_intercept
from graben.analysis.resources.properties import DENSITY
from graben.analysis.resources.qualities import Ply
from graben.core.boreholes.holes import listed
from graben.workflow.resource_inputs import ResourceInputs
from graben_interfaces import Monitor


def warn_of_unused_samples(samples: LabSamples, plies: Sequence[Ply], monitor: Monitor) -> None:
    intercepts = [one.intercept for ply in plies for one in ply.composites]
    if len(unused := np.flatnonzero(~in_some_intercept(samples, intercepts))):
        holes = listed(list(dict.fromkeys(samples.holes[row] for row in unused.tolist())), 5)
        monitor.warn(
            f"{samples.named(unused)}: the sample lies in no seam of the statement (in {holes}), and is not used. "
            "That is right for roof, floor and partings. Otherwise correct its depths, or the log's."
        )


def warn_of_missing_composites(seam: str, plies: Sequence[Ply], given: ResourceInputs, monitor: Monitor) -> None:
    """Warn of intercepts that are sampled too little, and of plies and seams that have no composite of a property."""
    names = [name for name in (DENSITY.name, *(one.name for one in given.qualities)) if name in given.samples.values]
    whole = [one for ply in plies for one in ply.composites if one.intercept.whole]
    if short := [one.intercept.hole for one in whole if (one.sampled.keys() - one.values.keys()) & set(names)]:
        monitor.warn(
            f"resources: under {given.settings.min_sampled:.0%} of {seam} is sampled in "
            f"{listed(list(dict.fromkeys(short)))}, so those results are not used. tables/composites.csv gives the "
            "shares. Add the missing samples, or lower min_sampled."
        )
    known = {ply.name: {name for one in ply.composites for name in one.values} for ply in plies}
    of_seam = set().union(*known.values())
    if lacking := [name for name in names if name not in of_seam]:
        limits = given.settings.cut_offs
        effects = ["The density in its [[units]] entry is used."] * (DENSITY.name in lacking)
        effects += [f"The cut-off on {name} is not applied." for name in lacking if name in limits.min | limits.max]
        monitor.warn(" ".join([f"resources: {seam} has no composite of {listed(lacking)}.", *effects]))
    for ply, own in known.items():
        if borrowed := [name for name in names if name in of_seam - own]:
            monitor.warn(f"resources: {ply} has no composite of {listed(borrowed)}, and takes those of all of {seam}.")


def warn_of_areas_outside(given: ResourceInputs, area: shapely.Geometry, monitor: Monitor) -> None:
    areas = {
        "exclude": [(exclusion.name, exclusion.area) for exclusion in given.exclusions],
        "polygons": list(given.polygons.items()) if given.settings.polygons else [],
    }
    for key, named in areas.items():
        if outside := [name for name, polygon in named if not polygon.intersects(area)]:
            monitor.warn(f"resources.{key}: {listed(outside)} lies outside the area. Check its coordinates.", "serious")
