"""The contours, cross-sections and predicted logs that a project asks for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from graben.analysis.audit.result import Audit
from graben.analysis.contours import contour
from graben.analysis.model import section_through
from graben.analysis.sections import SectionCuts
from graben.io.job import Job
from graben.io.outputs.names import FileNames
from graben.modelling.horizons import Horizon
from graben.report.colours import model_colours
from graben.report.section_figure import section_png
from graben_interfaces import Floats, InputError, LineSet, Product, Table

if TYPE_CHECKING:
    from graben.modelling.successions.model import SeamModel


def derive(
    job: Job, horizons: Mapping[str, Horizon], seams: SeamModel | None, folder: Path, audit: Audit | None = None
) -> list[Product]:
    """Return the products for the writers. The sections' pictures are written into `folder` here."""
    project = job.project
    products: list[Product] = list(_contours(job, horizons, seams)) if project.contours.enabled else []
    names, colours = FileNames(folder), model_colours(seams.units if seams else (), horizons)
    for entry in project.cross_sections:
        section = section_through(horizons, seams, _east_north(job, entry.line), entry.name, entry.corridor, audit)
        if not section.cuts:
            job.monitor.warn(
                f'cross-section "{entry.name}" misses the model. Check its line, and the order of x and y.'
            )
        products += _section_lines(section)
        names.claim("sections", entry.name, ".png").write_bytes(section_png(section, entry.exaggeration, colours))
    if seams is None:
        if project.predicted_logs or project.block_model:
            job.monitor.warn("Predicted logs and the block model need [[units]], so none are made.")
        return products
    return [*products, *_predicted_logs(job, seams)]


def _east_north(job: Job, points: ArrayLike) -> Floats:
    return np.asarray(points, float)[..., :: -1 if job.project.xy == "north-east" else 1]


def _contours(job: Job, horizons: Mapping[str, Horizon], seams: SeamModel | None) -> Iterator[LineSet]:
    settings, draw = job.project.contours, partial(job.cache.call, contour)
    maps = {name: draw(horizon.mesh, None, settings.interval) for name, horizon in horizons.items()}
    for name, unit in (seams.units if seams else {}).items():
        maps[f"{name}-floor"] = draw(unit.floor, None, settings.interval)
        maps[f"{name}-thickness"] = draw(*unit.isopach(), settings.thickness_interval)
    for name, found in maps.items():
        if found.lines:
            yield LineSet(name, "contours", found.lines, {"level": found.levels, "sheet": found.blocks + 1})


def _section_lines(section: SectionCuts) -> Iterator[Product]:
    found = [(cut, line) for cut in section.cuts for line in cut.lines]
    if not found:
        return
    labels: dict[str, Any] = {"name": [cut.name for cut, _ in found], "role": [cut.role for cut, _ in found]}
    yield LineSet(section.name, "sections", [section.in_space(line) for _, line in found], labels)
    counts, flat = [len(line) for _, line in found], np.vstack([line for _, line in found]).round(3)
    columns = {key: np.repeat(values, counts) for key, values in {"line": np.arange(len(found)) + 1, **labels}.items()}
    yield Table({**columns, "distance": flat[:, 0], "elevation": flat[:, 1]}, f"section-{section.name}")


def _predicted_logs(job: Job, seams: SeamModel) -> Iterator[Table]:
    from graben.modelling.successions.results import table_of

    rows = []
    for entry in job.project.predicted_logs:
        east, north = _east_north(job, entry.at).tolist()
        try:
            log = seams.log_at([east, north], entry.collar)
        except InputError as error:
            job.monitor.warn(f'predicted log "{entry.name}" is left out. {error}')
            continue
        if not log:
            job.monitor.warn(f'predicted log "{entry.name}" meets no unit.')
        place = {"log": entry.name, "easting": east, "northing": north}
        rows += [{**place, **asdict(found), "thickness": found.thickness} for found in log]
    if rows:
        yield table_of(rows, "predicted-logs")
