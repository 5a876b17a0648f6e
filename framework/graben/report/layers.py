"""The model's horizons and units in the one form that the charts draw, thinned for display."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from graben.derived.section_figure import colours_for
from graben.horizons.screening import LeftOut
from graben.report.thinning import thinned
from graben_interfaces import FaultNetwork, Floats, Mesh

if TYPE_CHECKING:
    from graben.horizons.horizon import Horizon
    from graben.model import Model
    from graben.seams.unit import Unit

_VERTICES = 40_000
DEVIATIONS = {
    "elevation": "Standard deviation",
    "floor": "Standard deviation of the floor",
    "thickness": "Standard deviation of the thickness",
}

Kind: TypeAlias = Literal["elevation", "thickness", "deviation"]


@dataclass(frozen=True, eq=False)
class Spots:
    """Observations on a map: their positions, the value seen at each, and the holes' names if known."""

    positions: Floats
    values: Floats
    names: Sequence[str] | None = None
    left_out: Sequence[LeftOut] = ()


_NO_SPOTS = Spots(np.empty((0, 3)), np.empty(0))


@dataclass(frozen=True, eq=False)
class Field:
    """One value per vertex of a mesh, to be mapped. `title` names the quantity, which is in metres.

    found: what the interpolator chose for it. note: a sentence for its caption.
    """

    title: str
    kind: Kind
    mesh: Mesh
    values: Floats
    spots: Spots
    found: Mapping[str, Any]
    note: str = ""


@dataclass(frozen=True, eq=False)
class Layer:
    """A horizon or a unit.

    fault_faces, network: those of the horizon, or of the unit's floor.
    fields: its maps; the first is the elevation of the horizon or the floor. A unit that is nowhere present has none.
    solid: of a unit, at full detail. cover: whether it is the ground or young cover, which would hide the rest.
    """

    name: str
    colour: str
    fault_faces: Mesh
    network: FaultNetwork
    fields: Sequence[Field]
    solid: Mesh | None = None
    cover: bool = False


def layers_of(model: Model) -> list[Layer]:
    """Horizons, then units from top to bottom. Cover comes last."""
    colours = colours_of(model)
    layers = [horizon_layer(model, horizon, colours[name]) for name, horizon in model.horizons.items()]
    units = [unit_layer(model, unit, colours[name]) for name, unit in model.seams.units.items()] if model.seams else []
    return sorted([*layers, *units], key=lambda layer: layer.cover)


def colours_of(model: Model) -> dict[str, str]:
    """The same as in the pictures of the cross-sections."""
    return colours_for([*(model.seams.units if model.seams else ()), *model.horizons, "ground"])


def horizon_layer(model: Model, horizon: Horizon, colour: str) -> Layer:
    data = horizon.data
    picks = data.picks.xyz[data.pick_rows]
    names = None if data.picks.holes is None else np.asarray(data.picks.holes)[data.pick_rows].tolist()
    spots = Spots(picks, picks[:, 2], names, data.left_out)
    z = horizon.mesh.vertices[:, 2]
    fields = [_field("Elevation", "elevation", horizon.mesh, z, spots, horizon.fit.get("found", {}))]
    fields += _deviations(model, horizon.name, {"elevation": spots})
    if horizon.variance is not None and len(fields) == 1:
        deviation = np.sqrt(horizon.variance.clip(0))
        fields.append(_field(DEVIATIONS["elevation"], "deviation", horizon.mesh, deviation, spots, {}))
    ground = bool(model.seams) and model.settings.get("stack", {}).get("topography") == horizon.name
    return Layer(horizon.name, colour, horizon.fault_faces, horizon.network, fields, cover=ground)


def unit_layer(model: Model, unit: Unit, colour: str) -> Layer:
    fields = []
    if len(unit.solid.triangles) and len((floor := unit.floor).triangles):
        picks = unit.floor_picks
        spots = Spots(picks.xyz, picks.xyz[:, 2], picks.holes) if picks else _NO_SPOTS
        fields.append(
            _field("Floor elevation", "elevation", floor, floor.vertices[:, 2], spots, unit.found.get("floor", {}))
        )
        mesh, thickness = unit.isopach()
        if len(mesh.triangles):
            found = unit.found.get("thickness", {})
            fields.append(_field("Thickness", "thickness", mesh, thickness, _logged_thickness(unit), found))
        spots_of = {"floor": spots, "thickness": _logged_thickness(unit)}
        fields += _deviations(model, unit.name, spots_of)
    young = any(entry["name"] == unit.name and entry.get("unconformity") for entry in model.settings.get("units", ()))
    first = model.seams is not None and next(iter(model.seams.units)) == unit.name
    return Layer(unit.name, colour, unit.fault_faces, unit.network, fields, unit.solid, young and first)


def _deviations(model: Model, name: str, spots: Mapping[str, Spots]) -> list[Field]:
    """spots: by each quantity that the layer has."""
    uncertainty = getattr(model, "uncertainty", None)
    maps = [one for one in (uncertainty.maps if uncertainty else ()) if one.name == name and one.quantity in spots]
    return [
        replace(
            _field(DEVIATIONS[one.quantity], "deviation", one.mesh, one.values, spots[one.quantity], {}), note=one.note
        )
        for one in maps
        if len(one.mesh.triangles)
    ]


def _logged_thickness(unit: Unit) -> Spots:
    """Without the holes that give only a bound, unless that says that the unit is absent."""
    if unit.thickness is None:
        return _NO_SPOTS
    known = unit.thickness[(unit.thickness.least == unit.thickness.most) | (unit.thickness.most <= 0)]
    return Spots(known.sites.xy, known.most.clip(0), known.holes)


def _field(title: str, kind: Kind, mesh: Mesh, values: Floats, spots: Spots, found: Mapping[str, Any]) -> Field:
    fewer, kept = thinned(mesh, _VERTICES)
    return Field(title, kind, fewer, values[kept], spots, found)
