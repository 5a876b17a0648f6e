"""What a voxel model is made from, in the user's codes and coordinates, whether it came from files or arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graben.core.python_objects import plan_coordinates
from graben.modelling.voxels.design import MAX_CODE
from graben_interfaces import Floats, InputError, Ints, Monitor

NO_DATA = -1


@dataclass(frozen=True, eq=False)
class CrossSection:
    """A vertical section as an image of class codes, for `simulate_voxels`.

    Parameters
    ----------
    codes : array_like, shape (n, m)
        Axis 0 runs along the trace and axis 1 upward, at any resolution. NaN or a negative code is no data.
    trace : array_like, shape (k, 2)
        Easting and northing of two or more points. The image is stretched from the first to the last.
    bottom, top : float, optional
        The elevations of the image's lower and upper edges; by default those of the grid.
    name : str, optional
        For tables and messages; by default the section's number.

    Examples
    --------
    >>> sand_on_clay = [[0, 0, 1], [0, 1, 1]]
    >>> CrossSection(sand_on_clay, trace=[(0, 50), (200, 50)], bottom=-30, top=0, name="A").name
    'A'
    """

    codes: Any
    trace: Any
    bottom: float | None = None
    top: float | None = None
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Drawing:
    """A vertical section as polygons in distance along its trace and elevation, each with a class code."""

    polygons: Sequence[shapely.Geometry]
    codes: Ints
    trace: Floats
    name: str

    @property
    def bottom(self) -> float:
        return float(shapely.total_bounds(self.polygons)[1])

    @property
    def top(self) -> float:
        return float(shapely.total_bounds(self.polygons)[3])

    def codes_at(self, distances: Floats, elevations: Floats) -> Ints:
        """(distances, elevations). Where polygons overlap, the later one shows."""
        codes = np.full((len(distances), len(elevations)), NO_DATA, np.int32)
        for polygon, code in zip(self.polygons, self.codes, strict=True):
            start, bottom, end, top = polygon.bounds
            along, up = np.ix_((start <= distances) & (distances <= end), (bottom <= elevations) & (elevations <= top))
            inside = shapely.intersects_xy(polygon, distances[along], elevations[up])
            codes[along, up] = np.where(inside, code, codes[along, up])
        return codes


Section = CrossSection | Drawing


@dataclass(frozen=True, eq=False)
class Log:
    """Class codes at points, (n, 3), such as a borehole's at even steps."""

    name: str
    xyz: Floats
    codes: Ints


@dataclass(frozen=True, eq=False)
class VoxelData:
    """Checked data: codes are integers with `NO_DATA`, traces are arrays and sections have names.

    `ground` holds points on the topography, (n, 3).
    """

    sections: Sequence[Section] = ()
    training_images: Sequence[Ints] = ()
    logs: Sequence[Log] = ()
    ground: Floats | None = None
    boundary: shapely.Geometry | None = None


def class_codes(values: ArrayLike, label: str, monitor: Monitor, nodata: Sequence[float] = ()) -> Ints:
    """Whole numbers, with `NO_DATA` for NaN, for masked values, for `nodata` and for anything negative."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{label}: its rows differ in length. Give a rectangular array of class codes.") from None
    if array.dtype.kind not in "biuf" or not array.size:
        raise InputError(f"{label}: it holds no numbers. Give an array of whole-number class codes.")
    missing = np.isnan(array) | np.isin(array, nodata) | np.ma.getmask(values)
    negative = (array < 0) & ~missing
    if negative.any() and (array[negative] != NO_DATA).any():
        monitor.warn(
            f"{label}: {negative.sum():,} cells have a negative code, such as {array[negative].min():g}, and count as "
            "no data. Class codes start at 0; to confirm that these are gaps, list them under nodata."
        )
    known = np.where(missing | negative, 0, array)
    if (wrong := (known > MAX_CODE) | (known != np.floor(known))).any():
        cell = tuple(int(index) for index in np.argwhere(wrong)[0])
        raise InputError(
            f"{label}, cell {cell}: {array[cell]:g} is not a class code, which is a whole number from 0 to {MAX_CODE}. "
            f"If it means no data, add nodata = [{array[cell]:.17g}]."
        )
    if (missing | negative).all():
        raise InputError(f"{label}: every cell is no data. Check nodata and the legend.")
    return np.where(missing | negative, NO_DATA, known.astype(np.int32))


def checked_trace(points: ArrayLike, label: str) -> Floats:
    """Without repeated points."""
    try:
        trace = plan_coordinates(points)
    except (TypeError, ValueError):
        trace = np.zeros(0)
    if trace.ndim != 2 or trace.shape[1] != 2 or not (np.abs(trace) < 1e10).all():
        raise InputError(f"{label}: its trace is not a list of points. Give [[easting, northing], ...].")
    trace = trace[np.r_[True, np.diff(trace, axis=0).any(axis=1)][: len(trace)]]
    if len(trace) < 2:
        raise InputError(f"{label}: its trace has no length. Give a start and an end that differ.")
    return trace


def trace_length(trace: Floats) -> float:
    return float(np.hypot(*np.diff(trace, axis=0).T).sum())


def as_volume(image: Ints, plane: str | None, label: str) -> Ints:
    """A training image on the axes x, y, z."""
    if image.ndim not in (2, 3) or (plane and np.squeeze(image).ndim != 2):
        needed = "2 axes, since it names a plane" if plane else "2 or 3 axes"
        raise InputError(f"{label}: its shape is {image.shape}, and this training image needs {needed}.")
    if image.ndim == 3 and not plane:
        return image
    return np.expand_dims(np.squeeze(image) if plane else image, {"yz": 0, "xz": 1}.get(plane or "xy", 2))
