"""The model's coordinate system, and bringing inputs into it."""

from __future__ import annotations

from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

from graben.io.inputs import systems
from graben.io.inputs.files import choose_reader, input_files, reading
from graben.io.inputs.systems import is_local, utm_zone
from graben.io.job import Job
from graben.io.project.sources import Source, sources_in
from graben_interfaces import Floats, GrabenError, InputError, require
from graben_interfaces.reader import TableReader

_PROJECT = "The project"
_LARGEST_DEGREES = (360, 90)
_SAME_PLACE = 0.001  # metres; two spellings of one system move nothing further
_AREA_MARGIN = (10, 5)  # degrees of longitude and latitude by which data may lie outside a system's area of use


def model_crs(job: Job) -> str | None:
    """The project's system, else the first one in metres that an input declares, else None."""
    if stated := job.project.crs:
        if is_local(stated):
            return None
        if systems.metres_per_plan_unit(stated, _PROJECT) != 1:
            raise InputError(
                f'The project\'s crs "{stated[:80]}" is not in metres. Name a projected system in metres, '
                "such as a UTM zone; an input in another system takes its own crs beside the file's name."
            )
        return systems.for_elevations_in_metres(stated, _PROJECT)
    for source in sources_in(job.project):
        # Whatever is wrong with a source is reported when it is read.
        with suppress(GrabenError):
            declared = source.crs or _declared(job, source)
            if declared and not is_local(declared) and systems.metres_per_plan_unit(declared, source.file) == 1:
                return systems.for_elevations_in_metres(declared, source.file)
    return None


def to_model(job: Job, xy: Floats, declared: str, label: str) -> Floats:
    """Plan coordinates in the system `declared`, as those of the model."""
    known = xy[np.isfinite(xy).all(axis=1)]
    target = model_crs(job)
    if declared == target or not len(known):
        return xy
    if systems.is_geographic(declared, label) and (abs(known) > _LARGEST_DEGREES).any():
        raise InputError(
            f"{label} declares a system in degrees, but has coordinates such as {known[0].tolist()}. "
            'Check their order, or give the true system beside the file\'s name, as in crs = "EPSG:32650" or "local".'
        )
    if target is None:
        _refuse_unless_in_metres(known, declared, label)
        return xy
    own, model = systems.parse(declared, label), systems.parse(target, _PROJECT)
    if own.is_engineering:
        return xy * (systems.metres_per_plan_unit(declared, label) or 1)
    if own.equals(model, ignore_axis_order=True):
        return xy
    moved = _transformed(xy, own, model)
    if np.isfinite(moved).all(axis=1).sum() < len(known):
        raise InputError(f"{label} cannot be reprojected from {own.name} to {model.name}. Check both systems.")
    if not np.nanmax(abs(moved - xy)) > _SAME_PLACE:
        return xy
    job.monitor.warn(f"{label} was reprojected from {own.name} to {model.name}; its heights keep their datum.", "minor")
    return moved


def model_azimuths(job: Job, azimuths: Floats) -> Floats:
    """Degrees clockwise from north, as degrees from the model's y axis towards its x axis.

    They differ only where the model's system counts west or south.
    """
    if np.isnan(azimuths).all():
        return azimuths
    axes = systems.compass(model_crs(job), _PROJECT)
    if (axes == np.eye(2)).all():
        return azimuths
    east_north = np.stack([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
    x, y = np.tensordot(axes, east_north, axes=1)
    return np.degrees(np.arctan2(x, y)).round(9) % 360


def warn_if_turned(job: Job) -> None:
    """Say so if the model's system counts west or south, since its maps then do not have north at the top."""
    system = model_crs(job)
    if system and (systems.compass(system, _PROJECT) != np.eye(2)).any():
        crs = systems.parse(system, _PROJECT)
        x, y = (axis.direction for axis in crs.axis_info[:2])
        job.monitor.warn(
            f"In {crs.name}, x grows to the {x} and y to the {y}, so maps have {y} at the top. Azimuths in files are "
            "turned to match; give any in the project file from the y axis.",
        )


def warn_if_out_of_place(job: Job, xy: Floats, label: str) -> None:
    """Coordinates far outside the area of the project's system would put every output in the wrong place on a map."""
    if not (job.project.crs and find_spec("pyproj")) or (target := model_crs(job)) is None:
        return
    model = systems.parse(target, _PROJECT)
    if model.area_of_use is None or model.geodetic_crs is None:
        return
    middle = np.median(xy, axis=0)
    ((longitude, latitude),) = _transformed(middle[None], model, model.geodetic_crs)
    west, south, east, north = model.area_of_use.bounds
    sideways, upward = _AREA_MARGIN
    width = (east - west) % 360 or 360
    within_longitudes = (longitude - west + sideways) % 360 < width + 2 * sideways
    if not (within_longitudes and south - upward < latitude < north + upward):
        job.monitor.warn(
            f"{label} lies around ({middle[0]:.0f}, {middle[1]:.0f}), far outside the area of {model.name}. "
            "Check the crs, the order of x and y, and whether that system has a zone prefix."
        )


def _refuse_unless_in_metres(xy: Floats, declared: str, label: str) -> None:
    """For a model without a system, into which nothing can be reprojected."""
    if systems.is_geographic(declared, label):
        raise InputError(
            f"{label} is in degrees of longitude and latitude, and a model needs metres. Name a projected system at "
            f'the top of the project, such as crs = "{utm_zone(xy)}" (UTM there), and the file is reprojected. '
            'If these are metres, write crs = "local".'
        )
    if systems.metres_per_plan_unit(declared, label) == 1:
        return
    own = systems.parse(declared, label)
    problem = f"{label} is in {own.name}, whose unit is the {own.axis_info[0].unit_name}."
    degrees = _transformed(xy[:1], own, systems.parse(systems.WGS84, label))
    if not np.isfinite(degrees).all():
        raise InputError(f'{problem} Write crs = "local" and its length_unit beside the file\'s name.')
    raise InputError(
        f'{problem} Name a system in metres at the top of the project, such as crs = "{utm_zone(degrees)}" '
        "(UTM there), and the file is reprojected."
    )


def _transformed(xy: Floats, source: Any, target: Any) -> Floats:
    """NaN where PROJ finds no answer."""
    pyproj = require("pyproj", "gis", "Reprojecting")
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        return np.full_like(xy, np.nan)
    # As lists, since pyproj takes an array of one point for a scalar, which NumPy deprecates.
    columns = xy.T if len(xy) > 1 else xy.T.tolist()
    moved = np.column_stack(transformer.transform(*columns))
    return np.where(np.isfinite(moved), moved, np.nan)


def _declared(job: Job, source: Source) -> str | None:
    file = input_files(job, source)[0]
    with reading(file):
        return choose_reader(job, source, file, TableReader).declared_crs(file)
