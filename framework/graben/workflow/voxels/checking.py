"""Reading and checking `[voxels]`, short of simulating."""

from __future__ import annotations

from graben.io.job import Job
from graben.io.voxels.reading import read_voxel_data
from graben.modelling.voxels.design import GridChoice
from graben.modelling.voxels.grid import check_memory
from graben.modelling.voxels.setup import Setup, set_up
from graben_interfaces import InputError, Simulator


def check_voxels(job: Job, keep_all: bool = False) -> Setup:
    """Reads and checks all that `[voxels]` needs. What is doubtful is reported to `job.monitor`."""
    settings = job.project.voxels
    if settings is None:
        raise InputError("The project has no [voxels]. Add it, with sections or a training image.")
    simulator = job.registry.create(Simulator, settings.simulator.name, settings.simulator.options)
    if settings.shape:  # before any file is read
        grid = GridChoice(settings.origin, settings.cell).with_shape(settings.shape)
        check_memory(grid, simulator, max(len(settings.classes), 1), settings.realizations, 1)
    design, data = read_voxel_data(job, settings)
    return set_up(design, data, settings.simulator.name, simulator, job.monitor, keep_all=keep_all)
