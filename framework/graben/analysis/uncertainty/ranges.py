"""A unit's ranges of volume, for each row of its volume table that is not split by fault block."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely

from graben.analysis.uncertainty.fits import Fits
from graben.analysis.uncertainty.nodes import spread_nodes
from graben.analysis.uncertainty.result import VolumeRange
from graben.analysis.uncertainty.volumes import Columns, simulate_changes
from graben.analysis.uncertainty.zones import between
from graben.analysis.validation.subjects import Subject, ThicknessSubject
from graben.modelling.successions.levels import Level, lowest_of
from graben.modelling.successions.stack import Bounds
from graben.modelling.successions.unit import Unit
from graben.structure.faults import sites_at
from graben_interfaces import Floats, Sites

_NODES_PER_HOLE, _NODES = 20, (4000, 40_000)
_NODES_PER_POLYGON = (40, 400)
_STEP = 0.1  # metres, over which dip is measured


def volume_ranges(
    unit: Unit, bounds: Bounds, fits: Fits, regions: Mapping[str | None, shapely.Geometry], realizations: int, seed: int
) -> list[VolumeRange]:
    """regions: the area under None, then each polygon's part of it. Empty if there are too few holes."""
    own = fits.calibrated(fits.of_thickness(bounds))
    if not own:
        return []
    rows = [row for row in unit.reserves if row.block is None]
    cutoffs, names = sorted({row.min_thickness_m for row in rows}), list(regions)
    holes = min(len(source.subject.picks) for source in own)
    columns, sites = _columns(bounds, own[0].subject, list(regions.values()), holes, cutoffs)

    # The unit is as thick as the least of its own thickness and the room under each surface that erodes it.
    eroding = [level for level in bounds.erosion if level is not bounds.roof]
    floor = bounds.floor.elevations(sites) if eroding else 0.0
    heights = np.array([columns.thickness, *(lowest_of([level], sites.xy) - floor for level in eroding)])
    limits = [np.delete(heights, k, axis=0).min(axis=0, initial=np.inf) for k in range(len(heights))]
    work = [(source, replace(columns, limit=limits[0])) for source in own]
    for level, room, limit in zip(eroding, heights[1:], limits[1:], strict=True):
        if ((room < limit) & (limit > 0)).any():
            modelled = between((level, bounds.floor), columns.nodes)
            under = replace(columns, modelled=modelled, thickness=room, limit=limit)
            sources = fits.calibrated(fits.of_zone(f"{level.name} to {bounds.floor.name}", level, bounds.floor))
            if not sources:
                return []
            work += [(source, under) for source in sources]

    # Each unit has its own random numbers, so that adding one leaves the ranges of the others alone.
    seeds = np.random.SeedSequence([seed, zlib.crc32(unit.name.encode())]).spawn(len(work))
    context, changes = fits.context.about(f"unit {unit.name}"), np.zeros(1)
    for (source, part), own_seed in zip(work, seeds, strict=True):
        changes = changes + simulate_changes(source, part, realizations, own_seed, context)
    ranges = []
    for row in rows:
        volumes = np.maximum(row.volume_m3 + changes[cutoffs.index(row.min_thickness_m), names.index(row.polygon)], 0)
        ranges.append(VolumeRange(unit.name, row.polygon, row.min_thickness_m, row.volume_m3, volumes, unit.density))
    return ranges


def _columns(
    bounds: Bounds, subject: Subject, regions: Sequence[shapely.Geometry], holes: int, cutoffs: Sequence[float]
) -> tuple[Columns, Sites]:
    """None in the gap of a fault, and one per sheet in an overlap."""
    parts = _nodes(regions, holes)
    counts = np.array([len(part) for part in parts])
    nodes = np.vstack(parts)
    sites, node = sites_at(bounds.floor.network, nodes)
    region = np.repeat(np.arange(len(parts)), counts)[node]
    if isinstance(subject, ThicknessSubject) and bounds.thickness:
        modelled = bounds.thickness.at(Sites.plain(nodes))
    else:
        modelled = between((bounds.roof, bounds.floor), nodes)
    area, unlimited = shapely.area(regions)[region] / counts[region], np.full(len(node), np.inf)
    stretch = _stretch(bounds.floor, sites) if any(cutoffs) else np.ones(len(node))
    return Columns(
        nodes, modelled, node, region, area, modelled[node], unlimited, stretch, tuple(cutoffs), len(regions)
    ), sites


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


def _stretch(floor: Level, sites: Sites) -> Floats:
    east, north, here = (floor.elevations(replace(sites, xy=sites.xy + step)) for step in _STEP * np.eye(3, 2))
    return np.sqrt(1 + ((east - here) ** 2 + (north - here) ** 2) / _STEP**2)
