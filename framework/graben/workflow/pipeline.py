"""A whole build: read, check, fault network, fit, mesh, solids, write."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from graben.analysis.resources.tables import resource_products
from graben.core.cache import Cache
from graben.io import inputs
from graben.io.job import Job
from graben.io.outputs import chosen_writers, export
from graben.io.publishing import cache_folder, checkpoint_folder, publishing
from graben.io.saved_model import save_model
from graben.io.stored_results import current_results, fingerprint
from graben.modelling.horizons.results import horizon_products
from graben.report import write_report
from graben.workflow.audit import with_audit
from graben.workflow.block_model import block_products
from graben.workflow.derived import derive
from graben.workflow.edition import edition
from graben.workflow.exchange import exchange_products
from graben.workflow.model import Model
from graben.workflow.resource_inputs import read_resource_inputs
from graben.workflow.seams import Structure, build_structure, saved_states
from graben.workflow.shaping import OUTPUT_TABLES
from graben_interfaces import Product

if TYPE_CHECKING:
    from graben.analysis.uncertainty.result import Uncertainty


def run(job: Job, out: Path | None, *, fresh: bool = False) -> Model:
    """Build the project, into `out` if given. Whatever goes wrong, the last build's output stays whole.

    What the last build into `out` made from the same inputs is used again, unless the build is to be `fresh`.
    """
    for problem in job.registry.problems:
        job.monitor.warn(problem)
    if out is None:
        return _with_messages(_model(job, None), job)
    chosen_writers(job)
    with publishing(out) as folder, _caching(job, out, fresh) as cache:
        job = replace(job, previous=out, checkpoints=checkpoint_folder(out), cache=cache)
        mark = fingerprint(job)
        model = _model(job, folder)
        export(job, folder, _products(job, model, folder))
        model = _with_messages(model, job)
        save_model(model, folder)
        if model.seams:
            saved_states(job, folder, model.seams)
        write_report(model, folder, mark, current_results(out, mark), cache)
        text = json.dumps(model.summary(), ensure_ascii=False, indent=2)
        (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
    return model


@contextmanager
def _caching(job: Job, out: Path, fresh: bool) -> Iterator[Cache]:
    """A build that fails keeps all results, so that mending a slip costs little."""
    code = edition(job)
    if fresh or code is None:
        shutil.rmtree(cache_folder(out), ignore_errors=True)
    cache = Cache() if code is None else Cache(cache_folder(out), code)
    try:
        yield cache
        cache.close(prune=True)
    finally:
        cache.close(prune=False)


def _model(job: Job, folder: Path | None) -> Model:
    project = job.project
    resource_inputs = read_resource_inputs(job)  # a wrong sample should show before any long work
    structure = build_structure(job)
    model = Model(
        structure.horizons, structure.seams, settings=project.model_dump(mode="json"), crs=inputs.model_crs(job)
    )
    if resource_inputs and model.seams:
        from graben.workflow.resources import build_resources

        model = replace(model, resources=build_resources(job, resource_inputs, model.seams))
    if project.uncertainty:
        model = replace(model, uncertainty=_uncertainty(job, structure))
    if project.voxels:
        from graben.workflow.voxels.build import build_voxels

        model = replace(model, voxels=build_voxels(job, folder, model.seams.units if model.seams else {}))
    return with_audit(job, model, structure.boreholes)


def _uncertainty(job: Job, structure: Structure) -> Uncertainty | None:
    from graben.workflow.uncertainty import assess

    made_from = [
        job.project.model_dump(mode="json", exclude={*OUTPUT_TABLES, "resources", "voxels"}),
        structure.shaping and structure.shaping.inputs,
        structure.seams and structure.seams.polygons,
    ]
    return job.cache.remember_with_warnings(
        ["uncertainty", made_from], lambda monitor: assess(replace(job, monitor=monitor), structure), job.monitor
    )


def _products(job: Job, model: Model, folder: Path) -> Iterator[Product]:
    for horizon in model.horizons.values():
        yield from horizon_products(horizon)
    for part in (model.seams, model.voxels, model.audit):
        yield from part.products() if part else ()
    if model.uncertainty:
        yield from model.uncertainty.products(job.project.output.grid_cell)
    yield from derive(job, model.horizons, model.seams, folder, model.audit)
    if model.seams:
        yield from block_products(job, model.seams, model.resources)
    if model.resources:
        yield from resource_products(model.resources)
    yield from exchange_products(job, model.seams, model.resources)


def _with_messages(model: Model, job: Job) -> Model:
    return replace(model, warnings=tuple(job.monitor.ranked()), counts=dict(job.monitor.counts))
