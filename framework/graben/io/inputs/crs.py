"""The model's coordinate system, and bringing inputs into it."""

from __future__ import annotations

import re
from contextlib import suppress
from importlib.util import find_spec
from typing import Any

import numpy as np

from graben.io.inputs.files import choose_reader, input_files, reading
from graben.io.job import Job
from graben.io.project.sources import Source, sources_in
from graben_interfaces import Floats, GrabenError, InputError, require
from graben_interfaces.reader import TableReader

LOCAL = "local"
WGS84 = "OGC:CRS84"
_DEGREES = re.compile(r"(CRS84|:4326)$")


def model_crs(job: Job) -> str | None:
    """The project's CRS, else the first one in metres that an input declares, else None."""
    if stated := job.project.crs:
        if stated.casefold() == LOCAL:
            return None
        if not _in_metres(stated, "The project"):
            raise InputError(
                f'The project\'s crs "{stated[:80]}" is not in metres. Name a projected system in metres, '
                "such as a UTM zone; an input in another system takes its own crs beside the file's name."
            )
        return stated
    for source in sources_in(job.project):
        # Whatever is wrong with a source is reported when it is read.
        with suppress(GrabenError):
            declared = source.crs or _declared(job, source)
            if declared and declared.casefold() != LOCAL and _in_metres(declared, source.file):
                return declared
    return None


def to_model(job: Job, xy: Floats, declared: str, label: str) -> Floats:
    """East and north coordinates in the system `declared`, as eastings and northings of the model."""
    if declared.casefold() == LOCAL or (job.project.crs or "").casefold() == LOCAL:
        return xy
    known = np.isfinite(xy).all(axis=1)
    target = model_crs(job)
    if declared == target or not known.any():
        return xy
    if target is None and _DEGREES.search(declared) and (abs(xy[known]) <= (360, 90)).all():
        raise degrees_error(xy[known], label)
    own = _parse(declared, label)
    if own.is_geographic and (abs(xy[known]) > (360, 90)).any():
        raise InputError(
            f"{label} declares {own.name}, in degrees, but has coordinates such as {xy[known][0].tolist()}. "
            'Check their order, or give the true system beside the file\'s name, as in crs = "EPSG:32650" or "local".'
        )
    if target is None:
        if own.is_geographic:
            raise degrees_error(xy[known], label)
        if _in_metres(declared, label):
            return xy
        raise InputError(
            f"{label} is in {own.name}, whose unit is the {own.axis_info[0].unit_name}. Name a system in metres "
            'at the top of the project, as in crs = "EPSG:32614", and the file is reprojected.'
        )
    model = _parse(target, "The project")
    if own.is_engineering or own.equals(model, ignore_axis_order=True):
        return xy
    pyproj = require("pyproj", "gis", "Reprojecting")
    try:
        moved = np.column_stack(pyproj.Transformer.from_crs(own, model, always_xy=True).transform(*xy.T))
    except pyproj.exceptions.ProjError:
        moved = np.full_like(xy, np.inf)
    if not np.isfinite(moved[known]).all():
        raise InputError(f"{label} cannot be reprojected from {own.name} to {model.name}. Check both systems.")
    job.monitor.warn(f"{label} was reprojected from {own.name} to {model.name}; its heights are unchanged.")
    return np.where(np.isfinite(moved), moved, np.nan)


def is_geographic(declared: str, label: str) -> bool:
    if declared.casefold() == LOCAL or _in_metres(declared, label):
        return False
    return bool(_DEGREES.search(declared) or _parse(declared, label).is_geographic)


def warn_if_out_of_place(job: Job, xy: Floats, label: str) -> None:
    """Coordinates far outside the area of the project's CRS would put every output in the wrong place on a map."""
    if not (job.project.crs and find_spec("pyproj")) or (target := model_crs(job)) is None:
        return
    model = _parse(target, "The project")
    if model.area_of_use is None or model.geodetic_crs is None:
        return
    middle = np.median(xy, axis=0)
    to_degrees = require("pyproj", "gis", "A crs").Transformer.from_crs(model, model.geodetic_crs, always_xy=True)
    longitude, latitude = to_degrees.transform(*middle)
    west, south, east, north = model.area_of_use.bounds
    width = (east - west) % 360 or 360
    if not (south - 5 < latitude < north + 5 and (longitude - west + 10) % 360 < width + 20):
        job.monitor.warn(
            f"{label} lies around ({middle[0]:.0f}, {middle[1]:.0f}), far outside the area of {model.name}. "
            "Check the crs, the order of x and y, and whether that system has a zone prefix."
        )


def utm_zone(xy: Floats) -> str:
    """The UTM system at the middle of some longitudes and latitudes."""
    longitude, latitude = np.nanmedian(xy, axis=0)
    return f"EPSG:{(32600 if latitude >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"


def degrees_error(xy: Floats, label: str) -> InputError:
    return InputError(
        f"{label} is in degrees of longitude and latitude, and a model needs metres. Name a projected system at the "
        f'top of the project, such as crs = "{utm_zone(xy)}" (UTM there), and the file is reprojected. '
        'If these are metres, write crs = "local".'
    )


def _declared(job: Job, source: Source) -> str | None:
    file = input_files(job, source)[0]
    with reading(file):
        return choose_reader(job, source, file, TableReader).declared_crs(file)


def _parse(text: str, label: str) -> Any:
    pyproj = require("pyproj", "gis", f"{label} names a coordinate system, which")
    try:
        return pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f'{label} has the unknown crs "{text[:80]}". Give an EPSG code such as "EPSG:4525", WKT, or "local".'
        ) from None


def _in_metres(text: str, label: str) -> bool:
    """Without PROJ a system is only a label to carry through, and is trusted unless it is plainly in degrees."""
    if _DEGREES.search(text) or not find_spec("pyproj"):
        return not _DEGREES.search(text)
    crs = _parse(text, label)
    return not (crs.is_geographic or crs.is_geocentric) and all(
        a.unit_conversion_factor == 1 for a in crs.axis_info[:2]
    )
