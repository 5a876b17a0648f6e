"""Building `[voxels]`: draw the ensemble, gather its statistics, write its arrays."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from graben.io.job import Job
from graben.io.outputs import export
from graben.modelling.voxels.domains import calibrate
from graben.modelling.voxels.ensemble import Draw, draw_ensemble
from graben.modelling.voxels.result import FOLDER, WHOLE, VoxelResult, realization_name, voxel_model
from graben.modelling.voxels.scores import Reliability, reliability
from graben.modelling.voxels.setup import Setup
from graben.modelling.voxels.tally import Probability, Tally, cells_per_class
from graben.workflow.voxels.checking import check_voxels
from graben_interfaces import InputError, Ints, Monitor, Realization

if TYPE_CHECKING:
    from graben.modelling.successions.unit import Unit


def build_voxels(job: Job, folder: Path | None, units: Mapping[str, Unit] | None = None) -> VoxelResult:
    """Writes under `folder`/voxels. Without a folder, all realizations stay in the result."""
    setup, trials = calibrated(check_voxels(job, keep_all=folder is None, units=units), job.monitor)
    design = setup.design
    draw = Draw(setup.domains, setup.task.hard, design.seed)
    checkpoints = None
    if job.checkpoints and design.realizations > 1:
        packages = [job.registry.origin("simulator", domain.method.name) for domain in setup.domains]
        checkpoints = job.checkpoints / FOLDER / draw.digest(packages)
    ensemble = draw_ensemble(draw, design.realizations, job.executor, job.monitor, checkpoints)
    if folder is None:
        return gather(setup, trials, ensemble)
    _check_space(setup, folder)
    target = folder / FOLDER
    target.mkdir(parents=True, exist_ok=True)

    def write(number: int, codes: Ints) -> None:
        name = realization_name(number)
        _save(target / f"{name}.npy", codes)
        export(job, folder, [voxel_model(name, {"class": codes}, setup.task.grid, setup.table.classes)])

    result = gather(setup, trials, ensemble, write)
    if result.count > 1:
        _save(target / "most-likely.npy", result.most_likely)
        _save(target / "entropy.npy", result.entropy)
        for code, probability in result.probabilities.items():
            _save(target / f"probability-{code}.npy", probability)
    output = job.project.output.model_copy(update={"formats": (*job.project.output.formats, "vtk-image")})
    export(replace(job, project=job.project.model_copy(update={"output": output})), folder, [result.as_model()])
    return result


def calibrated(setup: Setup, monitor: Monitor) -> tuple[Setup, Reliability | None]:
    """The setup with its simulators calibrated, and how their trials foretold the data left out."""
    monitor.progress("calibration", 0, 1)
    domains, trials = calibrate(setup.domains, monitor)
    monitor.progress("calibration", 1, 1)
    return replace(setup, domains=domains), reliability((trial.truth, trial.members) for trial in trials)


def gather(
    setup: Setup,
    trials: Reliability | None,
    ensemble: Iterable[Realization],
    write: Callable[[int, Ints], None] | None = None,
) -> VoxelResult:
    """With `write`, each realization is handed to it and only the first is kept."""
    grid, table, count = setup.task.grid, setup.table, setup.design.realizations
    tally = Tally(grid.shape, len(table), count) if count > 1 else None
    kept, iterations = [], []
    cells: dict[str, list[Any]] = {name: [] for name in (WHOLE, *(region.name for region in setup.regions))}
    for number, realization in enumerate(ensemble):
        codes = table.to_codes(realization.codes)
        if write:
            write(number, codes)
        if not (write and number):
            kept.append(codes)
        if tally:
            tally.add(realization.codes)
        iterations.append(tuple(realization.iterations))
        cells[WHOLE].append(cells_per_class(realization.codes, len(table)))
        for region in setup.regions:
            cells[region.name].append(region.cells_per_class(realization.codes, len(table)))
    on_sections = {section.name: cells_per_class(section.numbers, len(table)) for section in setup.sections}
    result = VoxelResult(
        grid=grid,
        classes=table.classes,
        no_class=table.no_class,
        count=count,
        simulator=_record(setup),
        iterations=tuple(iterations),
        section_shares={name: counts / counts.sum() for name, counts in on_sections.items() if counts.any()},
        traces=setup.traces,
        volumes={name: np.array(counts) * float(grid.cell_volume) for name, counts in cells.items()},
        conflicts=tuple(setup.conflicts),
        realizations=tuple(kept),
        most_likely=kept[0],
        reliability=trials,
    )
    if tally is None:
        return result
    return replace(
        result,
        most_likely=table.to_codes(tally.most_likely(table.to_numbers(kept[0]))),
        entropy=tally.entropy(),
        probabilities={
            c.code: Probability(counts, count) for c, counts in zip(table.classes, tally.counts, strict=True)
        },
    )


def _record(setup: Setup) -> dict[str, Any]:
    """The simulators with the options that they really ran with."""
    if not setup.domains[0].unit:
        return setup.domains[0].method.record()
    simulated = {domain.unit: domain.method.record() for domain in setup.domains if domain.only_class is None}
    return {**setup.method.record(), "units": simulated}


def _save(path: Path, array: Any) -> None:
    """As .npy, a slab at a time, so that a `Probability` is never expanded whole."""
    header = {"descr": array.dtype.str, "fortran_order": False, "shape": array.shape}
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        file.writelines(array[index].tobytes() for index in range(len(array)))


def _check_space(setup: Setup, folder: Path) -> None:
    count = setup.design.realizations
    needed = setup.task.grid.size * (count + (4 * len(setup.table) + 5) * (count > 1))
    if needed > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"[voxels]: the arrays need {needed / 2**30:,.1f} GB on disk, and {free / 2**30:,.1f} GB are free. "
            "Free some space, choose another output folder, or ask for fewer realizations."
        )
