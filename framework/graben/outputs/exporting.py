"""Running the writers."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from graben.inputs.crs import model_crs
from graben.job import Job
from graben.outputs.names import FileNames
from graben_interfaces import GrabenError, require
from graben_interfaces.products import Product
from graben_interfaces.writer import Destination, Writer

ALWAYS = ("obj", "csv")


def chosen_writers(job: Job) -> dict[str, Writer]:
    """The writers of this project. Call it before long work, so that a wrong name or a missing extra shows early."""
    known = job.registry.names("writer")
    writers = {}
    for wanted in (*ALWAYS, *(name.strip(". ").lower() for name in job.project.output.formats)):
        for name in [name for name in known if f"{name}-".startswith(f"{wanted}-")] or [wanted]:
            writers[name] = job.registry.create(Writer, name)  # type: ignore[type-abstract]
            for module, extra in writers[name].needs:
                if find_spec(module) is None:
                    require(module, extra, f'The format "{name}"')
    return writers


def export(job: Job, folder: Path, products: Iterable[Product]) -> list[Path]:
    """Write the products as OBJ and CSV and in the project's further formats. Returns the files written."""
    products = list(products)
    writers = chosen_writers(job)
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
