"""The model's horizons and units in the one form that the charts draw, thinned for display."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.analysis.audit.result import Audit
from graben.modelling.horizons.screening import LeftOut
from graben.report.colours import model_colours
from graben.report.thinning import evenly, thinned
from graben_interfaces import FaultNetwork, Floats, Mesh

if TYPE_CHECKING:
    from graben.analysis.model import ModelParts
    from graben.modelling.successions.unit import Unit

_VERTICES = 40_000
_DEVIATIONS = {
    "elevation": "Standard deviation",
    "floor": "Standard deviation of the floor",
    "thickness": "Standard deviation of the thickness",
}


@dataclass(frozen=True, eq=False)
class Spots:
    """Observations on a map: their positions, the value seen at each, and the holes' names if known."""

    positions: Floats
    values: Floats
    names: Sequence[str] | None = None
    left_out: Sequence[LeftOut] = ()

    def within(self, low: Floats, high: Floats) -> Spots:
        """Those in or just beside a box in plan. A small model may rest on the data of a whole basin."""
        margin, xy = 0.05 * (high - low), self.positions[:, :2]
        rows = np.flatnonzero(((xy >= low - margin) & (xy <= high + margin)).all(1))
        names = None if self.names is None else [self.names[row] for row in rows.tolist()]
        return Spots(self.positions[rows], self.values[rows], names, self.left_out)


_NO_SPOTS = Spots(np.empty((0, 3)), np.empty(0))


@dataclass(frozen=True, eq=False)
class Field:
    """One value in metres per vertex of a mesh, to be mapped: the quantity itself, or its standard deviation."""

    title: str
    quantity: Literal["elevation", "thickness"]
    mesh: Mesh
    values: Floats
    spots: Spots
    found: Mapping[str, Any]
    """What the interpolator chose for it."""
    deviation: bool = False
    note: str = ""
    """A sentence for its caption."""

    @property
    def kind(self) -> str:
        return "deviation" if self.deviation else self.quantity


@dataclass(frozen=True, eq=False)
class Layer:
    """A horizon or a unit."""

    name: str
    colour: str
    fault_faces: Mesh
    """Those of the horizon, or of the unit's floor."""
    network: FaultNetwork
    fields: Sequence[Field]
    """Its maps. The first is the elevation of the horizon or the floor. A unit that is nowhere present has none."""
    solid: Mesh | None = None
    """Of a unit, at full detail."""
    cover: bool = False
    """Whether it is the ground or young cover, which would hide the rest."""
    barren: Spots = _NO_SPOTS
    """The holes that pass the unit's level without meeting it."""
    audit: Audit | None = None
    frame: tuple[Floats, Floats] | None = None
    """The corners of a unit's maps. They span the whole area, since barren holes lie beyond the unit."""
    is_split: bool = False
    """Whether it is part of a seam that is a layer too."""


def layers_of(model: ModelParts) -> list[Layer]:
    """Horizons, then units from top to bottom. Cover comes last."""
    layers = [horizon_layer(model, name) for name in model.horizons]
    units = [unit_layer(model, unit) for unit in model.seams.units.values()] if model.seams else []
    return sorted([*layers, *units], key=lambda layer: layer.cover)


def colours_of(model: ModelParts) -> dict[str, str]:
    """Return the colour of each unit and horizon."""
    return model_colours(model.seams.units if model.seams else (), model.horizons)


def horizon_layer(model: ModelParts, name: str) -> Layer:
    """Return a horizon with its maps of elevation and of standard deviation."""
    horizon = model.horizons[name]
    data, mesh = horizon.data, horizon.mesh
    picks = data.picks.xyz[data.pick_rows]
    holes = None if data.picks.holes is None else [data.picks.holes[row] for row in data.pick_rows.tolist()]
    spots = Spots(picks, picks[:, 2], holes, data.left_out)
    elevation = Field("Elevation", "elevation", mesh, mesh.vertices[:, 2], spots, horizon.fit.get("found", {}))
    deviations = _deviations(model, name, {"elevation": elevation})
    if horizon.variance is not None and not deviations:
        values = np.sqrt(horizon.variance.clip(0))
        deviations = [replace(elevation, title=_DEVIATIONS["elevation"], values=values, deviation=True)]
    fields = [_thinned(field) for field in (elevation, *deviations)]
    ground = bool(model.seams) and model.settings.get("stack", {}).get("topography") == name
    return Layer(
        name, colours_of(model)[name], horizon.fault_faces, horizon.network, fields, cover=ground, audit=model.audit
    )


def unit_layer(model: ModelParts, unit: Unit) -> Layer:
    """Return a unit with its maps of floor and thickness, and of their standard deviations."""
    name, maps = unit.name, {}
    if len(unit.solid.triangles) and len((floor := unit.floor).triangles):
        picks, z = unit.floor_picks, floor.vertices[:, 2]
        spots = Spots(picks.xyz, picks.xyz[:, 2], picks.holes) if picks else _NO_SPOTS
        maps["floor"] = Field("Floor elevation", "elevation", floor, z, spots, unit.found.get("floor", {}))
        found = unit.found.get("thickness", {})
        maps["thickness"] = Field("Thickness", "thickness", *unit.isopach(), _logged_thickness(unit), found)
    fields = [_thinned(one) for one in (*maps.values(), *_deviations(model, name, maps)) if len(one.mesh.triangles)]
    young = any(entry["name"] == name and entry.get("unconformity") for entry in model.settings.get("units", ()))
    first = model.seams is not None and next(iter(model.seams.units)) == name
    return Layer(
        name,
        colours_of(model)[name],
        unit.fault_faces,
        unit.network,
        fields,
        solid=unit.solid,
        cover=young and first,
        barren=_barren_holes(model, unit),
        audit=model.audit,
        frame=_frame(model),
        is_split=unit.parent is not None,
    )


def _frame(model: ModelParts) -> tuple[Floats, Floats] | None:
    if model.seams is None:
        return None
    west, south, east, north = model.seams.area.bounds
    return np.array([west, south]), np.array([east, north])


def _deviations(model: ModelParts, name: str, fields: Mapping[str, Field]) -> list[Field]:
    """Return the maps of standard deviation for some fields, keyed "elevation", "floor" or "thickness"."""
    return [
        replace(fields[key], title=_DEVIATIONS[key], mesh=one.mesh, values=one.values, deviation=True, note=one.note)
        for one in (model.uncertainty.maps if model.uncertainty else ())
        if one.name == name and (key := one.quantity) in fields
    ]


def _logged_thickness(unit: Unit) -> Spots:
    """Return the holes that measure the unit's thickness, without those that give only a bound."""
    if unit.thickness is None:
        return _NO_SPOTS
    known = unit.thickness[(unit.thickness.least == unit.thickness.most) & (unit.thickness.most > 0)]
    return Spots(known.sites.xy, known.most, known.holes)


def _barren_holes(model: ModelParts, unit: Unit) -> Spots:
    """Return the holes in which a unit is absent. An inclined one is placed where it comes nearest to the solid."""
    paths = model.seams.hole_paths if model.seams else {}
    names = [record.hole for record in unit.holes if record.status == "absent" and record.hole in paths]
    positions = np.array([paths[name][0] for name in names]).reshape(-1, 3)
    inclined = [row for row, name in enumerate(names) if np.ptp(paths[name][:, :2], axis=0).any()]
    if inclined and len(vertices := unit.solid.vertices):
        solid = KDTree(vertices[evenly(len(vertices), _VERTICES)], balanced_tree=False)
        for row in inclined:
            along = shapely.get_coordinates(shapely.LineString(paths[names[row]]).segmentize(5), include_z=True)
            positions[row] = along[solid.query(along)[0].argmin()]
    return Spots(positions, np.zeros(len(names)), names)


def _thinned(field: Field) -> Field:
    mesh, kept = thinned(field.mesh, _VERTICES)
    return replace(field, mesh=mesh, values=field.values[kept])
