"""The report's figures, for notebooks. Each is a `plotly.graph_objects.Figure`; `picture` gives a Pillow image."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from graben.analysis.model import section_through
from graben.modelling.horizons.horizon import Horizon
from graben.report import faults, maps, sections, slices, validation, variograms
from graben.report.charts import Chart
from graben.report.document import scene_parts
from graben.report.layers import Field, Layer, colours_of, horizon_layer, layers_of, unit_layer
from graben.report.picture import still
from graben.report.scene import scene
from graben.report.volumes import ranges_of, volume_chart
from graben.report.voxels import objective_chart
from graben.workflow.model import Model
from graben_interfaces import InputError, suggest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from PIL.Image import Image
    from plotly.graph_objects import Figure

    from graben.analysis.validation.results import Validation
    from graben.modelling.voxels.result import VoxelResult

__all__ = [
    "cross_section", "deviation_map", "fault_network", "fault_throws", "picture", "structure_map", "thickness_map",
    "validation_map", "validation_plot", "variogram", "view_3d", "volumes", "voxel_objective", "voxel_slice",
]  # fmt: skip

Quantity = Literal["elevation", "thickness"]
_Chosen = TypeVar("_Chosen")


def view_3d(model: Model | Horizon, *, exaggeration: float | None = None) -> Figure:
    """Return the 3D view, whose legend hides and shows the parts.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    exaggeration
        Of heights; by default a round number that fills the frame.

    Returns
    -------
    plotly.graph_objects.Figure
        Its traces hold offsets from the south-west corner, under axes with true labels.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> horizon = graben.model_horizon(picks, cell=100)
    >>> figure = view_3d(horizon, exaggeration=3)
    """
    whole = _whole(model)
    parts = _present(scene_parts(whole, _drawn(whole)), "nothing to show")
    view = scene(parts, _positive("exaggeration", exaggeration))
    return _figure(view.with_legend())


def structure_map(model: Model | Horizon, name: str | None = None, *, interval: float | None = None) -> Figure:
    """Return the map of a horizon's elevation, or of a unit's floor.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    name
        A horizon or a unit. It may be left out if there is only one.
    interval
        Metres between contours; by default a round number.

    Returns
    -------
    plotly.graph_objects.Figure
        With contours, faults, picks, barren holes and the marks of the audit.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> horizon = graben.model_horizon(picks, cell=100)
    >>> "Contours every 5 m" in [trace.name for trace in structure_map(horizon, interval=5).data]
    True
    """
    return _map(model, name, "elevation", interval, deviation=False)


def thickness_map(model: Model, name: str | None = None, *, interval: float | None = None) -> Figure:
    r"""Return the map of a unit's vertical thickness.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns.
    name
        A unit. It may be left out if there is only one.
    interval
        Metres between contours; by default a round number.

    Returns
    -------
    plotly.graph_objects.Figure
        It is grey where the unit is absent.

    Examples
    --------
    >>> import graben, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "collars.csv").write_text("hole,x,y,z\nA,0,0,0\nB,90,0,0\nC,0,90,0")
    ...     _ = pathlib.Path(folder, "logs.csv").write_text("hole,from,to,unit\nA,5,7,M1\nB,6,9,M1\nC,5,8,M1")
    ...     _ = pathlib.Path(folder, "project.toml").write_text(
    ...         'boreholes = {collars = "collars.csv", intervals = "logs.csv"}\nunits = [{name = "M1"}]'
    ...     )
    ...     model = graben.build(pathlib.Path(folder, "project.toml"))
    >>> figure = thickness_map(model, "M1", interval=0.25)
    """
    return _map(model, name, "thickness", interval, deviation=False)


def deviation_map(model: Model | Horizon, name: str | None = None, quantity: Quantity = "elevation") -> Figure:
    """Return the map of a standard deviation, of a model built with `[uncertainty]` or `variance`.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    name
        A horizon or a unit. It may be left out if there is only one.
    quantity
        "elevation" or "thickness".

    Returns
    -------
    plotly.graph_objects.Figure
        In metres.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> horizon = graben.model_horizon(picks, interpolator="kriging", variance=True, cell=100)
    >>> figure = deviation_map(horizon)
    """
    return _map(model, name, quantity, None, deviation=True)


def cross_section(
    model: Model | Horizon, line: ArrayLike, *, exaggeration: float | None = None, corridor: float | None = None
) -> Figure:
    """Return a vertical section through all horizons and units.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    line
        Two or more pairs of easting and northing.
    exaggeration
        Of heights; by default a round number that fills the frame.
    corridor
        How far from the line a hole is still drawn, in metres; by default 2% of the line's length.

    Returns
    -------
    plotly.graph_objects.Figure
        With the logs of the nearby holes in the units' colours.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> horizon = graben.model_horizon(picks, cell=100)
    >>> cross_section(horizon, [(0, 400), (800, 400)], exaggeration=10).layout.yaxis.scaleratio
    10
    """
    whole = _whole(model)
    section = section_through(whole.horizons, whole.seams, line, "line", corridor, whole.audit)
    _present(section.cuts, "nothing along this line. Give eastings first, then northings")
    return _figure(sections.section_chart(section, colours_of(whole), _positive("exaggeration", exaggeration)))


def fault_network(model: Model | Horizon, name: str | None = None) -> Figure:
    """Return the graph of which faults stop on which, and which cross.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    name
        A horizon or a unit. It may be left out if there is only one.

    Returns
    -------
    plotly.graph_objects.Figure
        An arrow leads from a fault to the one that it stops on.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> fault = graben.FaultLine("F1", [(500, 100), (500, 700)], throw=20, dip_direction=90)
    >>> horizon = graben.model_horizon(picks, [fault], cell=100)
    >>> figure = fault_network(horizon)
    """
    return _figure(faults.network_chart(_faulted(model, name).network))


def fault_throws(model: Model | Horizon, name: str | None = None, fault: str | None = None) -> Figure:
    """Return the throw along faults, as the model has it.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    name
        A horizon or a unit. It may be left out if there is only one.
    fault
        The one fault to show; by default all.

    Returns
    -------
    plotly.graph_objects.Figure
        Below zero, the walls have moved against the fault's kind.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> fault = graben.FaultLine("F1", [(500, 100), (500, 700)], throw=20, dip_direction=90)
    >>> horizon = graben.model_horizon(picks, [fault], cell=100)
    >>> figure = fault_throws(horizon, fault="F1")
    """
    profiles = {one.fault.name: one for one in faults.modelled_throws(_faulted(model, name))}
    return _figure(faults.throw_chart(list(profiles.values()) if fault is None else [_one(profiles, fault, "fault")]))


def variogram(model: Model | Horizon, name: str | None = None, quantity: Quantity = "elevation") -> Figure:
    """Return the variogram of the picks.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    name
        A horizon or a unit. It may be left out if there is only one.
    quantity
        "elevation" or "thickness".

    Returns
    -------
    plotly.graph_objects.Figure
        With the fitted model, if the interpolator has one.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> horizon = graben.model_horizon(picks, interpolator="kriging", cell=100)
    >>> figure = variogram(horizon)
    """
    layer = _layer(model, name)
    field = _field(layer, quantity, deviation=False)
    _present(variograms.has_variogram(field), f"too few picks of {layer.name} for a variogram")
    return _figure(variograms.variogram_chart(field, layer.network))


def volumes(model: Model) -> Figure:
    r"""Return the volumes of the units.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns.

    Returns
    -------
    plotly.graph_objects.Figure
        A bar per unit, with the range from P10 to P90 if the model has one.

    Examples
    --------
    >>> import graben, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "collars.csv").write_text("hole,x,y,z\nA,0,0,0\nB,90,0,0\nC,0,90,0")
    ...     _ = pathlib.Path(folder, "logs.csv").write_text("hole,from,to,unit\nA,5,7,M1\nB,6,9,M1\nC,5,8,M1")
    ...     _ = pathlib.Path(folder, "project.toml").write_text(
    ...         'boreholes = {collars = "collars.csv", intervals = "logs.csv"}\nunits = [{name = "M1"}]'
    ...     )
    ...     model = graben.build(pathlib.Path(folder, "project.toml"))
    >>> figure = volumes(model)
    """
    return _figure(volume_chart(_present(_whole(model).seams, "no units"), colours_of(model), ranges_of(model)))


def voxel_slice(
    model: Model,
    show: Literal["realization", "most-likely", "entropy"] | int = "realization",
    *,
    axis: Literal["easting", "northing", "elevation"] = "northing",
    at: float | None = None,
) -> Figure:
    """Return a plane through the voxel model.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns.
    show
        The first realization, the most likely class, the entropy, or the probability of the class with this code.
    axis
        The axis that the plane is at right angles to.
    at
        Where on that axis the plane lies. Without it, a slider runs through several planes.

    Returns
    -------
    plotly.graph_objects.Figure
        At true coordinates.

    Examples
    --------
    >>> import graben
    >>> beds = graben.CrossSection(np.indices((20, 12))[1] // 4, trace=[(0, 5), (20, 5)])
    >>> model = graben.Model(voxels=graben.simulate_voxels([beds], shape=(20, 10, 12)))
    >>> figure = voxel_slice(model, axis="easting", at=10)
    """
    result = _voxels(model)
    normal = _one({name.lower(): k for k, name in enumerate(slices.AXES)}, axis, "axis")
    planes = None if at is None else [slices.plane_at(result.grid, normal, at)]
    if show in ("realization", "most-likely"):
        codes = result.realizations[0] if show == "realization" else result.most_likely
        return _figure(slices.class_slices(result, codes, normal, planes))
    code = _one({"entropy": None} | {str(entry.code): entry.code for entry in result.classes}, str(show), "class code")
    _present(result.count > 1, "one realization only, so no probabilities or entropy. Raise voxels.realizations")
    if code is None:
        return _figure(slices.entropy_slices(result, normal, planes))
    return _figure(slices.probability_slices(result, code, normal, planes))


def voxel_objective(model: Model) -> Figure:
    """Return the simulator's objective.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns.

    Returns
    -------
    plotly.graph_objects.Figure
        Its value iteration by iteration.

    Examples
    --------
    >>> import graben
    >>> beds = graben.CrossSection(np.indices((20, 12))[1] // 4, trace=[(0, 5), (20, 5)])
    >>> model = graben.Model(voxels=graben.simulate_voxels([beds], shape=(20, 10, 12)))
    >>> figure = voxel_objective(model)
    """
    return _figure(objective_chart(_voxels(model)))


def validation_map(result: Validation, name: str | None = None, quantity: Quantity | None = None) -> Figure:
    r"""Return the map of each pick's error when its hole is left out.

    Parameters
    ----------
    result
        What `graben.validate` returns.
    name
        A validated horizon or unit. It may be left out if there is only one.
    quantity
        "elevation" or "thickness". It may be left out if only one was validated.

    Returns
    -------
    plotly.graph_objects.Figure
        In metres.

    Examples
    --------
    >>> import graben, pathlib, tempfile
    >>> rows = [f"{x},{y},{x * y / 900}" for x in range(0, 400, 100) for y in range(0, 400, 100)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     project = pathlib.Path(folder, "project.toml")
    ...     _ = project.write_text('horizons = [{name = "top", points = "picks.csv"}]')
    ...     _ = project.with_name("picks.csv").write_text("\n".join(["x,y,z", *rows]))
    ...     result = graben.validate(project)
    >>> figure = validation_map(result)
    """
    return _figure(validation.error_map(_validated(result, name, quantity)))


def validation_plot(result: Validation, name: str | None = None, quantity: Quantity | None = None) -> Figure:
    r"""Return observed against predicted values.

    Parameters
    ----------
    result
        What `graben.validate` returns.
    name
        A validated horizon or unit. It may be left out if there is only one.
    quantity
        "elevation" or "thickness". It may be left out if only one was validated.

    Returns
    -------
    plotly.graph_objects.Figure
        A point per pick, predicted without its hole.

    Examples
    --------
    >>> import graben, pathlib, tempfile
    >>> rows = [f"{x},{y},{x * y / 900}" for x in range(0, 400, 100) for y in range(0, 400, 100)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     project = pathlib.Path(folder, "project.toml")
    ...     _ = project.write_text('horizons = [{name = "top", points = "picks.csv"}]')
    ...     _ = project.with_name("picks.csv").write_text("\n".join(["x,y,z", *rows]))
    ...     result = graben.validate(project)
    >>> figure = validation_plot(result)
    """
    return _figure(validation.cross_plot(_validated(result, name, quantity)))


def picture(
    model: Model | Horizon, *, width: int = 1100, azimuth: float = 32, exaggeration: float | None = None
) -> Image:
    """Return a picture of the horizons and units without their cover, drawn apart.

    Parameters
    ----------
    model
        What `graben.build` or `graben.open_model` returns, or the horizon from `graben.model_horizon`.
    width
        In pixels, from 200 to 4000.
    azimuth
        Where the viewer stands, in degrees clockwise from north.
    exaggeration
        Of heights; by default a round number that fills the frame.

    Returns
    -------
    PIL.Image.Image
        It is made without a browser.

    Examples
    --------
    >>> import graben
    >>> picks = [(x, y, -x * y / 9000) for x in range(0, 1000, 200) for y in range(0, 1000, 200)]
    >>> horizon = graben.model_horizon(picks, cell=100)
    >>> picture(horizon, width=400).width
    400
    """
    if not (isinstance(width, int) and 200 <= width <= 4000 and np.isfinite(azimuth)):
        raise InputError(f"A picture needs a whole width from 200 to 4000 and an azimuth, not {width} and {azimuth}.")
    layers = _present(_drawn(_whole(model)), "no horizons or units")
    shown = [layer for layer in layers if not layer.cover] or layers
    return still(shown, width, azimuth, _positive("exaggeration", exaggeration))


def _figure(chart: Chart) -> Figure:
    from plotly.graph_objects import Figure

    spec = chart.spec()
    return Figure(spec["data"], spec["layout"] | {"template": {}})


def _map(model: Model | Horizon, name: str | None, quantity: str, interval: float | None, deviation: bool) -> Figure:
    layer = _layer(model, name)
    field = _field(layer, quantity, deviation)
    (chart,) = maps.field_maps(replace(layer, fields=[field]), {field.kind: _positive("interval", interval)})
    return _figure(chart)


def _whole(model: Model | Horizon) -> Model:
    if not isinstance(model, Model | Horizon):
        raise InputError(f"A figure needs a model or a horizon, not a {type(model).__name__}. See graben.open_model.")
    return Model({model.name: model}) if isinstance(model, Horizon) else model


def _drawn(model: Model) -> list[Layer]:
    return [layer for layer in layers_of(model) if layer.fields]


def _layer(model: Model | Horizon, name: str | None) -> Layer:
    whole = _whole(model)
    units = whole.seams.units if whole.seams else {}
    name = _one({known: known for known in (*whole.horizons, *units)}, name, "horizon or unit")
    return unit_layer(whole, units[name]) if name in units else horizon_layer(whole, name)


def _faulted(model: Model | Horizon, name: str | None) -> Layer:
    layer = _layer(model, name)
    _present(len(layer.network), f"no faults on {layer.name}")
    return layer


def _field(layer: Layer, quantity: str, deviation: bool) -> Field:
    fields = [field for field in layer.fields if (field.quantity, field.deviation) == (quantity, deviation)]
    lack = f"standard deviation of the {quantity} of {layer.name}. Add [uncertainty] to the project"
    return _present(fields, f"no {lack}" if deviation else f"no {quantity} of {layer.name}")[0]


def _voxels(model: Model) -> VoxelResult:
    return _present(_whole(model).voxels, "no voxels")


def _validated(result: Validation, name: str | None, quantity: str | None) -> Mapping[str, Any]:
    surfaces = [one for one in result.summary()["surfaces"] if one["points"]["hole"]]
    name = _one({one["name"]: one["name"] for one in surfaces}, name, "validated surface")
    return _one({one["quantity"]: one for one in surfaces if one["name"] == name}, quantity, f"quantity of {name}")


def _one(choices: Mapping[str, _Chosen], name: str | None, kind: str) -> _Chosen:
    _present(choices, f"no {kind}")
    if name is None and len(choices) > 1:
        raise InputError(f"Name the {kind}: {', '.join(choices)}.")
    if name is not None and name not in choices:
        raise InputError(f'There is no {kind} "{name}". {suggest(str(name), choices)}')
    return next(iter(choices.values())) if name is None else choices[name]


def _present(value: _Chosen | None, lack: str) -> _Chosen:
    if not value:
        raise InputError(f"The model has {lack}.")
    return value


def _positive(name: str, value: float | None) -> float | None:
    if value is not None and not 0 < value < np.inf:
        raise InputError(f"{name}: {value} must be above zero.")
    return value
