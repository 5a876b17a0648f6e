"""The direction of holes from a table's angles, which each trade counts in its own way."""

from __future__ import annotations

import numpy as np

from graben.io.boreholes.columns import ANGLES, AZIMUTH, DIP, INCLINATION, ZENITH
from graben.io.inputs import Field, InputTable
from graben.io.inputs.crs import model_azimuths
from graben.io.inputs.fields import parse_heading
from graben.io.project.boreholes import BoreholeSettings
from graben_interfaces import Bools, Floats, InputError

_NEARLY_LEVEL = 20.0  # degrees of dip; as an angle from the vertical, this would be an ordinary hole
_OTHER_LEVEL = 10.0  # metres between the collars of surface holes and of holes drilled from underground


def angle_field(table: InputTable) -> Field | None:
    """Return the field that gives the table's steepness: one that the project maps, else the least ambiguous."""
    mapped = [field for field in ANGLES if table.source.columns.get(field.key)]
    return next((field for field in (*mapped, *ANGLES) if table.has(field)), None)


def read_directions(
    table: InputTable, starts: Bools, collars: Floats, settings: BoreholeSettings
) -> tuple[Floats, Floats]:
    """Return each row's azimuth, and its dip in degrees below the horizontal.

    Parameters
    ----------
    starts
        Which rows are the first station of their hole. A steered hole may turn any way below that.
    collars
        The position of each row's collar, (n, 3).
    """
    field = angle_field(table) or DIP
    heading = table.require(field)
    angles = table.numbers(field, required=True)
    if _from_vertical(table, field, angles[starts], settings):
        refuse(table, (angles < 0) | (angles > 180), "the angle is out of range. Give 0 to 180 from the vertical.")
        table.use.meanings[heading] = "angle from the vertical"
        dips = 90 - angles
    else:
        refuse(table, abs(angles) > 90, "the angle is out of range. Give a dip of -90 to 90, or set survey_angle.")
        # A lateral wavers about the horizontal, which says nothing of the sign.
        telling = np.where(starts | (abs(angles) >= _NEARLY_LEVEL), angles, 0.0) if angles[starts].any() else angles
        sign = settings.dip_sign if settings.dip_sign != "auto" else _guess_sign(table, heading, telling, collars)
        table.use.meanings[heading] = f"dip, {sign.replace('-', ' ')}"
        dips = angles if sign == "positive-down" else -angles
        if settings.survey_angle == "auto" and np.median(abs(dips[starts])) < _NEARLY_LEVEL:
            table.job.monitor.warn(
                f'{table.label}: "{heading}" is read as dip, so the holes are nearly horizontal. State it with '
                'survey_angle = "from-horizontal" in [boreholes], or "from-vertical" if 0 is straight down.'
            )
    azimuths = table.numbers(AZIMUTH)
    refuse(table, abs(azimuths) > 360, "the azimuth is out of range. Give 0 to 360 degrees from north.")
    refuse(table, np.isnan(azimuths) & (abs(dips) < 90), "an inclined station has no azimuth. Fill it in.")
    return model_azimuths(table.job, np.nan_to_num(azimuths)), dips


def refuse(table: InputTable, wrong: Bools, problem: str) -> None:
    """Raise an error that names the first wrong row, if there is one."""
    if wrong.any():
        raise InputError(f"{table.place(int(wrong.argmax()))}: {problem}")


def _from_vertical(table: InputTable, field: Field, shallow: Floats, settings: BoreholeSettings) -> bool:
    """Oil wells give "inclination" from the vertical, and mines from the horizontal. Most holes start steep."""
    if field is ZENITH and settings.survey_angle == "auto":
        return True
    if settings.survey_angle != "auto":
        return settings.survey_angle == "from-vertical"
    if field is not INCLINATION or (table.numbers(field) < 0).any():
        return False
    start = np.median(shallow)
    if 15 < start < 75:
        table.job.monitor.warn(
            f'{table.label}: "{table.heading(field)}" is read as the angle from the '
            f"{'vertical' if start < 45 else 'horizontal'}. State survey_angle in [boreholes] to be sure of it."
        )
    return bool(start < 45)


def _guess_sign(table: InputTable, heading: str, angles: Floats, collars: Floats) -> str:
    """Which sign points down. Any guess that turns a positive angle downward, or a hole upward, is reported."""
    positive, negative = angles > 0, angles < 0
    # A plunge is positive downward by definition, and so is the inclination of AGS files.
    if "positive down" in heading or parse_heading(heading)[0] == "plunge" or "HORN_INCL" in table.columns:
        return "negative-down" if negative.any() and not positive.any() else "positive-down"
    if not positive.any():
        return "negative-down"
    if not negative.any():
        table.job.monitor.warn(
            f'{table.label}: "{heading}" is never negative, so a positive dip is read as downward. In [boreholes], '
            'write dip_sign = "negative-down" if these holes rise, or dip_sign = "positive-down" if they do not.'
        )
        return "positive-down"

    positive_higher = np.median(collars[positive, 2]) - np.median(collars[negative, 2])
    is_fan = bool({*map(tuple, collars[positive].tolist())} & {*map(tuple, collars[negative].tolist())})
    if abs(positive_higher) > _OTHER_LEVEL + np.ptp(collars[negative if positive_higher > 0 else positive, 2]):
        positive_down, reason = bool(positive_higher > 0), "the holes with the highest collars point down"
    elif is_fan:
        positive_down, reason = False, "that is the usual sign underground"
    else:
        positive_down, reason = bool(positive.sum() > negative.sum()), "most holes point down"
    sign = "positive-down" if positive_down else "negative-down"
    table.warn_of_rows(
        np.flatnonzero(negative if positive_down else positive).tolist(),
        f'the hole rises here: "{heading}" has both signs, and is read as {sign.replace("-", " ")} because {reason}. '
        f'State the sign with dip_sign = "{sign}" in [boreholes], or correct the row.',
    )
    return sign
