"""A meshed unit together with its figures and the record of its holes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import shapely

from graben.core.geometry.polylines import PointSet
from graben.io.project.schema import Project
from graben.modelling.successions.reconnecting import named_after
from graben.modelling.successions.reserves import reserves
from graben.modelling.successions.stack import Bounds
from graben.modelling.successions.unit import HoleRecord, Unit
from graben.structure.solids import Prisms, Solid
from graben_interfaces import Bools, Mesh


def finish_unit(
    project: Project,
    unit: Bounds,
    solid: Solid,
    faces: Mesh,
    fingerprint: str,
    polygons: Mapping[str, shapely.Geometry],
) -> Unit:
    settings = next(entry for entry in project.units if entry.name == unit.name)
    cutoff = project.stack.min_thickness if settings.min_thickness is None else settings.min_thickness
    intercepts = unit.log.intercepts if unit.log else []
    smooth = unit.thickness.smooth if unit.thickness else None
    return Unit(
        unit.name,
        solid.mesh,
        solid.prisms,
        faces,
        unit.floor.network,
        fingerprint,
        across_faults=_across_faults(unit, solid.prisms),
        floor_picks=unit.floor_picks,
        thickness=unit.thickness.samples if unit.thickness else None,
        holes=tuple(_records(unit)),
        density=settings.density,
        net_share=sum(i.net for i in intercepts) / sum(i.base - i.top for i in intercepts) if intercepts else 1.0,
        reserves=tuple(reserves(solid.prisms, polygons, cutoff)),
        found={
            "floor": dict(unit.floor.anchor.fitted.surface.describe()),
            "thickness": dict(smooth.describe()) if smooth else {},
        },
    )


def _records(unit: Bounds) -> Iterator[HoleRecord]:
    if log := unit.log:
        for intercept in log.intercepts:
            hole = intercept.hole.name
            whole = intercept.sees(roof=False) and (intercept.sees(roof=True) or unit.roof in unit.erosion)
            yield HoleRecord(
                hole, log.status.get(hole, "present" if whole else "partial"), intercept.top, intercept.base
            )
        yield from (HoleRecord(hole, status) for hole, status in log.status.items() if hole not in log.passes)


def _across_faults(unit: Bounds, prisms: Prisms) -> Bools:
    """The prisms between a fault's trace on the floor and its trace on the roof."""
    across = np.zeros(len(prisms.triangles), bool)
    on_floor = {fault.name: fault.trace for fault in unit.floor.network}
    centres = PointSet(prisms.xy[prisms.triangles].mean(1))
    roof = unit.roof.network
    for fault in roof if unit.roof.anchor is unit.floor.anchor else named_after(roof, unit.floor.network):
        if fault.name in on_floor:
            below = on_floor[fault.name]
            same_way = (fault.trace[-1] - fault.trace[0]) @ (below[-1] - below[0]) > 0
            across[centres.winding(np.vstack([below, fault.trace[:: -1 if same_way else 1]]))[0]] = True
    return across
