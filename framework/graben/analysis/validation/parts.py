"""The structural model taken apart into what its interpolators were fitted to: structures and thicknesses."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.validation.subjects import ElevationSubject, Subject, ThicknessSubject
from graben.core.geometry import TOLERANCE
from graben.core.orientations import Orientations
from graben.modelling.successions.column import Bed
from graben.modelling.successions.contacts import BOUND, Contacts, hole_names, label_of
from graben.modelling.successions.levels import Level, Structure
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.thickness import Thickness
from graben.modelling.successions.thrust_sheets import BASE
from graben_interfaces import Samples, Sites

Parts: TypeAlias = dict[Structure | Thickness, Subject]


def parts_of(model: StructuralModel, alone: Mapping[str, Subject]) -> Parts:
    """A subject for each structure, then for each thickness. Horizons that are modelled `alone` keep theirs."""
    structures: Parts = {}
    layers: Parts = {}
    for sheet, levels in model.surfaces.levels.items():
        where = "" if sheet == BASE else f" over {model.faults.picked.names[sheet]}"
        for surface, level in sorted(levels.items()):
            if level.structure and level.structure not in structures:
                own = alone.get(level.name) if model.column.boundaries[surface].is_horizon else None
                structures[level.structure] = own or _structure_subject(model, surface, level.structure, where)
            if level.thickness and level.thickness not in layers:
                layers[level.thickness] = _thickness_subject(model, surface, levels, where)
    return structures | layers


def roof_of(model: StructuralModel, bed: Bed) -> int:
    """The surface on top of a unit. One without a roof of its own reaches up to the ground or an unconformity."""
    succession = model.column.successions[bed.succession]
    return next(s for s in (bed.roof, succession.ground, *reversed(succession.ceilings)) if s is not None)


def layer_between(roof: Level, floor: Level) -> Thickness | None:
    """The thickness by which one of two surfaces follows from the other, if it does."""
    return next((level.thickness for level, other in ((roof, floor), (floor, roof)) if level.parent is other), None)


def observed_on(model: StructuralModel, surface: int) -> Contacts:
    """The contacts of a surface, without the points that stand in for bounds."""
    contacts = model.evidence.contacts
    return contacts[(contacts.surface == surface) & (contacts.origin != BOUND)]


def has_borrowed_points(structure: Structure) -> bool:
    """Whether a structure was also fitted to points from other surfaces or from bounds."""
    on_cutoff = structure.samples.on_cutoff
    return len(structure.samples) - (0 if on_cutoff is None else int(on_cutoff.sum())) > len(structure.holes)


def surface_subject(model: StructuralModel, name: str, picks: Contacts, structure: Structure) -> ElevationSubject:
    """Some contacts of one surface, with the faults and the method of the structure that it follows."""
    column, logs, walls = model.column, model.evidence.logs, structure.walls
    package = (
        next(package for package in model.packages if picks.surface[0] in package.surfaces) if len(picks) else None
    )
    readings = [column.boundaries[surface].orientations for surface in package.surfaces] if package else []
    return ElevationSubject(
        name,
        structure.method,
        picks=Samples(walls.for_network(picks.sites), picks.z),
        holes=hole_names(picks, column, logs),
        cutoffs=Samples(walls.for_network(walls.cutoffs.sites), walls.cutoffs.values),
        network=walls.network,
        orientations=Orientations.join([part for part in readings if part]) or None,
        place_of=partial(label_of, picks, column=column, logs=None),
    )


def _structure_subject(model: StructuralModel, surface: int, structure: Structure, where: str) -> ElevationSubject:
    """Borrowed points are dropped: they were derived from the very holes that are to be left out."""
    observed, own = observed_on(model, surface), structure.samples[: len(structure.holes)]
    rows = KDTree(observed.xyz).query(np.c_[own.sites.xy, own.values])[1] if len(own) else np.zeros(0, np.int64)
    return surface_subject(model, model.column.boundaries[surface].name + where, observed[rows], structure)


def _thickness_subject(
    model: StructuralModel, surface: int, levels: Mapping[int, Level], where: str
) -> ThicknessSubject:
    level, contacts = levels[surface], model.evidence.contacts
    assert level.thickness and level.parent
    samples = level.thickness.samples
    bounds = contacts.xyz[(contacts.surface == surface) & (contacts.origin == BOUND), :2]
    is_bound = KDTree(bounds).query(samples.sites.xy)[0] < TOLERANCE
    scored = ~samples.local & (samples.barren | ~is_bound)
    beds = (
        b for b in model.column.beds if layer_between(levels[roof_of(model, b)], levels[b.floor]) is level.thickness
    )
    bed = next(beds, None)
    upper, lower = (level, level.parent)[:: level.sign]
    return ThicknessSubject(
        (bed.name if bed else f"{upper.name} to {lower.name}") + where,
        model.fitter.thickness_method,
        picks=Samples(samples.sites, np.where(samples.barren, 0.0, samples.least))[scored],
        holes=samples[scored].holes,
        samples=samples,
        scored=scored,
        at_least=_least_thicknesses(model, bed),
        pinch_out=model.fitter.rules.pinch_out,
    )


def _least_thicknesses(model: StructuralModel, bed: Bed | None) -> Samples:
    """From the steep passes that do not see both sides of a unit."""
    logs = model.evidence.logs
    passes = logs.of_unit(bed.name) if logs and bed and bed.logged else ()
    ends = np.array([one.ends for one in passes if not all(one.seen)]).reshape(-1, 2, 3)
    run, drop = np.hypot(*(ends[:, 0, :2] - ends[:, 1, :2]).T), np.abs(ends[:, 0, 2] - ends[:, 1, 2])
    return Samples(Sites.plain(ends[:, 0, :2]), drop)[run < drop]
