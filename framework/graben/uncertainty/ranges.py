"""A unit's ranges of volume, for each row of its volume table that is not split by fault block."""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.faults import sites_at
from graben.job import Job
from graben.seams.levels import Level, lowest_of
from graben.seams.stack import Bounds
from graben.seams.unit import Unit
from graben.uncertainty.calibration import Calibrated
from graben.uncertainty.nodes import spread_nodes
from graben.uncertainty.result import VolumeRange
from graben.uncertainty.volumes import Columns, simulate_changes
from graben.uncertainty.zones import clear_of_faults
from graben.validation.subjects import Subject, ThicknessSubject
from graben_interfaces import Floats, Sites

_NODES_PER_HOLE, _NODES = 20, (4000, 40_000)
_NODES_PER_POLYGON = (40, 400)
_STEP = 0.1  # metres, over which dip is measured


def volume_ranges(
    job: Job, unit: Unit, bounds: Bounds, sources: Sequence[Calibrated], regions: Mapping[str | None, shapely.Geometry]
) -> list[VolumeRange]:
    """sources: the independent errors in its thickness. regions: the area under None, then each polygon's part of it."""
    settings = job.project.uncertainty
    assert settings is not None
    rows = [row for row in unit.reserves if row.block is None]
    cutoffs, names = sorted({row.min_thickness_m for row in rows}), list(regions)
    parts = _nodes(list(regions.values()), min(len(source.subject.picks) for source in sources))
    nodes, region = np.vstack(parts), np.repeat(np.arange(len(parts)), list(map(len, parts)))
    areas = np.array([polygon.area / max(len(part), 1) for polygon, part in zip(regions.values(), parts, strict=True)])

    sites, node = sites_at(bounds.floor.network, nodes)
    stretch = _stretch(bounds.floor, sites) if any(cutoffs) else np.ones(len(sites))
    modelled = _modelled(bounds, sources[0].subject, nodes)
    thickness = modelled[node]
    if bounds.erosion:
        thickness = np.minimum(thickness, lowest_of(bounds.erosion, sites.xy) - bounds.floor.elevations(sites))
    region, area = region[node], areas[region[node]]
    columns = Columns(nodes, modelled, node, region, area, thickness, stretch, tuple(cutoffs), len(names))
    # Each unit has its own random numbers, so that adding one leaves the ranges of the others alone.
    seeds = np.random.SeedSequence([settings.seed, zlib.crc32(unit.name.encode())]).spawn(len(sources))
    monitor = job.monitor.about(f"unit {unit.name}")
    changes = np.sum(
        [
            simulate_changes(source, columns, settings.realizations, seed, job.executor, monitor)
            for source, seed in zip(sources, seeds, strict=True)
        ],
        axis=0,
    )
    ranges = []
    for row in rows:
        volumes = np.maximum(row.volume_m3 + changes[cutoffs.index(row.min_thickness_m), names.index(row.polygon)], 0)
        ranges.append(VolumeRange(unit.name, row.polygon, row.min_thickness_m, row.volume_m3, volumes, unit.density))
    return ranges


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


def _modelled(bounds: Bounds, subject: Subject, xy: Floats) -> Floats:
    if isinstance(subject, ThicknessSubject) and bounds.thickness:
        return bounds.thickness.at(Sites.plain(xy))
    # Across a fault, roof minus floor is a throw. The nearest undisturbed thickness stands in.
    clear = clear_of_faults((bounds.roof, bounds.floor), xy)
    sites = Sites.plain(xy[clear] if clear.any() else xy)
    return (bounds.roof.elevations(sites) - bounds.floor.elevations(sites))[KDTree(sites.xy).query(xy)[1]]


def _stretch(floor: Level, sites: Sites) -> Floats:
    east, north, here = (floor.elevations(replace(sites, xy=sites.xy + step)) for step in _STEP * np.eye(3, 2))
    return np.sqrt(1 + ((east - here) ** 2 + (north - here) ** 2) / _STEP**2)
