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
from graben.io.project.voxels import VoxelSettings
from graben.io.voxels.design import design_of
from graben.modelling.voxels.data import CrossSection, Log, VoxelData, as_volume, checked_trace, class_codes
from graben.modelling.voxels.ensemble import Draw, draw_ensemble
from graben.modelling.voxels.result import VoxelResult
from graben.modelling.voxels.setup import set_up
from graben.workflow.voxels.build import gather
from graben_interfaces import Floats, InputError, Monitor, Simulator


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
    simulator: str | Mapping[str, Any] = "gosim",
    registry: Registry | None = None,
    monitor: Monitor | None = None,
    executor: Executor | None = None,
) -> VoxelResult:
    """Realizations from sections or training images, all kept in memory. Warnings go to `monitor`.

    points: further hard data, rows of easting, northing, elevation and class code. topography: rows of the first three.
    The other arguments are the keys of `[voxels]` of the same names.
    """
    monitor = monitor or Monitor()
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
    choice = settings.simulator
    plugin = registry.create(Simulator, choice.name, choice.options)
    setup = set_up(design_of(settings, {}), data, choice.name, plugin, monitor, keep_all=True)
    draw = Draw(setup.simulator, setup.task, settings.seed)
    return gather(setup, draw_ensemble(draw, settings.realizations, executor or LocalExecutor(), monitor))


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
