"""A finished horizon: its mesh, its fault faces and what they were made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graben.core.area import Area
from graben.core.execution import Executor, LocalExecutor
from graben.core.geometry import verticals
from graben.core.plugins.registry import Registry
from graben.core.python_objects import plan_coordinates
from graben.core.storage import UNSTORED
from graben.modelling.horizons.fitting import FittedHorizon, HorizonData
from graben.modelling.horizons.seeds import SeedReport, explain_seeds
from graben.modelling.horizons.tiles import predict_in_tiles, variance_in_tiles
from graben.structure.meshing import Layout, fill_faces, horizon_meshes, lay_out, triangulate_plan
from graben_interfaces import FaultNetwork, Floats, InputError, Mesh, Monitor, SeedFilter, Triangulator


@dataclass(frozen=True, eq=False)
class Horizon:
    """A modelled horizon, as triangles that stop at its faults.

    Attributes
    ----------
    name : str
        The name that its files carry.
    mesh : Mesh
        The horizon's triangles.
    fault_faces : Mesh
        One group per fault, meeting the mesh in the same vertices.
    data : HorizonData
        The picks, samples and faults that it was fitted to.
    fit : mapping
        The plugins and options used, and under "found" what the interpolator chose.
    variance : array or None
        Per mesh vertex in square metres, if it was asked for and the interpolator has one.
    warnings : tuple of str
        What the build found odd about this horizon.
    fitted : FittedHorizon or None
        The live surface of the build; None in a model that was opened from disk.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -130 if x > 500 else -100) for x in (0, 300, 700, 1000) for y in (0, 500, 1000)]
    >>> fault = graben.FaultLine("F1", [(500, -100), (500, 1100)], kind="vertical")
    >>> horizon = graben.model_horizon(picks, [fault], cell=100)
    >>> [levels.round().tolist() for levels in horizon.elevations([(490, 500), (510, 500)])]
    [[-100.0], [-130.0]]
    >>> horizon.fault_faces.group_names
    ('F1',)
    """

    name: str
    mesh: Mesh
    fault_faces: Mesh
    data: HorizonData
    fit: Mapping[str, Any]
    variance: Floats | None = None
    warnings: tuple[str, ...] = ()
    fitted: FittedHorizon | None = field(default=None, repr=False, metadata=UNSTORED)

    @property
    def network(self) -> FaultNetwork:
        """Its faults, as the model holds them."""
        return self.data.network

    def elevations(self, xy: ArrayLike) -> list[Floats]:
        """Every elevation of the mesh at each position.

        Parameters
        ----------
        xy : (n, 2) or (2,) array
            Easting and northing.

        Returns
        -------
        list of arrays
            Per position, lowest first: none in a gap or outside the area, several in an overlap.
        """
        return verticals.elevations(self.mesh, plan_positions(xy))

    def explain_seeds(self, xy: ArrayLike, count: int = 24, registry: Registry | None = None) -> list[SeedReport]:
        """For each sheet at one position, whether the seed filter admits each of the nearest picks, and why.

        Parameters
        ----------
        xy : (2,) array
            Easting and northing.
        count : int
            How many of the nearest picks to ask about.
        registry : Registry, optional
            Where to find the seed filter; by default among the installed plugins.

        Returns
        -------
        list of SeedReport
            By sheet from the lowest, and then by distance.
        """
        if "seed_filter" not in self.fit:
            raise InputError(
                f'Horizon {self.name} was fitted without a seed filter. The interpolator "kriging" has one.'
            )
        used = self.fit["seed_filter"]
        seed_filter = (registry or Registry.installed()).create(SeedFilter, used["name"], used["options"])
        return explain_seeds(self.data, seed_filter, plan_positions(xy)[:1], count)


def plan_positions(xy: ArrayLike) -> Floats:
    """One position or many, as (n, 2)."""
    positions = np.atleast_2d(plan_coordinates(xy))
    if positions.ndim != 2 or positions.shape[1] != 2 or not np.isfinite(positions).all():
        raise InputError(f"Positions must be finite pairs of easting and northing; these have shape {positions.shape}.")
    return positions


def horizon_layout(data: HorizonData, area: Area, triangulator: Triangulator) -> Layout:
    """The horizon's triangles in plan, with a vertex at each pick that is used."""
    picks = data.picks.xyz[data.pick_rows]
    return lay_out(triangulate_plan(area.polygon, area.cell, picks, [data.network], triangulator))


def mesh_horizon(
    name: str,
    fitted: FittedHorizon,
    description: Mapping[str, Any],
    layout: Layout,
    monitor: Monitor,
    with_variance: bool = False,
    executor: Executor | None = None,
) -> Horizon:
    """The horizon that `fitted` gives at the layout's vertices. `description` names the plugins that made it."""
    monitor.progress("mesh", 1, 3)
    sites, executor = layout.horizon_sites, executor or LocalExecutor()
    z = fill_faces(layout, predict_in_tiles(fitted.surface, sites, executor, monitor))
    monitor.progress("mesh", 2, 3)
    mesh, faces = horizon_meshes(layout, z)
    variance = variance_in_tiles(fitted.surface, sites, executor, monitor) if with_variance else None
    if with_variance and variance is None:
        monitor.warn("this interpolator has no variance, so none is written.", "minor")
    monitor.progress("mesh", 3, 3)
    fit = {**description, "found": dict(fitted.surface.describe())}
    warnings = tuple(warning for warning in monitor.warnings if warning.startswith(monitor.prefix))
    return Horizon(name, mesh, faces, fitted.data, fit, variance, warnings, fitted)
