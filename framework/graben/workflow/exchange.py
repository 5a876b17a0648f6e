"""The products that only some formats take: a volume mesh, and the holes with their logs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from graben.analysis.cells import fill_prisms
from graben.analysis.interburden import NO_UNIT, layers_with_interburden, unit_layers
from graben.analysis.resources.properties import COAL_SHARE, DENSITY, THIN_PARTING_SHARE
from graben.analysis.resources.result import Resources
from graben.core.boreholes.holes import Boreholes
from graben.io.boreholes import read_boreholes
from graben.io.job import Job
from graben.io.outputs import chosen_writers
from graben.modelling.horizons.recipe import choose_triangulator
from graben.modelling.successions.model import SeamModel
from graben.modelling.successions.unit import Unit
from graben_interfaces import Floats, Ints, Product, Table
from graben_interfaces.products import CellMesh, DrillHoles

_BEND = 10.0  # metres; the longest straight piece of a surveyed hole


def exchange_products(job: Job, seams: SeamModel | None, resources: Resources | None) -> Iterator[Product]:
    """Yield those that one of the project's writers takes, since they cost time to make."""
    writers = chosen_writers(job)
    if job.project.boreholes and any(DrillHoles in writer.takes for writer in writers.values()):
        yield _drill_holes(read_boreholes(job))
    if names := [name for name, writer in writers.items() if CellMesh in writer.takes]:
        if seams and any(unit.volume for unit in seams.units.values()):
            mesh = _volume_mesh(job, seams, resources)
            yield mesh
            legend = {"unit": np.arange(len(mesh.group_names)) + 1, "name": mesh.group_names}
            yield Table(legend | {"cells": np.bincount(mesh.groups)}, "mesh-units")
        else:
            job.monitor.warn(f"A volume mesh needs [[units]] with some volume, so none is written as {names[0]}.")


def _volume_mesh(job: Job, seams: SeamModel, resources: Resources | None) -> CellMesh:
    settings = job.project.volume_mesh
    parents = {unit.parent for unit in seams.units.values()}
    units = [unit for name, unit in seams.units.items() if name not in parents and unit.volume]
    prisms = [unit.prisms for unit in units]
    if settings.interburden:
        layers = layers_with_interburden(prisms, choose_triangulator(job.project.grid.triangulator, job.registry))
    else:
        layers = unit_layers(prisms)
    cells = fill_prisms(layers.xy, layers.floor, layers.roof, tetrahedra=settings.cells == "tetrahedra")

    unit, under = layers.unit[cells.prism], layers.under[cells.prism]
    kinds, group = np.unique((under + 1) * len(units) + unit, return_inverse=True)
    names = [_group_name(units, kind % len(units), kind // len(units) - 1) for kind in kinds]
    values = _properties(units, np.where(under == NO_UNIT, unit, NO_UNIT), cells.centres, resources)
    return CellMesh("model", cells.nodes, cells.corners, group, tuple(names), layers.block[cells.prism] + 1, values)


def _group_name(units: Sequence[Unit], unit: int, under: int) -> str:
    return units[unit].name if under == NO_UNIT else f"rock between {units[under].name} and {units[unit].name}"


def _properties(units: Sequence[Unit], unit: Ints, centres: Floats, resources: Resources | None) -> dict[str, Floats]:
    """Return each property at the centres of the cells, with NaN in those of a unit that lacks it, and in rock."""
    plies = {ply.name: ply for own in resources.plies.values() for ply in own} if resources else {}
    columns: dict[str, Floats] = {}
    for number, one in enumerate(units):
        cells = unit == number
        stated = {DENSITY.name: np.array(one.density)} if one.density else {}
        for name, values in (plies[one.name].at(centres[cells]) if one.name in plies else stated).items():
            columns.setdefault(name, np.full(len(unit), np.nan))[cells] = values
    columns.pop(THIN_PARTING_SHARE.name, None)
    if not (columns.get(COAL_SHARE.name, np.ones(1)) < 1).any():
        columns.pop(COAL_SHARE.name, None)
    return columns


def _drill_holes(boreholes: Boreholes) -> DrillHoles:
    ends, names, depths, labels = [], [], [], []
    for hole in boreholes:
        bends = np.arange(0, hole.depth, _BEND) if len(hole.path.depths) > 1 else np.zeros(0)
        stations = np.unique(np.r_[0, hole.tops, hole.bases, bends, hole.depth])
        stretches = np.c_[stations[:-1], stations[1:]]
        for middle in stretches.mean(1):
            rows = np.flatnonzero((hole.tops < middle) & (middle < hole.bases))
            labels.append(hole.labels[rows[0]] if len(rows) else "")
        ends.append(hole.path.at(stations)[np.arange(len(stretches))[:, None] + (0, 1)])
        names += [hole.name] * len(stretches)
        depths.append(stretches)
    return DrillHoles("holes", np.concatenate(ends), tuple(names), np.concatenate(depths), tuple(labels))
