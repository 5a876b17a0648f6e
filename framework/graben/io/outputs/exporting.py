"""Running the writers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from graben.analysis.gridding import rasterise
from graben.io.inputs.crs import model_crs
from graben.io.job import Job
from graben.io.outputs.names import FileNames
from graben.io.outputs.written import Written, files_in
from graben_interfaces import GrabenError, Monitor, require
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
    crs = model_crs(job)
    for done, (name, writer) in enumerate(writers.items()):
        job.monitor.progress("writing", done, len(writers))
        taken = [product for product in products if isinstance(product, writer.takes)]
        for batch in [[product] for product in taken] if writer.writes_each_alone else filter(None, [taken]):
            try:
                _write_or_link(job, name, writer, batch, names, folder, crs)
            except OSError as error:
                raise GrabenError(
                    f"The {name} files could not be written ({error}). Free some space, or choose another folder."
                ) from error
    job.monitor.progress("writing", len(writers), len(writers))
    return names.given


def _write_or_link(
    job: Job, name: str, writer: Writer, products: Sequence[Product], names: FileNames, folder: Path, crs: str | None
) -> None:
    """Run a writer, unless the last build's files of these very products are still as it wrote them."""
    if job.previous is None:
        writer.write(products, Destination(names.claim, crs, job.monitor))
        return
    previous, present = job.previous, files_in(folder)  # these decide which names are free

    def write(monitor: Monitor) -> Written:
        claims = []

        def claim(subfolder: str, stem: str, suffix: str) -> Path:
            claims.append((subfolder, stem, suffix))
            return names.claim(subfolder, stem, suffix)

        writer.write(products, Destination(claim, crs, monitor))
        return Written.of(folder, files_in(folder) - present, claims)

    def taken_over(written: Written) -> bool:
        if not written.is_intact(previous):
            return False
        for claim in written.claims:
            names.claim(*claim)
        written.link(previous, folder)
        return True

    job.cache.remember_with_warnings(["files", name, products, crs, sorted(present)], write, job.monitor, taken_over)


def _grids(job: Job, products: list[Product]) -> list[Grid]:
    settings = job.project.output
    cell = settings.grid_cell or job.project.grid.cell
    return [
        job.cache.remember_with_warnings(
            ["grid", product, cell, sheet], partial(rasterise, product.name, product.mesh, cell, sheet), job.monitor
        )
        for product in products
        if isinstance(product, NamedMesh) and product.role == "surface" and len(product.mesh.triangles)
        for sheet in dict.fromkeys(settings.grid_sheets)
    ]
