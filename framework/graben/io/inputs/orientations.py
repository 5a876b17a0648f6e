"""Dip readings, from a table of dips with their dip directions or strikes."""

from __future__ import annotations

import re

import numpy as np

from graben.core.orientations import STEEPEST_DIP, Orientations, too_steep
from graben.io.inputs.crs import model_azimuths
from graben.io.inputs.fault_words import COMPASS, word
from graben.io.inputs.fields import DIP, DIP_DIRECTION, HORIZON, Field, X, Y, Z
from graben.io.inputs.picks import complete_rows, refuse_mixed_horizons
from graben.io.inputs.selection import read_table
from graben.io.inputs.table import InputTable
from graben.io.job import Job
from graben.io.project.orientations import OrientationSource
from graben.io.project.sources import Source
from graben_interfaces import Bools, Floats, InputError

# In a table of bedding, though not in one of faults or holes, an azimuth is that of the dip.
DIRECTION = Field(DIP_DIRECTION.key, (*DIP_DIRECTION.aliases, "dip_azi", "dip_az", "ddir", "azimuth", "azi"))
STRIKE = Field("strike", ("strike_rhr", "rhr_strike", "strike_azimuth", "走向"))
ERROR = Field("error", ("dip_error", "uncertainty", "dip_uncertainty", "sigma", "误差"))
POLARITY = Field("polarity")

_QUADRANT_BEARING = re.compile(r"([NS])\s*(\d+(?:\.\d+)?)\s*°?\s*([EW])", re.IGNORECASE)
_LEAST_ANGLE_TO_STRIKE = 20.0  # degrees; a compass point nearer to the strike than this names neither side of it


def read_orientations(job: Job, source: Source) -> Orientations:
    """The dip readings of a source. Those that are incomplete, too steep or overturned are left out with a warning.

    Parameters
    ----------
    job : Job
        The project, for its folder, coordinate system and readers.
    source : Source
        The file. An `OrientationSource` may state the error of its readings.
    """
    optional = (Z, DIRECTION, STRIKE, ERROR, POLARITY, HORIZON)
    table = read_table(job, source, (X, Y, DIP), optional, "orientations")
    refuse_mixed_horizons(table)
    xy = table.xy()
    z = table.elevation() if table.has(Z) else np.full(len(table), np.nan)
    dip = _within(table, DIP, table.numbers(DIP), 180)  # over 90 is overturned
    direction = np.where(dip == 0, 0.0, model_azimuths(job, _dip_directions(table)))  # a level bed has none

    error = _within(table, ERROR, table.numbers(ERROR), 90) if table.has(ERROR) else np.full(len(table), np.nan)
    if isinstance(source, OrientationSource) and source.error is not None:
        error = np.where(np.isnan(error), source.error, error)

    complete = complete_rows(table, np.c_[xy, dip, direction], "x, y, dip or dip direction")
    readings = Orientations(np.c_[xy, z], dip, direction, error, table.label)
    return readings[complete & _upright(table, dip)]


def _dip_directions(table: InputTable) -> Floats:
    """From the column of dip directions, else from the strike by the right-hand rule."""
    if not table.has(STRIKE):
        return _bearings(table, DIRECTION)
    to_the_right = (_bearings(table, STRIKE) + 90) % 360
    if not table.has(DIRECTION):
        return to_the_right
    stated = _bearings(table, DIRECTION)
    # Beside a strike, a compass point such as SE only tells to which side the bed dips.
    is_point = np.array([word(text) in COMPASS for text in table.text(DIRECTION).tolist()])
    agreement = np.cos(np.radians(stated - to_the_right))
    if (along_strike := is_point & (np.abs(agreement) < np.sin(np.radians(_LEAST_ANGLE_TO_STRIKE)))).any():
        row = int(along_strike.argmax())
        raise InputError(f"{table.place(row)}: the dip direction runs along the strike. Correct one of the two.")
    from_strike = np.where(agreement < 0, (to_the_right + 180) % 360, to_the_right)
    return np.where(np.isnan(stated) | (is_point & np.isfinite(from_strike)), from_strike, stated)


def _bearings(table: InputTable, field: Field) -> Floats:
    """A column of degrees from north, compass points such as SE, or quadrant bearings such as N30W."""
    worded = np.array([_worded_bearing(text) for text in table.text(field).tolist()])
    numeric = np.isnan(worded)
    if numeric.any():
        worded[numeric] = table.select(numeric).numbers(field)
    return _within(table, field, worded, 360)


def _worded_bearing(text: str) -> float:
    if not (match := _QUADRANT_BEARING.fullmatch(text)):
        return COMPASS.get(word(text), np.nan)
    start, angle, turn = match[1].upper(), float(match[2]), match[3].upper()
    clockwise = (start, turn) in (("N", "E"), ("S", "W"))
    return ((0 if start == "N" else 180) + (angle if clockwise else -angle)) % 360


def _within(table: InputTable, field: Field, degrees: Floats, most: int) -> Floats:
    if (outside := (degrees < 0) | (degrees > most)).any():
        row = int(outside.argmax())
        raise InputError(
            f'{table.place(row)}: "{table.require(field)}" is {degrees[row]:g}. Give degrees from 0 to {most}.'
        )
    return degrees


def _upright(table: InputTable, dip: Floats) -> Bools:
    """The readings that a height over the plan can follow. The others are reported."""
    unusable = dip > STEEPEST_DIP
    if table.has(POLARITY):
        unusable |= table.numbers(POLARITY) < 0
    if unusable.any():
        table.job.monitor.warn(too_steep(table.place(int(unusable.argmax())), int(unusable.sum())))
    return ~unusable
