"""Reading and checking `[voxels]`, short of simulating."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from graben.core.plugins.registry import Registry
from graben.core.settings import PluginChoice
from graben.io.job import Job
from graben.io.project.voxels import VoxelSettings
from graben.io.voxels.reading import read_voxel_data
from graben.modelling.voxels.classes import code_of
from graben.modelling.voxels.design import GridChoice
from graben.modelling.voxels.domains import Method
from graben.modelling.voxels.grid import check_memory
from graben.modelling.voxels.setup import Setup, set_up
from graben.modelling.voxels.units import VoxelUnit
from graben_interfaces import InputError, Simulator, suggest

if TYPE_CHECKING:
    from graben.modelling.successions.unit import Unit


def check_voxels(job: Job, keep_all: bool = False, units: Mapping[str, Unit] | None = None) -> Setup:
    """Reads and checks all that `[voxels]` needs. What is doubtful is reported to `job.monitor`.

    Without the built `units`, only the settings of `[[voxels.units]]` are checked, and the setup is the whole grid's.
    """
    settings = job.project.voxels
    if settings is None:
        raise InputError("The project has no [voxels]. Add it, with sections or a training image.")
    method = choose_method(settings.simulator, job.registry)
    of_unit = {
        entry.name: choose_method(entry.simulator or settings.simulator, job.registry) for entry in settings.units
    }
    _check_unit_names(job, settings)
    if settings.shape:  # before any file is read
        grid = GridChoice(settings.origin, settings.cell).with_shape(settings.shape)
        check_memory(grid, method.simulator, max(len(settings.classes), 1), settings.realizations, kept=1)
    design, data = read_voxel_data(job, settings)
    inside = []
    for entry in settings.units:
        codes = [code_of(name, design.classes, f"voxels.units, {entry.name}") for name in entry.classes]
        if units is None:
            continue
        if entry.name not in units:
            raise InputError(f'voxels.units: "{entry.name}" has no solid in this model. Remove it from the list.')
        unit = units[entry.name]
        inside.append(VoxelUnit(entry.name, unit.prisms, unit.network, of_unit[entry.name], codes, entry.layering))
    return set_up(design, data, method, job.monitor, keep_all=keep_all, units=inside)


def choose_method(choice: PluginChoice, registry: Registry) -> Method:
    return Method(choice.name, registry.create(Simulator, choice.name, choice.options))


def _check_unit_names(job: Job, settings: VoxelSettings) -> None:
    names = [name for unit in job.project.units for name in (unit.name, *unit.splits)]
    for entry in settings.units:
        if entry.name not in names:
            hint = suggest(entry.name, names) if names else "Add it as a seam, or as a zone between two horizons."
            raise InputError(f'voxels.units: "{entry.name}" is not among the [[units]]. {hint}')
