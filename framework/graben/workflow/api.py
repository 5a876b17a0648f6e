"""The functions behind `import graben`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pydantic
import shapely
from numpy.typing import ArrayLike

from graben.core.area import choose_area
from graben.core.execution import Executor
from graben.core.messages import explain
from graben.core.observations import FaultLine, FaultPoints, Picks
from graben.core.orientations import orientations_from_array
from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice
from graben.io.job import open_job
from graben.io.project.schema import GridSettings
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.recipe import HorizonInputs, choose_triangulator, fit_and_mesh, prepare_horizon
from graben.structure.faults import resolve_fault_types
from graben.structure.faults.settings import FaultSettings, check_fault_names
from graben.workflow import pipeline
from graben.workflow.model import Model
from graben_interfaces import InputError, Monitor

Settings = TypeVar("Settings", bound=pydantic.BaseModel)


def build(
    project: str | Path,
    out: str | Path | None = None,
    *,
    registry: Registry | None = None,
    monitor: Monitor | None = None,
    executor: Executor | None = None,
) -> Model:
    """Build a project file as `graben build` does. Without `out`, nothing is written."""
    return pipeline.run(open_job(project, registry, monitor, executor), None if out is None else Path(out))


def model_horizon(
    points: ArrayLike,
    faults: Sequence[FaultLine | FaultPoints] = (),
    *,
    interpolator: str | Mapping[str, Any] = "rbf",
    fault_settings: Mapping[str, Mapping[str, Any]] | None = None,
    extent: Sequence[float] | None = None,
    boundary: ArrayLike | shapely.Geometry | None = None,
    cell: float | None = None,
    cutoff_spacing: float | None = None,
    triangulator: str | None = None,
    screen: bool = True,
    variance: bool = False,
    name: str = "horizon",
    registry: Registry | None = None,
    monitor: Monitor | None = None,
    orientations: ArrayLike | Mapping[str, ArrayLike] | None = None,
    orientation_error: ArrayLike | None = None,
) -> Horizon:
    """One horizon from (n, 3) easting, northing and elevation, with no files.

    The other arguments are the project file's keys of the same names; `fault_settings` is its `[faults]`.
    `orientations` has rows of x, y, dip and dip_direction, with or without z after y, or columns of those names.
    `orientation_error` is their standard error in degrees, one for all or one each.
    Warnings are in the result's `warnings`.
    """
    registry, monitor = registry or Registry.installed(), monitor or Monitor()
    given = {"extent": extent, "cell": cell, "cutoff_spacing": cutoff_spacing, "triangulator": triangulator}
    grid = _checked(GridSettings, given, "")
    settings = {
        key: _checked(FaultSettings, value, f"fault_settings.{key}.") for key, value in (fault_settings or {}).items()
    }
    if not all(isinstance(fault, FaultLine | FaultPoints) for fault in faults):
        raise InputError('faults: give each as graben.FaultLine("name", points), or as graben.FaultPoints.')
    check_fault_names(settings, (fault.name for fault in faults))
    faults, settings = resolve_fault_types(faults, settings, registry, monitor)
    method = resolve_method(_checked(InterpolatorChoice, interpolator, "interpolator."), settings, registry)
    lines = [fault for fault in faults if isinstance(fault, FaultLine)]
    surfaces = [fault for fault in faults if isinstance(fault, FaultPoints)]
    dips = None if orientations is None else orientations_from_array(orientations, orientation_error, monitor)
    inputs = HorizonInputs(name, _picks(points), lines, surfaces, screen, dips)
    outline = boundary if boundary is None or isinstance(boundary, shapely.Geometry) else _polygon(boundary)
    area = choose_area(
        inputs.positions(), extent=grid.extent, boundary=outline, cell=grid.cell, spacing=grid.cutoff_spacing
    )
    mesher = choose_triangulator(grid.triangulator, registry)
    data = prepare_horizon(inputs, area, method, settings, monitor)
    return fit_and_mesh(name, data, method, area, mesher, monitor, variance)


def _checked(schema: type[Settings], value: object, place: str) -> Settings:
    try:
        return schema.model_validate(value)
    except pydantic.ValidationError as error:
        raise InputError("\n".join(place + problem for problem in explain(error, schema))) from None


def _numbers(values: ArrayLike, name: str, headings: Sequence[str], fewest: int) -> np.ndarray:
    expected = f"Give at least {fewest} row{'s' * (fewest > 1)} of {', '.join(headings)}."
    try:
        table = np.array(values, float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: this is not a table of numbers. {expected}") from None
    if table.ndim != 2 or table.shape[1] != len(headings) or len(table) < fewest:
        raise InputError(f"{name}: the shape is {table.shape}. {expected}")
    if len(broken := np.flatnonzero(~(np.abs(table) < 1e10).all(1))):
        raise InputError(f"{name}, row {broken[0] + 1}: {table[broken[0]]} is not a position. Correct or remove it.")
    return table


def _picks(points: ArrayLike) -> Picks:
    return Picks(_numbers(points, "points", "xyz", 1))


def _polygon(ring: ArrayLike) -> shapely.Polygon:
    return shapely.Polygon(_numbers(ring, "boundary", "xy", 3))
