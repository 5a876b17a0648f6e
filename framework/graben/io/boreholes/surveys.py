"""The table of downhole surveys."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben.io.boreholes.columns import AZIMUTH, DEPTH, DIP, INCLINATION, ZENITH
from graben.io.inputs import HOLE, InputTable, read_table
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Bools, Floats, InputError, Ints


@dataclass(frozen=True, eq=False)
class SurveyTable:
    """dips: degrees below the horizontal."""

    table: InputTable
    depths: Floats
    azimuths: Floats
    dips: Floats

    def path(self, collar: Floats, rows: Ints) -> Trajectory:
        rows = rows[np.argsort(self.depths[rows], kind="stable")]
        repeated = np.r_[False, np.diff(self.depths[rows]) == 0]
        changed = np.r_[False, (np.diff(self.dips[rows]) != 0) | (np.diff(self.azimuths[rows]) != 0)]
        if len(clashes := rows[repeated & changed]):
            raise InputError(
                f"{self.table.place(clashes[0])}: the hole has another direction at the same depth. Remove one row."
            )
        rows = rows[~repeated]
        try:
            return Trajectory.surveyed(collar, self.depths[rows], self.azimuths[rows], self.dips[rows])
        except InputError as error:
            raise InputError(f"{self.table.place(rows[0])} and following: {error}") from None


def read_surveys(job: Job, source: Source, convention: str) -> SurveyTable:
    """A dip may be positive or negative downward: most stations of the table are taken to point down."""
    table = read_table(job, source, (HOLE, DEPTH, AZIMUTH), (DIP, ZENITH, INCLINATION), "surveys")
    field = next((field for field in (ZENITH, INCLINATION, DIP) if table.has(field)), DIP)
    depths, angles = table.numbers(DEPTH, required=True), table.numbers(field, required=True)
    if convention == "auto":
        from_vertical = field is ZENITH or (field is INCLINATION and _are_deviations(table, depths, angles))
    else:
        from_vertical = convention == "from-vertical"
    dips = 90 - angles if from_vertical else angles * (-1 if (angles < 0).sum() > (angles > 0).sum() else 1)
    if convention == "auto" and not from_vertical and np.median(np.abs(dips)) < 20:
        job.monitor.warn(
            f'{table.label}: "{table.heading(field)}" is read as dip, so the holes are nearly horizontal. If it is '
            'measured from the vertical, write survey_angle = "from-vertical" in [boreholes].'
        )
    azimuths = table.numbers(AZIMUTH)
    _refuse(table, depths < 0, "the depth is negative. Give the distance along the hole from the collar.")
    _refuse(table, np.abs(dips) > 90, "the angle is out of range. Give a dip of -90 to 90, or 0 to 180 from vertical.")
    _refuse(table, np.abs(azimuths) > 360, "the azimuth is out of range. Give 0 to 360 degrees from north.")
    _refuse(table, np.isnan(azimuths) & (np.abs(dips) < 90), "an inclined station has no azimuth. Fill it in.")
    return SurveyTable(table, depths, np.nan_to_num(azimuths), dips)


def _are_deviations(table: InputTable, depths: Floats, angles: Floats) -> bool:
    """Oil wells give "inclination" from the vertical, and mines from the horizontal. Most holes start steep."""
    shallow = angles[depths <= np.quantile(depths, 0.1)]
    deviations = bool((angles >= 0).all() and np.median(shallow) < 45)
    if (angles >= 0).all() and 15 < np.median(shallow) < 75:
        table.job.monitor.warn(
            f'{table.label}: "{table.heading(INCLINATION)}" is read as the angle from the '
            f"{'vertical' if deviations else 'horizontal'}. State survey_angle in [boreholes] to be sure of it."
        )
    return deviations


def _refuse(table: InputTable, wrong: Bools, problem: str) -> None:
    if wrong.any():
        raise InputError(f"{table.place(int(wrong.argmax()))}: {problem}")
