"""Voxel models from arrays, with no files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pydantic
import shapely
from numpy.typing import ArrayLike

from graben.core.execution import Executor, LocalExecutor
from graben.core.messages import explain
from graben.core.plugins.registry import Registry
from graben.io.inputs.frames import PythonInputs
from graben.io.project.voxels import VoxelSettings, usual_simulator
from graben.io.voxels.design import design_of
from graben.modelling.voxels.data import CrossSection, Log, VoxelData, as_volume, checked_trace, class_codes
from graben.modelling.voxels.ensemble import Draw, draw_ensemble
from graben.modelling.voxels.result import VoxelResult
from graben.modelling.voxels.setup import set_up
from graben.workflow.voxels.build import calibrated, gather
from graben.workflow.voxels.checking import choose_method
from graben_interfaces import Floats, InputError, Monitor


def simulate_voxels(
    sections: Sequence[CrossSection] = (),
    *,
    shape: Sequence[int] | None = None,
    origin: Sequence[float] | None = None,
    cell: float | Sequence[float] | None = None,
    training_images: Sequence[ArrayLike] = (),
    points: ArrayLike | None = None,
    topography: ArrayLike | None = None,
    boundary: ArrayLike | shapely.Geometry | None = None,
    classes: Sequence[Mapping[str, Any]] = (),
    sequence: Sequence[int | str] = (),
    groups: Mapping[str, Sequence[int | str]] | None = None,
    regions: Sequence[Mapping[str, Any]] = (),
    realizations: int = 1,
    seed: int = 1,
    simulator: str | Mapping[str, Any] | None = None,
    registry: Registry | None = None,
    monitor: Monitor | None = None,
    executor: Executor | None = None,
) -> VoxelResult:
    """Draw voxel realizations from sections, points or training images, and keep them all in memory.

    Parameters
    ----------
    sections : sequence of CrossSection
        Vertical sections, which every realization honours.
    shape : sequence of three int, optional
        The cells on x, y and z. By default the grid covers the data.
    origin : sequence of three float, optional
        The grid's lower south-west corner.
    cell : float or sequence of three float, optional
        A cell's size in metres.
    training_images : sequence of array_like
        Class codes on the axes x, y, z, which give patterns but have no position.
    points : array_like, shape (n, 4), optional
        Further hard data, such as logs: easting, northing, elevation and class code.
    topography : array_like, shape (n, 3), optional
        Points on the ground. Cells above it are not modelled.
    boundary : array_like, shape (n, 2), or shapely.Geometry, optional
        The area to model.
    classes, regions : sequence of mapping
        With the keys of ``[[voxels.classes]]`` and ``[[voxels.regions]]``.
    sequence : sequence of int or str
        Layered classes from top to bottom, by code or name.
    groups : mapping, optional
        The classes and inner groups of each body that is simulated as a whole and then divided.
    realizations : int
        The size of the ensemble.
    seed : int
        With its number, it determines each realization.
    simulator : str or mapping, optional
        A name, or ``name`` with the simulator's options. By default "gosim", or "plurigaussian" for points alone.
    registry : Registry, optional
        The plugins to use; by default the installed ones.
    monitor : Monitor, optional
        Receives the warnings and the progress.
    executor : Executor, optional
        Draws the realizations elsewhere, such as on a cluster.

    Returns
    -------
    VoxelResult
        The realizations, their statistics and the class volumes.

    Raises
    ------
    InputError
        If an argument is malformed, or no data lie within the grid.

    Examples
    --------
    >>> import numpy as np
    >>> beds = np.indices((20, 12))[1] // 4
    >>> fence = [CrossSection(beds, trace=[(0, y), (20, y)]) for y in (2.5, 12.5)]
    >>> result = simulate_voxels(fence, shape=(20, 15, 12), realizations=2)
    >>> result.realizations[0][10, 2].tolist()
    [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2]
    """
    monitor = monitor or Monitor()
    if simulator is None:
        simulator = usual_simulator(has_patterns=len(sections) + len(training_images) > 0)
    given: dict[str, Any] = {"shape": shape, "origin": origin, "cell": cell, "classes": classes, "sequence": sequence}
    given |= {"groups": groups or {}, "regions": regions, "realizations": realizations, "seed": seed}
    try:
        settings = VoxelSettings.model_validate({**given, "simulator": simulator})
    except pydantic.ValidationError as error:
        raise InputError("\n".join(explain(error, VoxelSettings))) from None
    if any(region.outline for region in settings.regions):
        raise InputError("regions: an outline names a file, and none is read here. Give a box or a polygon.")
    registry = registry or Registry.installed()
    convert = PythonInputs.among([points, topography, boundary], registry, monitor)
    hard = None if points is None else convert.coded_points(points, "points")
    images = {f"training image {number + 1}": image for number, image in enumerate(training_images)}
    data = VoxelData(
        sections=[_checked(section, number, monitor) for number, section in enumerate(sections)],
        training_images=[as_volume(class_codes(image, name, monitor), None, name) for name, image in images.items()],
        logs=[] if hard is None else [_log(hard, monitor)],
        ground=None if topography is None else convert.points(topography, "topography"),
        boundary=None if boundary is None else shapely.make_valid(convert.area(boundary, "boundary")),
    )
    if len({section.name for section in data.sections}) < len(data.sections):
        raise InputError("sections: two have the same name. Give each its own.")
    method = choose_method(settings.simulator, registry)
    setup, trials = calibrated(set_up(design_of(settings, {}), data, method, monitor, keep_all=True), monitor)
    draw = Draw(setup.domains, setup.task.hard, settings.seed)
    return gather(setup, trials, draw_ensemble(draw, settings.realizations, executor or LocalExecutor(), monitor))


def _checked(section: CrossSection, number: int, monitor: Monitor) -> CrossSection:
    if not isinstance(section, CrossSection):
        raise InputError("sections: give each as graben.CrossSection(codes, trace).")
    name = section.name or str(number + 1)
    codes = class_codes(section.codes, f"section {name}", monitor)
    if codes.ndim != 2:
        raise InputError(f"section {name}: its shape is {codes.shape}, and a section has two axes: along and up.")
    return replace(section, codes=codes, trace=checked_trace(section.trace, f"section {name}"), name=name)


def _log(rows: Floats, monitor: Monitor) -> Log:
    codes = class_codes(rows[:, 3], "points", monitor)
    return Log("points", rows[codes >= 0, :3], codes[codes >= 0])
