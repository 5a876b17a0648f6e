"""Running the writers."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from graben.analysis.gridding import rasterise
from graben.io.inputs.crs import model_crs
from graben.io.job import Job
from graben.io.outputs.names import FileNames
from graben_interfaces import GrabenError, require
from graben_interfaces.products import Grid, NamedMesh, Product
from graben_interfaces.writer import Destination, Writer

ALWAYS = ("obj", "csv")
_EXTENSIONS = {
    "gpkg": "geopackage",
    "tif": "geotiff",
    "tiff": "geotiff",
    "msh": "gmsh",
    "f3grid": "flac3d",
    "ts": "gocad",
    "vtp": "vtk",
    "zmap+": "zmap",
}


def chosen_writers(job: Job) -> dict[str, Writer]:
    """The writers of this project. Call it before long work, so that a wrong name or a missing extra shows early."""
    known = job.registry.names("writer")
    writers = {}
    for asked in (*ALWAYS, *job.project.output.formats):
        wanted = asked if asked in known else _EXTENSIONS.get(plain := asked.strip(". ").lower(), plain)
        for name in [name for name in known if f"{name}-".startswith(f"{wanted}-")] or [wanted]:
            writers[name] = job.registry.create(Writer, name)
            for module, extra in writers[name].needs:
                if find_spec(module) is None:
                    require(module, extra, f'The format "{name}"')
    return writers


def export(job: Job, folder: Path, products: Iterable[Product]) -> list[Path]:
    """Write the products as OBJ and CSV and in the project's further formats. Returns the files written."""
    products = list(products)
    writers = chosen_writers(job)
    if any(Grid in writer.takes for writer in writers.values()):
        products += _grids(job, products)
    names = FileNames(folder)
    destination = Destination(names.claim, model_crs(job), job.monitor)
    for done, (name, writer) in enumerate(writers.items()):
        job.monitor.progress("writing", done, len(writers))
        if taken := [product for product in products if isinstance(product, writer.takes)]:
            try:
                writer.write(taken, destination)
            except OSError as error:
                raise GrabenError(
                    f"The {name} files could not be written ({error}). Free some space, or choose another folder."
                ) from error
    job.monitor.progress("writing", len(writers), len(writers))
    return names.given


def _grids(job: Job, products: list[Product]) -> list[Grid]:
    settings = job.project.output
    return [
        rasterise(product.name, product.mesh, settings.grid_cell or job.project.grid.cell, sheet, job.monitor)
        for product in products
        if isinstance(product, NamedMesh) and product.role == "surface" and len(product.mesh.triangles)
        for sheet in dict.fromkeys(settings.grid_sheets)
    ]
