"""A whole build: read, check, fault network, fit, mesh, solids, write."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from graben.analysis.resources.tables import resource_products
from graben.io import inputs
from graben.io.job import Job
from graben.io.outputs import chosen_writers, export
from graben.io.publishing import checkpoint_folder, publishing
from graben.io.saved_model import save_model
from graben.io.stored_results import current_results, fingerprint
from graben.modelling.horizons.results import horizon_products
from graben.report import write_report
from graben.workflow.audit import with_audit
from graben.workflow.block_model import block_products
from graben.workflow.derived import derive
from graben.workflow.exchange import exchange_products
from graben.workflow.model import Model
from graben.workflow.resource_inputs import read_resource_inputs
from graben.workflow.seams import build_structure
from graben_interfaces import Product


def run(job: Job, out: Path | None) -> Model:
    """Build the project, into `out` if given. Whatever goes wrong, the last build's output stays whole."""
    for problem in job.registry.problems:
        job.monitor.warn(problem)
    if out is None:
        return _with_messages(_model(job, None), job)
    chosen_writers(job)
    with publishing(out) as folder:
        job = replace(job, previous=out, checkpoints=checkpoint_folder(out))
        mark = fingerprint(job)
        model = _model(job, folder)
        export(job, folder, _products(job, model, folder))
        model = _with_messages(model, job)
        save_model(model, folder)
        write_report(model, folder, mark, current_results(out, mark))
        text = json.dumps(model.summary(), ensure_ascii=False, indent=2)
        (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
    return model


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
        from graben.workflow.uncertainty import assess

        model = replace(model, uncertainty=assess(job, structure))
    if project.voxels:
        from graben.workflow.voxels.build import build_voxels

        model = replace(model, voxels=build_voxels(job, folder, model.seams.units if model.seams else {}))
    return with_audit(job, model, structure.boreholes)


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
