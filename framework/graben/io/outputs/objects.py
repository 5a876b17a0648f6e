"""Products as xarray and PyVista objects."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from graben_interfaces import InputError, Mesh, require
from graben_interfaces.products import Grid, LineSet, NamedMesh, VoxelModel


def to_xarray(product: Grid | VoxelModel, crs: str | None = None) -> Any:
    """Return a grid or a voxel model as an xarray object. It needs the extra "arrays".

    Parameters
    ----------
    product
        A grid, such as from `rasterise`, or a voxel model.
    crs
        The coordinate system, which is kept among the attributes.

    Returns
    -------
    xarray.DataArray or xarray.Dataset
        A grid runs over y and x. A voxel model runs over x, y and z, at the centres of its cells.

    Examples
    --------
    >>> grid = Grid("top", np.array([[-10.0, -11], [-20, -21]]), origin=(500, 0), spacing=(10, 10))
    >>> float(to_xarray(grid).sel(x=510, y=0))
    -20.0
    """
    xarray = require("xarray", "arrays", "An xarray object")
    notes = {"crs": crs} if crs else {}
    if isinstance(product, Grid):
        axes = zip("xy", product.origin, product.spacing, product.values.shape, strict=True)
        nodes = {axis: start + step * np.arange(count) for axis, start, step, count in axes}
        notes |= {"sheet": product.sheet, "long_name": product.quantity, "units": product.unit}
        return xarray.DataArray(product.values.T, nodes, ("y", "x"), product.name, notes)
    if not isinstance(product, VoxelModel):
        raise InputError(f"xarray holds grids and voxel models, not a {type(product).__name__}. Rasterise it first.")
    cells = zip("xyz", product.origin, product.cell, _shape(product), strict=True)
    centres = {axis: start + step * (np.arange(count) + 0.5) for axis, start, step, count in cells}
    notes |= {f"class_{code}": name for code, name in product.classes.items()}
    return xarray.Dataset({name: (("x", "y", "z"), values) for name, values in product.arrays.items()}, centres, notes)


def to_pyvista(product: Mesh | NamedMesh | LineSet | Grid | VoxelModel) -> Any:
    """Return a mesh, lines, a grid or a voxel model as a PyVista object. It needs the extra "arrays".

    Parameters
    ----------
    product
        What to convert, such as a horizon's `mesh` or a unit's `solid`.

    Returns
    -------
    pyvista.DataSet
        PolyData for meshes and lines, a StructuredGrid with its gaps hidden for a grid, and ImageData for voxels.

    Examples
    --------
    >>> to_pyvista(Mesh(np.eye(3), np.array([[0, 1, 2]]))).n_cells
    1
    """
    pyvista = require("pyvista", "arrays", "A PyVista object")
    if isinstance(product, VoxelModel):
        image = pyvista.ImageData(dimensions=np.add(_shape(product), 1), spacing=product.cell, origin=product.origin)
        for name, values in product.arrays.items():
            image.cell_data[name] = values.ravel(order="F")
        return image
    if isinstance(product, Grid):
        return _structured(pyvista, product)
    if isinstance(product, LineSet):
        return _lines(pyvista, product)
    mesh = product.mesh if isinstance(product, NamedMesh) else product
    if not len(mesh.triangles):
        return pyvista.PolyData()
    data = pyvista.PolyData.from_regular_faces(mesh.vertices, mesh.triangles, deep=True)
    data.point_data["elevation"] = mesh.vertices[:, 2].copy()
    if mesh.groups is not None:
        data.cell_data["group"] = mesh.groups.copy()
        data.GetFieldData().AddArray(_strings("group_names", mesh.group_names))
    return data


def _shape(model: VoxelModel) -> tuple[int, ...]:
    return next(iter(model.arrays.values())).shape


def _structured(pyvista: Any, grid: Grid) -> Any:
    x, y = (np.indices(grid.values.shape, float).T * grid.spacing + grid.origin).T
    missing = np.isnan(grid.values)
    filler = 0.0 if missing.all() else np.nanmean(grid.values)
    data = pyvista.StructuredGrid(x, y, np.where(missing, filler, grid.values))
    data.point_data[grid.quantity] = grid.values.ravel(order="F")
    data.hide_points(missing.ravel(order="F"))
    return data


def _lines(pyvista: Any, lines: LineSet) -> Any:
    if not lines.lines:
        return pyvista.PolyData()
    counts = np.array([len(line) for line in lines.lines])
    cells = np.insert(np.arange(counts.sum()), np.cumsum(counts) - counts, counts)
    data = pyvista.PolyData(np.nan_to_num(np.concatenate(lines.lines)), lines=cells)
    for name, values in lines.attributes.items():
        if values.dtype.kind == "T":
            data.GetCellData().AddArray(_strings(name, values.tolist()))
        else:
            data.cell_data[name] = values
    return data


def _strings(name: str, texts: Iterable[str]) -> Any:
    """PyVista's own conversion refuses all but ASCII."""
    array = require("vtkmodules.vtkCommonCore", "arrays", "A PyVista object").vtkStringArray()
    array.SetName(name)
    for text in texts:
        array.InsertNextValue(text)
    return array
