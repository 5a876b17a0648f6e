"""Reading each of a project's files by itself, so that one that is wrong does not hide the next."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import TypeVar

import shapely

from graben.core.observations import FaultLine, FaultPoints, Picks
from graben.io import inputs
from graben.io.boreholes import read_boreholes
from graben.io.boreholes.columns import ANGLES, AZIMUTH, DEPTH, FROM, THICKNESS, TO
from graben.io.boreholes.intervals import read_interval_table
from graben.io.boreholes.surveys import read_survey_table
from graben.io.inputs.consistency import Footprint, footprints
from graben.io.inputs.orientations import read_orientations
from graben.io.inputs.outcrops import read_horizon_picks
from graben.io.job import Job
from graben.io.project.boreholes import BoreholeSettings
from graben.io.project.schema import HorizonSettings
from graben.io.project.seams import UnitSettings
from graben.io.project.sources import Source
from graben.workflow.findings import Findings
from graben_interfaces import Floats

Content = TypeVar("Content", bound=Sized)


@dataclass(eq=False)
class Inventory:
    """Where the files that could be read lie. What each holds, or what is wrong with it, goes to the findings."""

    job: Job
    findings: Findings
    places: list[Footprint] = field(default_factory=list)
    data_positions: list[Floats] = field(default_factory=list)
    """Those of the picks and collars, which decide the model's area."""
    boreholes_failed: bool = False

    @classmethod
    def take(cls, job: Job, findings: Findings) -> Inventory:
        """Read every file of the horizons, boreholes, units and grid."""
        inventory, project = cls(job, findings), job.project
        for horizon in project.horizons:
            inventory._add_horizon(horizon)
        if project.boreholes:
            inventory._add_boreholes(project.boreholes)
        for unit in project.units:
            inventory._add_level(unit, inventory._read(inputs.read_picks, unit.points, "points"), surfaces=None)
        surfaces = inventory._read(inputs.read_fault_points, project.stack.fault_surfaces, "fault surfaces")
        inventory.places += footprints(None, None, surfaces or ())
        for source in (project.grid.boundary, project.stack.polygons):
            if source and (polygons := inventory._read(inputs.read_polygons, source, "polygons")):
                inventory.places.append(Footprint(source.file, shapely.get_coordinates(list(polygons.values()))))
        return inventory

    def _add_horizon(self, horizon: HorizonSettings) -> None:
        picks = self._read(inputs.read_picks, horizon.points, "points")
        if horizon.outcrops:
            picks = self.findings.attempt(read_horizon_picks, self.job, horizon)
        if picks:
            self.data_positions.append(picks.xyz)
        self._add_level(horizon, picks, horizon.fault_surfaces)

    def _add_level(self, entry: HorizonSettings | UnitSettings, picks: Picks | None, surfaces: Source | None) -> None:
        lines: Sequence[FaultLine] = self._read(inputs.read_fault_lines, entry.faults, "fault lines") or ()
        points: Sequence[FaultPoints] = self._read(inputs.read_fault_points, surfaces, "fault surfaces") or ()
        self.places += footprints(entry.name, picks, lines, points)
        if dips := self._read(read_orientations, entry.orientations, "dip readings"):
            self.places.append(Footprint(dips.source, dips.xyz))

    def _read(self, read: Callable[[Job, Source], Content], source: Source | None, noun: str) -> Content | None:
        found = self.findings.attempt(read, self.job, source) if source else None
        if source and found is not None:
            chosen = "".join(f", {column} {' or '.join(values)}" for column, values in source.where.items())
            ranges = _ranges(found.xyz) if isinstance(found, Picks) else ""
            self.findings.contents.append(f"{source.file}{chosen}: {len(found):,} {noun}{ranges}")
        return found

    def _add_boreholes(self, settings: BoreholeSettings) -> None:
        if boreholes := self.findings.attempt(read_boreholes, self.job):
            file = settings.collars.file
            self.findings.contents.append(f"{file}: {len(boreholes):,} holes{_ranges(boreholes.collars)}")
            self.places.insert(0, Footprint(file, boreholes.collars))
            self.data_positions.append(boreholes.collars)
            return
        # Reading stops at the first table that is wrong, so the numbers of the later ones are tried alone.
        self.boreholes_failed = True
        job = replace(self.job, tables_read=[])
        for read, source, columns in (
            (read_interval_table, settings.intervals, (FROM, TO, THICKNESS)),
            (read_survey_table, settings.surveys, (DEPTH, AZIMUTH, *ANGLES)),
        ):
            table = self.findings.attempt(read, job, source) if source else None
            for column in columns:
                if table and self.findings.attempt(table.has, column):
                    self.findings.attempt(table.numbers, column)


def _ranges(xyz: Floats) -> str:
    axes = zip(("easting", "northing", "elevation"), xyz.min(axis=0), xyz.max(axis=0), strict=True)
    return "".join(f", {axis} {low:z.0f} to {high:z.0f}" for axis, low, high in axes)
