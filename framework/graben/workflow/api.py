"""The functions behind `import graben`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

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
from graben.io.inputs.frames import PythonInputs
from graben.io.job import open_job
from graben.io.project.schema import GridSettings
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.recipe import HorizonInputs, choose_triangulator, fit_and_mesh, prepare_horizon
from graben.modelling.successions.single_horizon import horizon_from_fault_surfaces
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
    fresh: bool = False,
) -> Model:
    r"""Build a project file, as `graben build` does.

    Parameters
    ----------
    project : str or Path
        The project's .toml file.
    out : str or Path, optional
        The output folder. Without it, nothing is written.
    registry : Registry, optional
        The plugins to choose from; by default the installed ones.
    monitor : Monitor, optional
        Receives the progress and the warnings.
    executor : Executor, optional
        A cluster from `open_executor`; by default all work is done here.
    fresh : bool
        Use nothing of the last build into `out`. By default, only what an edit reaches is done again.

    Returns
    -------
    Model
        The horizons, seams and voxels that the project asks for.

    Examples
    --------
    >>> import tempfile, graben
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "picks.csv").write_text("x,y,z\n0,0,-5\n90,0,-5\n0,90,-5\n90,90,-5")
    ...     _ = Path(folder, "project.toml").write_text('[[horizons]]\nname = "top"\npoints = "picks.csv"')
    ...     model = graben.build(Path(folder, "project.toml"))
    >>> model.horizons["top"].elevations([40, 40])[0].round(3).tolist()
    [-5.0]
    """
    return pipeline.run(open_job(project, registry, monitor, executor), None if out is None else Path(out), fresh=fresh)


def model_horizon(
    points: ArrayLike,
    faults: Sequence[FaultLine | FaultPoints] | ArrayLike = (),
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
    """Model one horizon from points and faults in memory, as an entry of `[[horizons]]` does from files.

    Wherever coordinates are asked for, an array goes by position, a data frame by its column names, and Shapely or
    GeoPandas objects by their geometry.

    Parameters
    ----------
    points : (n, 3) array, data frame or geometries
        Easting, northing and elevation of the picks, in metres.
    faults : sequence of FaultLine or FaultPoints, data frame or geometries
        A data frame has the columns of a file of faults, such as name, kind and wall.
    interpolator : str or mapping
        A plugin's name, or its name and options, as in ``{"name": "rbf", "kernel": "cubic"}``.
    fault_settings : mapping, optional
        The project file's `[faults]`: settings by the fault's name.
    extent : (west, south, east, north), optional
        The area to model; by default a box with a margin around the data.
    boundary : (n, 2) array, data frame or geometries, optional
        An outline that limits the area.
    cell, cutoff_spacing : float, optional
        The mesh's spacing, and the longest step along a cut-off line, in metres.
    triangulator : str, optional
        The name of the plugin that meshes.
    screen : bool
        Whether picks that contradict the others are left out.
    variance : bool
        Whether the result has the variance at each vertex, from an interpolator that gives one.
    name : str
        What the result and messages call the horizon.
    registry : Registry, optional
        The plugins to choose from; by default the installed ones.
    monitor : Monitor, optional
        Receives the progress and the warnings. The result's `warnings` has them too.
    orientations : array or data frame, optional
        Dip readings: rows of x, y, dip and dip_direction, with or without z after y, or columns of those names.
    orientation_error : float or (n,) array, optional
        The readings' standard error in degrees.

    Returns
    -------
    Horizon
        The mesh, its fault faces and the fit.

    Examples
    --------
    >>> picks = {"northing": [0, 0, 100, 100], "easting": [0, 100, 0, 100], "elevation": [-50, -60, -50, -60]}
    >>> model_horizon(picks, cell=20).elevations([25, 70])[0].round(2).tolist()
    [-52.5]
    """
    registry, monitor = registry or Registry.installed(), monitor or Monitor()
    given = {"extent": extent, "cell": cell, "cutoff_spacing": cutoff_spacing, "triangulator": triangulator}
    grid = _checked(GridSettings, given, place="")
    choice = _checked(InterpolatorChoice, interpolator, place="interpolator.")
    settings = {
        key: _checked(FaultSettings, value, place=f"fault_settings.{key}.")
        for key, value in (fault_settings or {}).items()
    }

    convert = PythonInputs.among([points, faults, boundary, orientations], registry, monitor)
    picks = Picks(convert.points(points, "points"))
    outline = None if boundary is None else convert.area(boundary, "boundary")
    dips = None
    if orientations is not None:
        dips = orientations_from_array(convert.located(orientations, "orientations"), orientation_error, monitor)
    given_faults = convert.faults(faults)
    check_fault_names(settings, (fault.name for fault in given_faults))
    typed_faults, settings = resolve_fault_types(given_faults, settings, registry, monitor)
    lines = [fault for fault in typed_faults if isinstance(fault, FaultLine)]
    surfaces = [fault for fault in typed_faults if isinstance(fault, FaultPoints)]
    inputs = HorizonInputs(name, picks, lines, surfaces, screen, dips)

    method = resolve_method(choice, settings, registry)
    area = choose_area(
        inputs.positions(), extent=grid.extent, boundary=outline, cell=grid.cell, spacing=grid.cutoff_spacing
    )
    mesher = choose_triangulator(grid.triangulator, registry)
    if surfaces:
        return horizon_from_fault_surfaces(inputs, area, method, settings, mesher, monitor, variance)
    data = prepare_horizon(inputs, area, method, settings, monitor)
    return fit_and_mesh(name, data, method, area, mesher, monitor, variance)


def _checked(schema: type[Settings], value: object, *, place: str) -> Settings:
    """The value as settings, or an error whose lines each start with `place`."""
    try:
        return schema.model_validate(value)
    except pydantic.ValidationError as error:
        raise InputError("\n".join(place + problem for problem in explain(error, schema))) from None
