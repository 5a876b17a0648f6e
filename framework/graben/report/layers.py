"""The model's horizons and units in the one form that the charts draw, thinned for display."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from graben.horizons.screening import LeftOut
from graben.report.thinning import thinned
from graben_interfaces import FaultNetwork, Floats, Mesh

if TYPE_CHECKING:
    from graben.horizons.horizon import Horizon
    from graben.model import Model

_VERTICES_EACH = 40_000
_VERTICES_IN_ALL = 160_000
_COLOURS = ("#3b6ea5", "#e0a030", "#4f9a5c", "#8e6bb0", "#8c5a3c", "#3fa7b5", "#d07aa8", "#8a8f2e", "#6e7781")


@dataclass(frozen=True, eq=False)
class Spots:
    """Observations on a map: (n, 3) positions, the value seen at each, and the holes' names if known."""

    xyz: Floats
    values: Floats
    names: Sequence[str] | None = None
    left_out: Sequence[LeftOut] = ()


@dataclass(frozen=True, eq=False)
class Field:
    """One value per vertex of a mesh, to be mapped. `title` names the quantity, which is in metres."""

    title: str
    kind: Literal["elevation", "thickness", "deviation"]
    mesh: Mesh
    values: Floats
    spots: Spots


@dataclass(frozen=True, eq=False)
class Layer:
    """A horizon or a unit.

    surface, fault_faces, network: the horizon, or the unit's floor, at full detail.
    fields: its maps, thinned; the first is the elevation of `surface`.
    fits: the plugins, options and findings of each thing that was interpolated.
    """

    name: str
    colour: str
    surface: Mesh
    fault_faces: Mesh
    network: FaultNetwork
    fields: Sequence[Field]
    fits: Mapping[str, Mapping[str, Any]]
    solid: Mesh | None = None


def layers_of(model: Model) -> list[Layer]:
    count = len(model.horizons)
    vertices = min(_VERTICES_EACH, _VERTICES_IN_ALL // max(count, 1))
    return [_horizon(one, _COLOURS[i % len(_COLOURS)], vertices) for i, one in enumerate(model.horizons.values())]


def _horizon(horizon: Horizon, colour: str, vertices: int) -> Layer:
    mesh, kept = thinned(horizon.mesh, vertices)
    data = horizon.data
    picks = data.picks.xyz[data.pick_rows]
    names = None if data.picks.holes is None else np.asarray(data.picks.holes)[data.pick_rows].tolist()
    spots = Spots(picks, picks[:, 2], names, data.left_out)
    fields = [Field("Elevation", "elevation", mesh, mesh.vertices[:, 2], spots)]
    if horizon.variance is not None:
        fields.append(Field("Standard deviation", "deviation", mesh, np.sqrt(horizon.variance[kept].clip(0)), spots))
    fits = {"Elevation": horizon.fit}
    return Layer(horizon.name, colour, horizon.mesh, horizon.fault_faces, horizon.network, fields, fits)
