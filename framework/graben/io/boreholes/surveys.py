"""The path of each hole, from the table of downhole surveys and from angles in the table of collars."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben.io.boreholes.angles import angle_field, read_directions, refuse
from graben.io.boreholes.collars import CollarTable
from graben.io.boreholes.columns import ANGLES, AZIMUTH, DEPTH
from graben.io.boreholes.lengths import in_unit_of_collars
from graben.io.inputs import HOLE, InputTable, read_table
from graben.io.inputs.fields import plain
from graben.io.job import Job
from graben.io.project.boreholes import BoreholeSettings
from graben.io.project.sources import Source
from graben_interfaces import InputError, Ints

# Steered holes turn by up to about 1 degree per metre. A wrong sign or a dropped digit turns them faster or further.
_SHARP_TURN, _SHARP_RATE, _REVERSAL = 20.0, 1.0, 100.0
_CORNER = 0.005  # metres; stations this close mark where one straight section meets the next, as in AGS
_VERTICAL = ("vertical", "vert", "v", "直孔", "垂直")


@dataclass(frozen=True)
class _Station:
    """A measured direction, with the row of the table that gives it. Dips are degrees below the horizontal."""

    depth: float
    azimuth: float
    dip: float
    table: InputTable
    row: int


def read_survey_table(job: Job, source: Source) -> InputTable:
    """Return the table of surveys."""
    return read_table(job, source, (HOLE, DEPTH, AZIMUTH), ANGLES, "surveys")


def read_paths(job: Job, settings: BoreholeSettings, collars: CollarTable) -> list[Trajectory]:
    """Return the path of each collar's hole. One with no direction in either table is vertical."""
    stations: defaultdict[int, list[_Station]] = defaultdict(list)
    if settings.surveys:
        for hole, station in _surveyed(read_survey_table(job, settings.surveys), settings, collars):
            stations[hole].append(station)
    # A survey outranks the collar table, whose angles are often only the planned ones.
    unsurveyed = np.array([hole not in stations for hole in range(len(collars.names))])
    for hole, station in _at_collars(settings, collars, np.flatnonzero(unsurveyed)):
        stations[hole].append(station)

    paths, kinks = [], []
    for hole, collar in enumerate(collars.xyz):
        ordered = _down_the_hole(stations[hole])
        paths.append(_path(collar, ordered) if ordered else Trajectory.vertical(collar))
        kinks += _kinks(paths[-1], ordered)
    if kinks:
        kinks[0].table.warn_of_rows(
            [station.row for station in kinks],
            "the hole turns more sharply than a drill can. Check the azimuth and the sign of the dip.",
            "serious",
        )
    return paths


def _surveyed(table: InputTable, settings: BoreholeSettings, collars: CollarTable) -> Iterator[tuple[int, _Station]]:
    holes = collars.holes_of(table)
    if (holes >= 0).any():
        table, holes = in_unit_of_collars(table, [DEPTH], collars.length_unit).select(holes >= 0), holes[holes >= 0]
        depths = table.numbers(DEPTH, required=True)
        refuse(table, depths < 0, "the depth is negative. Give the distance along the hole from the collar.")
        shallowest = np.full(len(collars.names), np.inf)
        np.minimum.at(shallowest, holes, depths)
        azimuths, dips = read_directions(table, depths == shallowest[holes], collars.xyz[holes], settings)
        for row, hole in enumerate(holes.tolist()):
            yield hole, _Station(depths[row], azimuths[row], dips[row], table, row)


def _at_collars(settings: BoreholeSettings, collars: CollarTable, holes: Ints) -> Iterator[tuple[int, _Station]]:
    field = angle_field(collars.table)
    if field is None or not len(holes):
        return
    holes = holes[[plain(cell) not in _VERTICAL for cell in collars.table.text(field)[holes].tolist()]]
    if not len(holes):
        return
    table = collars.table.select(holes)
    angles = table.numbers(field)
    given = np.isfinite(angles)
    if not table.has(AZIMUTH):
        table.warn_of_rows(
            np.flatnonzero(given & (angles % 90 != 0)).tolist(),
            f'"{table.heading(field)}" comes with no column of azimuths, so the hole is taken as vertical. Add one, or '
            f"write columns = {{ {field.key} = false }} beside the file's name if this is not the hole's angle.",
        )
        return
    table.warn_of_rows(
        np.flatnonzero(~given & (np.nan_to_num(table.numbers(AZIMUTH)) != 0)).tolist(),
        f'the hole has an azimuth but no "{table.heading(field)}", and is taken as vertical. Fill it in.',
    )
    # Databases fill both angles of a vertical hole with zero.
    unfilled = (angles == 0) & (np.nan_to_num(table.numbers(AZIMUTH)) == 0)
    if settings.survey_angle == "auto" and unfilled.any():
        given &= ~unfilled
        table.warn_of_rows(
            np.flatnonzero(unfilled).tolist() if field.key == "dip" else [],
            "both angles are 0, and the hole is taken as vertical. If it is level, write survey_angle = "
            '"from-horizontal" in [boreholes]; if not, give a dip of -90.',
        )
    if given.any():
        table, holes = table.select(given), holes[given]
        # survey_angle describes the surveys, where there are some, and the two tables often differ.
        own = settings.model_copy(update={"survey_angle": "auto"}) if settings.surveys else settings
        azimuths, dips = read_directions(table, np.ones(len(holes), bool), collars.xyz[holes], own)
        for row, hole in enumerate(holes.tolist()):
            yield hole, _Station(0.0, azimuths[row], dips[row], table, row)


def _down_the_hole(stations: Sequence[_Station]) -> list[_Station]:
    """The stations by depth, each depth once."""
    ordered = sorted(stations, key=lambda station: station.depth)
    for above, below in pairwise(ordered):
        if above.depth == below.depth and replace(below, row=above.row) != above:
            raise InputError(
                f"{below.table.place(below.row)}: the hole has another direction at the same depth. Remove one row."
            )
    return list({station.depth: station for station in ordered}.values())


def _path(collar: Sequence[float], stations: Sequence[_Station]) -> Trajectory:
    depths, azimuths, dips = np.array([(one.depth, one.azimuth, one.dip) for one in stations]).T
    try:
        return Trajectory.surveyed(collar, depths, azimuths, dips)
    except InputError as error:
        raise InputError(f"{stations[0].table.place(stations[0].row)} and following: {error}") from None


def _kinks(path: Trajectory, stations: Sequence[_Station]) -> list[_Station]:
    if len(stations) < 2:
        return []
    directions, depths = path.directions[-len(stations) :], path.depths[-len(stations) :]
    turns = np.degrees(np.arccos(np.clip((directions[:-1] * directions[1:]).sum(axis=1), -1, 1)))
    steps = np.diff(depths)
    sharp = (turns > _REVERSAL) | ((turns > np.maximum(_SHARP_TURN, _SHARP_RATE * steps)) & (steps > _CORNER))
    return [stations[index + 1] for index in np.flatnonzero(sharp).tolist()]
