"""Maps of standard deviation, at the vertices of a model's meshes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from graben.analysis.uncertainty.fits import Fits
from graben.analysis.uncertainty.result import DeviationMap
from graben.analysis.validation.parts import roof_of
from graben.analysis.validation.subjects import ElevationSubject, Subject
from graben.modelling.horizons.assignment import assign_walls
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.successions.levels import Level, Structure
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.unit import Unit
from graben.structure.fault_surfaces.sides import find_sides
from graben.structure.faults import Stacking
from graben_interfaces import Floats, Mesh, Sites

_INWARD = 0.05  # of the way to the middle of a triangle, where a vertex on a cut-off line is clearly on its wall


def map_of_horizon(horizon: Horizon, subject: ElevationSubject, fits: Fits) -> DeviationMap | None:
    """The map of a horizon that is modelled by itself; None if there are too few holes."""
    if not len(horizon.mesh.triangles) or not (sources := fits.calibrated([subject])):
        return None
    (source,) = sources
    sites = assign_walls(Stacking(subject.network), horizon.mesh.vertices, source.surface).sites
    deviations = source.deviation(sites, fits.context.about(horizon.name))
    return DeviationMap(horizon.name, "elevation", horizon.mesh, deviations, {subject.title: source.calibration})


def map_of_joint_horizon(horizon: Horizon, model: StructuralModel, fits: Fits) -> DeviationMap | None:
    surface = model.column.horizon(horizon.name)
    return _map(horizon.name, "elevation", horizon.mesh, model, fits, lambda levels: fits.of_level(levels[surface]))


def maps_of_unit(unit: Unit, beds: Sequence[str], model: StructuralModel, fits: Fits) -> list[DeviationMap | None]:
    """The maps of a unit's floor and thickness. `beds` are the unit itself or its splits, from the top down."""
    if not unit.volume:
        return []
    own = [model.column.bed[name] for name in beds]

    def of_thickness(levels: Mapping[int, Level]) -> list[Subject]:
        return [s for bed in own for s in fits.of_thickness(bed.name, levels[roof_of(model, bed)], levels[bed.floor])]

    floor = None
    # The floor of a zone is a horizon, and that of a seam with splits is theirs. Each has its own map.
    if own[0].logged and len(own) == 1:
        floor = _map(unit.name, "floor", unit.floor, model, fits, lambda levels: fits.of_level(levels[own[0].floor]))
    return [floor, _map(unit.name, "thickness", unit.isopach()[0], model, fits, of_thickness)]


def _map(
    name: str,
    quantity: str,
    mesh: Mesh,
    model: StructuralModel,
    fits: Fits,
    sources_in: Callable[[Mapping[int, Level]], list[Subject]],
) -> DeviationMap | None:
    """The sum of the errors that `sources_in` finds among the levels of each thrust sheet."""
    if not len(mesh.triangles):
        return None
    sides = find_sides(model.faults.placed, _moved_inward(mesh)).sites()
    sites = Sites(np.ascontiguousarray(mesh.vertices[:, :2]), sides.faults, sides.walls)
    sheet_of, variance, calibrations = model.surfaces.sheets.of(sites), np.zeros(len(sites)), {}
    walls = {subject: part.walls for part, subject in fits.parts.items() if isinstance(part, Structure)}
    for sheet in np.unique(sheet_of).tolist():
        if not (sources := fits.calibrated(sources_in(model.surfaces.levels[sheet]))):
            return None
        own = sites[sheet_of == sheet]
        for source in sources:
            asked = walls[source.subject].for_network(own) if source.subject in walls else Sites.plain(own.xy)
            variance[sheet_of == sheet] += source.deviation(asked, fits.context.about(name)) ** 2
            calibrations[source.subject.title] = source.calibration
    return DeviationMap(name, quantity, mesh, np.sqrt(variance), calibrations)


def _moved_inward(mesh: Mesh) -> Floats:
    middles = mesh.vertices.copy()
    middles[mesh.triangles] = mesh.vertices[mesh.triangles].mean(axis=1, keepdims=True)
    return mesh.vertices + _INWARD * (middles - mesh.vertices)
