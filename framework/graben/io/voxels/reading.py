"""The files that `[voxels]` names, as `VoxelData`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath

import numpy as np
import shapely

from graben.core.boreholes.holes import Boreholes, Hole, listed, plain_name
from graben.io.boreholes import read_boreholes
from graben.io.inputs import read_picks, read_polygons, read_raster
from graben.io.job import Job
from graben.io.project.sources import Source
from graben.io.project.voxels import ClassSettings, ImageSettings, SectionSettings, VoxelSettings
from graben.io.voxels.design import design_of
from graben.io.voxels.legend import codes_from_colours
from graben.modelling.voxels.classes import code_of, codes_by_label
from graben.modelling.voxels.data import NO_DATA, CrossSection, Log, VoxelData, as_volume, checked_trace, class_codes
from graben.modelling.voxels.design import MAX_CODE, VoxelDesign
from graben_interfaces import NO_CLASS, Floats, InputError, Ints
from graben_interfaces.reader import Raster

STEPS_PER_CELL = 5


def read_voxel_data(job: Job, settings: VoxelSettings) -> tuple[VoxelDesign, VoxelData]:
    """The design and the data. Each label becomes a class if logs are all there is and no class is declared."""
    sections: list[CrossSection] = []
    for entry in settings.sections:
        sections.append(_section(job, settings, entry, [section.name for section in sections]))
    images = [as_volume(_image(job, settings, e).values, e.plane, e.file) for e in settings.training_images]
    holes = read_boreholes(job) if settings.boreholes else Boreholes()
    if not (sections or images or settings.classes or all(label.isdecimal() for label in holes.labels)):
        labels = {plain_name(label): label for label in reversed(holes.labels)}
        names = [label for label in holes.labels if label in labels.values()]
        classes = tuple(ClassSettings(code=code, name=name) for code, name in enumerate(names))
        settings = settings.model_copy(update={"classes": classes})
    outlines = {region.name: _area(job, region.outline) for region in settings.regions if region.outline}
    return design_of(settings, outlines), VoxelData(
        sections=sections,
        training_images=images,
        logs=_logs(job, settings, holes),
        ground=read_picks(job, settings.topography).xyz if settings.topography else None,
        boundary=_area(job, settings.boundary) if settings.boundary else None,
    )


def _area(job: Job, source: Source) -> shapely.Geometry:
    return shapely.union_all(list(read_polygons(job, source).values()))


def _image(job: Job, settings: VoxelSettings, entry: ImageSettings) -> Raster:
    """The file's raster, with class codes as its values."""
    raster = read_raster(job, entry)
    values = raster.values
    if values.ndim == 2 and entry.legend:  # a picture in shades of grey
        values = np.repeat(values[..., None], 3, axis=2)
    if values.ndim == 3 and values.shape[2] in (3, 4) and len(raster.spacing or ()) != 3:
        classes = [one.declared() for one in settings.classes]
        legend = {c: code_of(name, classes, f"{entry.file}, legend") for c, name in entry.legend.items()}
        legend = legend or _class_colours(settings, entry.file)
        legend |= {colour: NO_DATA for colour in entry.nodata if isinstance(colour, str)}
        values = codes_from_colours(values, legend, entry.file, job.monitor)
    nodata = [value for value in entry.nodata if not isinstance(value, str)]
    declared = [one.code for one in settings.classes]
    if values.dtype == np.uint8 and NO_CLASS not in (*nodata, *declared) and (values == NO_CLASS).any():
        job.monitor.warn(f"{entry.file}: code 255 counts as no data. Add nodata = [255], or declare it as a class.")
        nodata.append(NO_CLASS)
    return replace(raster, values=class_codes(values, entry.file, job.monitor, nodata))


def _class_colours(settings: VoxelSettings, label: str) -> dict[str, int]:
    legend: dict[str, int] = {}
    for entry in settings.classes:
        if entry.colour and legend.setdefault(entry.colour, entry.code) != entry.code:
            raise InputError(
                f"{label}: the classes {legend[entry.colour]} and {entry.code} are both {entry.colour}, so the "
                "picture cannot tell them apart. Change one colour, or give the picture its own legend."
            )
    return legend


def _section(job: Job, settings: VoxelSettings, entry: SectionSettings, taken: list[str | None]) -> CrossSection:
    raster = _image(job, settings, entry)
    codes = raster.values
    if codes.ndim == 3 and 1 in codes.shape:
        codes = codes.squeeze(codes.shape.index(1))
    if codes.ndim != 2:
        raise InputError(
            f"{entry.file}: its shape is {codes.shape}, and a section has two axes: along and up. "
            "List a volume under [[voxels.training_images]]."
        )
    own_trace, bottom, top = _position(raster)
    trace = entry.trace or ([entry.start, entry.end] if entry.start and entry.end else own_trace)
    if trace is None:
        raise InputError(f"{entry.file} does not say where the section lies. Add start and end, or a trace.")
    stem = name = entry.name or next(iter(entry.layer), PurePath(entry.file.replace("\\", "/")).stem)
    if not entry.name and name in (*taken, *(other.name for other in settings.sections)):
        name = f"{stem} ({len(taken) + 1})"
    if bottom is not None and top is not None and (entry.bottom is None) != (entry.top is None):
        move = entry.top - top if entry.top is not None else (entry.bottom or 0) - bottom
        bottom, top = bottom + move, top + move
    bottom, top = (given if given is not None else own for given, own in ((entry.bottom, bottom), (entry.top, top)))
    return CrossSection(codes, checked_trace(trace, entry.file), bottom, top, name)


def _position(raster: Raster) -> tuple[Floats | None, float | None, float | None]:
    """The trace, bottom and top of a section that its file holds as an upright grid, one cell thick."""
    shape = raster.values.shape
    if raster.origin is None or raster.spacing is None or len(raster.origin) != 3 or 1 not in shape[:2]:
        return None, None, None
    low = np.array(raster.origin)
    high = low + np.multiply(raster.spacing, shape)
    trace = np.array([low[:2], high[:2]])
    trace[:, shape.index(1)] = trace[:, shape.index(1)].mean()
    return trace, float(low[2]), float(high[2])


def _logs(job: Job, settings: VoxelSettings, holes: Boreholes) -> list[Log]:
    known = codes_by_label([entry.declared() for entry in settings.classes])
    numbered = {label: int(label) for label in holes.labels if label.isdecimal() and int(label) <= MAX_CODE}
    codes = {label: known.get(plain_name(label), numbered.get(label, NO_DATA)) for label in holes.labels}
    if strays := [label for label, code in codes.items() if code == NO_DATA]:
        found = f"{holes.source}: no class of [voxels] is named {listed(strays)}"
        fix = "Give a class that name, or list it under the class's labels"
        if len(strays) == len(codes):
            raise InputError(f"{found}. {fix}; or write boreholes = false under [voxels].")
        job.monitor.warn(f"{found}, so those intervals are not hard data. {fix}.")
    cell = min(settings.cell) if settings.cell else 1.0 if settings.shape else 0.25
    logs = [_log(hole, np.array([codes.get(label, NO_DATA) for label in hole.labels]), cell) for hole in holes]
    return [log for log in logs if len(log.codes)]


def _log(hole: Hole, codes: Ints, cell: float) -> Log:
    """At even steps, so that a cell can take the class that fills most of it."""
    if not hole.labels:
        return Log(hole.name, np.zeros((0, 3)), np.zeros(0, np.int32))
    step = max(cell / STEPS_PER_CELL, hole.bases.max() / 100_000)
    depths = np.arange(hole.tops.min() + step / 2, hole.bases.max(), step)
    order = np.argsort(hole.tops, kind="stable")
    row = order[np.searchsorted(hole.tops[order], depths, side="right") - 1]
    logged = (depths < hole.bases[row]) & (codes[row] != NO_DATA)
    return Log(f"hole {hole.name}", hole.path.at(depths[logged]), codes[row[logged]])
