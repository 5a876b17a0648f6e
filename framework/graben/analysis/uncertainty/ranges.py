"""A unit's ranges of volume, for each row of its volume table that is not split by fault block."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from graben.analysis.uncertainty.calibration import Calibrated
from graben.analysis.uncertainty.fits import Fits
from graben.analysis.uncertainty.nodes import spread_nodes
from graben.analysis.uncertainty.result import VolumeRange
from graben.analysis.uncertainty.volumes import Columns, simulate_changes
from graben.analysis.uncertainty.zones import thickness_between
from graben.analysis.validation.parts import roof_of
from graben.modelling.successions.levels import Level
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.thrust_sheets import BASE
from graben.modelling.successions.unit import Unit
from graben.structure.faults import sites_at
from graben_interfaces import Floats, Sites

_NODES_PER_HOLE, _NODES = 20, (4000, 40_000)
_NODES_PER_POLYGON = (40, 400)
_STEP = 0.1  # metres, over which dip is measured


@dataclass(eq=False)
class VolumeSimulation:
    """Simulates each bed once, for itself and for the seams that it is a split of.

    Attributes
    ----------
    regions
        The model's area under None, then each polygon's part of it.
    """

    model: StructuralModel
    units: Mapping[str, Unit]
    fits: Fits
    regions: Mapping[str | None, shapely.Geometry]
    realizations: int
    seed: int
    _changes: dict[str, Floats | None] = field(default_factory=dict)

    def ranges(self, unit: Unit) -> list[VolumeRange]:
        """Empty if there are too few holes."""
        beds = self.beds_of(unit)
        for bed in beds:
            if bed not in self._changes:
                self._changes[bed] = self._simulate(bed)
        changes = {bed: found for bed in beds if (found := self._changes[bed]) is not None}
        if len(changes) < len(beds):
            return []
        ranges = []
        for row in (row for row in unit.reserves if row.block is None):
            region, cutoff = list(self.regions).index(row.polygon), row.min_thickness_m
            change = sum(changes[bed][self._cutoffs(bed).index(cutoff), region] for bed in beds)
            volumes = np.maximum(row.volume_m3 + change, 0)
            ranges.append(VolumeRange(unit.name, row.polygon, cutoff, row.volume_m3, volumes, unit.density))
        return ranges

    def beds_of(self, unit: Unit) -> list[str]:
        """The unit itself, or its splits from the top down."""
        return [bed.name for bed in self.model.column.beds if unit.name in self._lineage(bed.name)]

    def _lineage(self, name: str) -> list[str]:
        """A unit, and the seams that it is a split of."""
        parent = self.units[name].parent
        return [name, *(self._lineage(parent) if parent else ())]

    def _cutoffs(self, bed: str) -> list[float]:
        return sorted({row.min_thickness_m for name in self._lineage(bed) for row in self.units[name].reserves})

    def _simulate(self, name: str) -> Floats | None:
        """Simulated minus built volume, (cut-offs, regions, realizations)."""
        if not (work := self._sources_of_error(name)):
            return None
        # Each unit has its own random numbers, so that adding one leaves the ranges of the others alone.
        seeds = np.random.SeedSequence([self.seed, zlib.crc32(name.encode())]).spawn(len(work))
        context = self.fits.context.about(f"unit {name}")
        changes = [
            simulate_changes(source, columns, self.realizations, seed, context)
            for (source, columns), seed in zip(work, seeds, strict=True)
        ]
        return np.sum(changes, axis=0)

    def _sources_of_error(self, name: str) -> list[tuple[Calibrated, Columns]]:
        """A bed is as thick as the least of its own thickness and the room under each surface that erodes it."""
        column, levels, fits = self.model.column, self.model.surfaces.levels[BASE], self.fits
        bed = column.bed[name]
        roof, floor = levels[roof_of(self.model, bed)], levels[bed.floor]
        if not (own := fits.calibrated(fits.of_thickness(name, roof, floor))):
            return []
        columns = self._columns(name, roof, floor, holes=min(len(source.subject.picks) for source in own))
        eroding = [levels[s] for s in column.successions[bed.succession].ceilings if levels[s] is not roof]
        sites = Sites.plain(columns.nodes)
        rooms = [(level.at(sites) - floor.at(sites))[columns.node] for level in eroding]
        heights = np.array([columns.thickness, *rooms])
        limits = [np.delete(heights, k, axis=0).min(axis=0, initial=np.inf) for k in range(len(heights))]
        work = [(source, replace(columns, limit=limits[0])) for source in own]
        for level, room, limit in zip(eroding, rooms, limits[1:], strict=True):
            if ((room < limit) & (limit > 0)).any():
                if not (sources := fits.calibrated(fits.of_thickness(f"{level.name} to {floor.name}", level, floor))):
                    return []
                work += [(source, replace(columns, thickness=room, limit=limit)) for source in sources]
        return work

    def _columns(self, name: str, roof: Level, floor: Level, holes: int) -> Columns:
        """None in the gap of a fault, and one per sheet in an overlap."""
        regions, cutoffs = list(self.regions.values()), self._cutoffs(name)
        parts = _nodes(regions, holes)
        counts, nodes = np.array([len(part) for part in parts]), np.vstack(parts)
        node = sites_at(self.units[name].network, nodes)[1]
        region = np.repeat(np.arange(len(parts)), counts)[node]
        return Columns(
            nodes,
            node,
            region,
            area=shapely.area(regions)[region] / counts[region],
            thickness=thickness_between(roof, floor, nodes)[node],
            limit=np.full(len(node), np.inf),
            stretch=_stretch(floor, nodes)[node] if any(cutoffs) else np.ones(len(node)),
            cutoffs=tuple(cutoffs),
            regions=len(regions),
        )


def _nodes(regions: Sequence[shapely.Geometry], holes: int) -> list[Floats]:
    """A small polygon gets nodes of its own, so it is resolved as well as the whole."""
    whole = int(np.clip(_NODES_PER_HOLE * holes, *_NODES))
    least = int(np.clip(_NODES[1] // len(regions), *_NODES_PER_POLYGON))
    shares = shapely.area(regions) / regions[0].area
    shares[1:] /= max(shares[1:].sum(), 1)
    return [
        spread_nodes(polygon, max(least, int(share * whole)), skip) if share > 0 else np.empty((0, 2))
        for skip, (polygon, share) in enumerate(zip(regions, shares, strict=True))
    ]


def _stretch(floor: Level, xy: Floats) -> Floats:
    """Vertical over true thickness."""
    east, north, here = (floor.at(Sites.plain(xy + step)) for step in _STEP * np.eye(3, 2))
    return np.sqrt(1 + ((east - here) ** 2 + (north - here) ** 2) / _STEP**2)
