"""What is reported and written of a horizon."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.modelling.horizons.fault_usage import drift_was_dropped
from graben.modelling.horizons.horizon import Horizon
from graben.structure.faults.network import given_name
from graben_interfaces import FOOT, HANGING, Fault, FaultNetwork, LineSet, Mesh, NamedMesh, Product, Table

_LISTED_IN_SUMMARY = 1000


def horizon_summary(horizon: Horizon) -> dict[str, Any]:
    data, z = horizon.data, horizon.mesh.vertices[:, 2]
    return {
        **horizon.fit,
        "picks": len(data.picks),
        "picks_used": len(data.pick_rows),
        "picks_left_out": [asdict(pick) for pick in data.left_out[:_LISTED_IN_SUMMARY]],
        "cutoff_constraints": len(data.samples) - len(data.pick_rows),
        "vertices": len(z),
        "triangles": len(horizon.mesh.triangles),
        "elevation_range": [float(z.min()), float(z.max())],
        "faults": fault_summaries(data.network, horizon.fit),
    }


def fault_summaries(network: FaultNetwork, fit: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Per fault its kind, ends and size, and what `fit`, from `Method.describe`, says was used for it."""
    used = fit.get("faults", {})
    if drift_was_dropped(fit.get("found", {})):
        used = {name: {"drift": None, "trend": None} for name in used}
    return {fault.name: _fault_summary(fault, network) | used.get(fault.name, {}) for fault in network}


def _fault_summary(fault: Fault, network: FaultNetwork) -> dict[str, Any]:
    throws = np.abs(fault.offset[np.isfinite(fault.offset)])
    return {
        "kind": fault.kind,
        "type": fault.type or fault.kind,
        "ends": [] if fault.closed else [end.kind for end in fault.ends],
        "stops_on": [network[end.host].name for end in fault.ends if end.kind == "truncated"],
        "max_heave_m": float(fault.heave.max()),
        "max_given_throw_m": float(throws.max()) if len(throws) else None,
    }


def horizon_products(horizon: Horizon) -> list[Product]:
    name, data = horizon.name, horizon.data
    products: list[Product] = [NamedMesh(name, "surface", horizon.mesh), NamedMesh(name, "faults", horizon.fault_faces)]
    if len(data.network):
        products += [cutoff_lines(name, data.network), fault_polygons(name, data.network, horizon.mesh)]
    if data.left_out:
        headings = ("label", "x", "y", "z", "reason")
        products.append(Table({h: [getattr(p, h) for p in data.left_out] for h in headings}, f"{name}-picks-left-out"))
    if horizon.variance is not None:
        columns = dict(zip(("easting", "northing", "elevation"), horizon.mesh.vertices.T, strict=True))
        products.append(Table({**columns, "variance_m2": horizon.variance}, f"{name}-variance"))
    return products


def cutoff_lines(name: str, network: FaultNetwork) -> LineSet:
    """The lines as the model holds them, in the form that `faults` reads."""
    walls = [(fault, wall, word) for fault in network for wall, word in ((HANGING, "hanging"), (FOOT, "foot"))]
    attributes = {
        "fault": [given_name(fault) for fault, _, _ in walls],
        "kind": [fault.type or fault.kind for fault, _, _ in walls],
        "wall": [word for _, _, word in walls],
    }
    return LineSet(name, "cutoffs", [fault.cutoff(wall) for fault, wall, _ in walls], attributes)


def fault_polygons(name: str, network: FaultNetwork, surface: Mesh) -> LineSet:
    """Where a line has no elevation it takes that of the surface's vertex there, if there is one."""
    rings = [np.vstack([fault.foot, fault.hanging[::-1], fault.foot[:1]]) for fault in network]
    if any(np.isnan(ring).any() for ring in rings) and len(surface.vertices) > 1:
        tree = KDTree(surface.vertices[:, :2], balanced_tree=False)
        levels = np.r_[surface.vertices[:, 2], np.nan]
        for ring, fault in zip(rings, network, strict=True):
            # Two vertices share a position on a vertical fault or in an overlap; the kind tells which is which.
            found = levels[tree.query(ring[:, :2], k=2, distance_upper_bound=2 * TOLERANCE)[1]].T
            hanging = np.r_[np.repeat([False, True], len(fault.foot)), False]
            modelled = np.where(hanging == (fault.kind == "reverse"), np.fmax(*found), np.fmin(*found))
            ring[:, 2] = np.where(np.isnan(ring[:, 2]), modelled, ring[:, 2])
    attributes = {
        "fault": [given_name(fault) for fault in network],
        "kind": [fault.type or fault.kind for fault in network],
    }
    return LineSet(name, "fault-polygons", rings, attributes)
