"""The table of laboratory samples."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from graben.analysis.resources.composites import LabSamples
from graben.analysis.resources.properties import DENSITY
from graben.core.boreholes.holes import DEPTH_TOLERANCE, Boreholes, listed, plain_name
from graben.io.boreholes.columns import FROM, TO
from graben.io.boreholes.lengths import in_unit_of_collars
from graben.io.boreholes.sample_columns import USUAL_QUALITIES, field_for, read_property, rows_of
from graben.io.inputs import HOLE, InputTable, read_table
from graben.io.job import Job
from graben.io.project.resources import QualitySettings, ResourceSettings
from graben_interfaces import Bools, Floats, InputError

MOISTURE = "moisture"


def read_samples(job: Job, boreholes: Boreholes, settings: ResourceSettings) -> LabSamples:
    """Return the project's samples that lie in its holes, with the density and the qualities that it asks for."""
    if job.project.boreholes is None or (source := job.project.boreholes.samples) is None:
        if settings.qualities or settings.in_situ_moisture is not None:
            key = "qualities" if settings.qualities else "in_situ_moisture"
            raise InputError(f'resources.{key}: there are no samples. Add samples = "FILE" to [boreholes].')
        return LabSamples.none()
    asked = [field_for(quality.name) for quality in settings.qualities or ()]
    usual = [field_for(name) for name in (DENSITY.name, *USUAL_QUALITIES)]
    table = read_table(job, source, (HOLE, FROM, TO, *asked), usual, "samples")
    table = in_unit_of_collars(table, (FROM, TO), boreholes.given_in)
    columns = [read_property(table, quality) for quality in _wanted(table, settings)]
    if not columns:
        return LabSamples.none()
    values = {measure.name: column for measure, column in columns}
    tops, bases = table.numbers(FROM), table.numbers(TO)
    measured = np.isfinite(list(values.values())).sum(0) > 0
    _refuse(table, measured & np.isnan(tops + bases), "the sample has no from or no to. Fill in both.")
    _refuse(
        table,
        measured & ((bases <= tops) | (tops < 0)),
        "to is not below from, or from is negative. Depths count down the hole from the collar. Correct them.",
    )
    holes = table.text(HOLE, fill_down=True).tolist()
    _refuse(table, measured & (np.array(holes) == ""), "the hole has no name. Fill it in.")
    _refuse_overlaps(table, holes, tops, bases, values)

    kept = np.flatnonzero(_in_holes(table, holes, bases, measured, boreholes))
    spelling = {plain_name(hole.name): hole.name for hole in boreholes}
    return LabSamples(
        holes=[spelling[plain_name(holes[row])] for row in kept],
        tops=tops[kept],
        bases=bases[kept],
        properties={measure.name: measure for measure, _ in columns},
        values={name: column[kept] for name, column in values.items()},
        files=[table.origins[origin].label for origin in table.origin[kept]],
        rows=table.rows[kept].tolist(),
    )


def _wanted(table: InputTable, settings: ResourceSettings) -> list[QualitySettings]:
    """Return the listed qualities, or else the usual ones that the table has, and what the tonnes need."""
    usual = [QualitySettings(name=name) for name in USUAL_QUALITIES if table.has(field_for(name))]
    wanted = {quality.name: quality for quality in (usual if settings.qualities is None else settings.qualities)}
    if settings.in_situ_moisture is not None:
        wanted.setdefault(MOISTURE, QualitySettings(name=MOISTURE))
    if settings.in_situ_moisture is not None or table.has(field_for(DENSITY.name)):
        wanted.setdefault(DENSITY.name, QualitySettings(name=DENSITY.name))
    if not wanted:
        table.job.monitor.warn(
            f"{table.label}: no column is the density or a usual quality of coal, so the samples are not used. List "
            "their headings under qualities in [resources]."
        )
    elif DENSITY.name not in wanted:
        table.job.monitor.warn(
            f"{table.label}: no column holds the density, so samples are averaged by length and not by mass. "
            'If one does, name it with columns = { density = "its heading" } beside the file\'s name.'
        )
    return list(wanted.values())


def _refuse(table: InputTable, wrong: Bools, problem: str) -> None:
    if wrong.any():
        raise InputError(f"{rows_of(table, wrong)}: {problem}")


def _refuse_overlaps(
    table: InputTable, holes: Sequence[str], tops: Floats, bases: Floats, values: Mapping[str, Floats]
) -> None:
    """Rows may cover one stretch if they hold different properties, as when the density was tested apart."""
    hole = np.unique([plain_name(name) for name in holes], return_inverse=True)[1]
    order = np.lexsort((bases, tops, hole))
    for name, column in values.items():
        rows = order[np.isfinite(column[order])]
        upper, lower = rows[:-1], rows[1:]
        clashes = (hole[upper] == hole[lower]) & (tops[lower] < bases[upper] - DEPTH_TOLERANCE)
        if clashes.any():
            first, second = upper[clashes][0], lower[clashes][0]
            further = np.isin(np.arange(len(table)), lower[clashes][1:])
            raise InputError(
                f"{table.place(second)}: in {holes[second]} it overlaps row {table.rows[first]} from "
                f"{tops[second]:.10g} to {min(bases[first], bases[second]):.10g} m, so {name} would count twice. "
                "Correct the depths, or remove one row."
                + (f" More overlaps: {rows_of(table, further)}." if further.any() else "")
            )


def _in_holes(table: InputTable, names: Sequence[str], bases: Floats, measured: Bools, boreholes: Boreholes) -> Bools:
    """Return which samples lie within a hole of the model, and warn of the others."""
    settings, monitor = table.job.project.boreholes, table.job.monitor
    depth_of = {plain_name(hole.name): hole.depth for hole in boreholes}
    depths = np.array([depth_of.get(plain_name(name), np.nan) for name in names])
    excluded = {plain_name(name) for name in (settings.exclude if settings else ())}
    unknown = measured & np.isnan(depths) & [plain_name(name) not in excluded for name in names]
    too_deep = measured & (bases > depths + DEPTH_TOLERANCE)
    inside = measured & np.isfinite(depths) & ~too_deep
    if not inside.any():
        raise InputError(
            f"{table.label}: no sample with a result lies in a hole of the collar table, which has "
            f"{listed([hole.name for hole in boreholes], 3)}. Check the holes' names, and the unit of the depths."
        )
    for wrong, problem, advice in (
        (unknown, "there is no collar for", "Correct the name, or add the hole"),
        (too_deep, "the sample goes below the end of", "Correct its depths, or the hole's"),
    ):
        if wrong.any():
            holes = listed(list(dict.fromkeys(names[row] for row in np.flatnonzero(wrong).tolist())))
            monitor.warn(f"{rows_of(table, wrong)}: {problem} {holes}. Such a sample is not used. {advice}.")
    return inside
