"""The files that `[voxels]` names, as `VoxelData`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import shapely

from graben.core.boreholes.holes import Boreholes, Hole, listed, plain_name
from graben.io.boreholes import read_boreholes
from graben.io.inputs import read_picks, read_polygons
from graben.io.job import Job
from graben.io.project.sources import Source
from graben.io.project.voxels import ClassSettings, SectionSettings, VoxelSettings
from graben.io.voxels.design import design_of
from graben.io.voxels.drawings import Outlines, is_drawing, make_drawing, read_outlines
from graben.io.voxels.images import read_image, read_section
from graben.io.voxels.traces import Traces
from graben.modelling.voxels.classes import codes_by_label
from graben.modelling.voxels.data import NO_DATA, Drawing, Log, Section, VoxelData, as_volume
from graben.modelling.voxels.design import MAX_CODE, VoxelDesign
from graben_interfaces import Floats, InputError, Ints

STEPS_PER_CELL = 5
_MOST_STEPS = 100_000
_NAME_IT = "Give a class that name, or list it under the class's labels"


def read_voxel_data(job: Job, settings: VoxelSettings) -> tuple[VoxelDesign, VoxelData]:
    """The design and the data. If no class is declared and no image gives codes, each label becomes a class."""
    traces = Traces.read(job, settings.traces)
    drawn = [read_outlines(job, entry) if is_drawing(job, entry) else [] for entry in settings.sections]
    holes = _holes(job, settings)
    logged = holes if settings.boreholes else Boreholes()
    if all(drawn) and not (settings.training_images or settings.classes):
        labels = [label for entry in drawn for outlines in entry for label in outlines.labels]
        settings = settings.model_copy(update={"classes": _classes_from([*labels, *logged.labels])})
    sections: list[Section] = []
    for entry, found in zip(settings.sections, drawn, strict=True):
        for outlines in found:
            drawing = _drawing(job, settings, outlines, traces)
            sections.append(replace(drawing, name=_unique(drawing.name, entry, settings, sections)))
        if not found:
            name = entry.name or next(iter(entry.layer), PurePath(entry.file.replace("\\", "/")).stem)
            image = read_section(job, settings, entry, name, traces)
            sections.append(replace(image, name=_unique(name, entry, settings, sections)))
    areas = {region.name: _area(job, region.outline) for region in settings.regions if region.outline}
    return design_of(settings, areas), VoxelData(
        sections=sections,
        training_images=[
            as_volume(read_image(job, settings, e).values, e.plane, e.file) for e in settings.training_images
        ],
        logs=_logs(job, settings, logged),
        ground=_ground(job, settings, holes),
        boundary=_area(job, settings.boundary) if settings.boundary else None,
    )


def _holes(job: Job, settings: VoxelSettings) -> Boreholes:
    """Those of `[boreholes]`, with the voxels' own intervals if they have any."""
    boreholes = job.project.boreholes
    if boreholes is None and (settings.intervals or settings.topography == "collars"):
        key = "intervals" if settings.intervals else 'topography = "collars"'
        raise InputError(f"voxels.{key} needs the collars of [boreholes]. Add that table.")
    if boreholes and settings.intervals:
        changes = {"boreholes": boreholes.model_copy(update={"intervals": settings.intervals}), "units": ()}
        job = replace(job, project=job.project.model_copy(update=changes))
    return read_boreholes(job) if settings.boreholes or settings.topography == "collars" else Boreholes()


def _classes_from(labels: Sequence[str]) -> tuple[ClassSettings, ...]:
    """A class for each label, under its first spelling; none if the labels are codes already."""
    names: dict[str, str] = {}
    for label in labels:
        names.setdefault(plain_name(label), label)
    if all(label.isdecimal() for label in labels):
        return ()
    return tuple(ClassSettings(code=code, name=name) for code, name in enumerate(names.values()))


def _unique(name: str, entry: SectionSettings, settings: VoxelSettings, earlier: Sequence[Section]) -> str:
    taken = [section.name for section in (*earlier, *settings.sections)]
    return f"{name} ({len(earlier) + 1})" if not entry.name and name in taken else name


def _drawing(job: Job, settings: VoxelSettings, outlines: Outlines, traces: Traces) -> Drawing:
    codes = _codes_of(outlines.labels, settings)
    if strays := [label for label, code in codes.items() if code == NO_DATA]:
        found = f"{outlines.entry.file}: no class of [voxels] is named {listed(strays)}"
        if len(strays) == len(codes):
            raise InputError(f"{found}. {_NAME_IT}.")
        job.monitor.warn(f"{found}, so those polygons are not used. {_NAME_IT}.")
    return make_drawing(outlines, codes, traces.of(outlines.entry, outlines.name), job.monitor)


def _codes_of(labels: Sequence[str], settings: VoxelSettings) -> Mapping[str, int]:
    """By a class's name, label or code; `NO_DATA` for any other label."""
    known = codes_by_label([entry.declared() for entry in settings.classes])
    numbered = {label: int(label) for label in labels if label.isdecimal() and int(label) <= MAX_CODE}
    return {label: known.get(plain_name(label), numbered.get(label, NO_DATA)) for label in labels}


def _ground(job: Job, settings: VoxelSettings, holes: Boreholes) -> Floats | None:
    if isinstance(settings.topography, Source):
        return read_picks(job, settings.topography).xyz
    return holes.collars if settings.topography else None


def _area(job: Job, source: Source) -> shapely.Geometry:
    return shapely.union_all(list(read_polygons(job, source).values()))


def _logs(job: Job, settings: VoxelSettings, holes: Boreholes) -> list[Log]:
    codes = _codes_of(holes.labels, settings)
    if strays := [label for label, code in codes.items() if code == NO_DATA]:
        found = f"{holes.source}: no class of [voxels] is named {listed(strays)}"
        if len(strays) == len(codes):
            raise InputError(f"{found}. {_NAME_IT}; or write boreholes = false under [voxels].")
        job.monitor.warn(f"{found}, so those intervals are not hard data. {_NAME_IT}.")
    cell = min(settings.cell) if settings.cell else 1.0 if settings.shape else 0.25
    logs = [_log(hole, np.array([codes.get(label, NO_DATA) for label in hole.labels]), cell) for hole in holes]
    return [log for log in logs if len(log.codes)]


def _log(hole: Hole, codes: Ints, cell: float) -> Log:
    """At even steps, so that a cell can take the class that fills most of it."""
    if not hole.labels:
        return Log(hole.name, np.zeros((0, 3)), np.zeros(0, np.int32))
    step = max(cell / STEPS_PER_CELL, hole.bases.max() / _MOST_STEPS)
    depths = np.arange(hole.tops.min() + step / 2, hole.bases.max(), step)
    order = np.argsort(hole.tops, kind="stable")
    row = order[np.searchsorted(hole.tops[order], depths, side="right") - 1]
    logged = (depths < hole.bases[row]) & (codes[row] != NO_DATA)
    return Log(f"hole {hole.name}", hole.path.at(depths[logged]), codes[row[logged]])
