"""Sections and training images that files hold as arrays or pictures."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben.io.inputs import read_raster
from graben.io.job import Job
from graben.io.project.voxels import ImageSettings, SectionSettings, VoxelSettings
from graben.io.voxels.legend import codes_from_colours
from graben.io.voxels.traces import Traces
from graben.modelling.voxels.classes import code_of
from graben.modelling.voxels.data import NO_DATA, CrossSection, class_codes
from graben_interfaces import NO_CLASS, Floats, InputError
from graben_interfaces.reader import Raster


def read_image(job: Job, settings: VoxelSettings, entry: ImageSettings) -> Raster:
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


def read_section(job: Job, settings: VoxelSettings, entry: SectionSettings, name: str, traces: Traces) -> CrossSection:
    if entry.origin or entry.exaggeration:
        raise InputError(
            f"{entry.file} is an image, and only a drawing has an origin or exaggeration. Give bottom and top."
        )
    raster = read_image(job, settings, entry)
    codes = raster.values
    if codes.ndim == 3 and 1 in codes.shape:
        codes = codes.squeeze(codes.shape.index(1))
    if codes.ndim != 2:
        raise InputError(
            f"{entry.file}: its shape is {codes.shape}, and a section has two axes: along and up. "
            "List a volume under [[voxels.training_images]]."
        )
    own_trace, bottom, top = _position(raster)
    trace = traces.of(entry, name, own_trace)
    if bottom is not None and top is not None and (entry.bottom is None) != (entry.top is None):
        move = entry.top - top if entry.top is not None else (entry.bottom or 0) - bottom
        bottom, top = bottom + move, top + move
    bottom, top = (given if given is not None else own for given, own in ((entry.bottom, bottom), (entry.top, top)))
    return CrossSection(codes, trace, bottom, top, name)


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
