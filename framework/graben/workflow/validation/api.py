"""`graben.validate` and `graben.compare`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from graben.analysis.validation.results import Comparison, Validation
from graben.core.execution import Executor
from graben.core.plugins.registry import Registry
from graben.io import stored_results
from graben.io.job import Job, open_job
from graben.io.publishing import amending
from graben.report import renew_validation
from graben.workflow.validation.checking import validate_job
from graben.workflow.validation.comparing import compare_job
from graben_interfaces import InputError, Monitor

Result = TypeVar("Result", Validation, Comparison)


def validate(
    project: str | Path,
    out: str | Path | None = None,
    *,
    folds: int | None = None,
    blocks: int | None = None,
    sections: bool = True,
    registry: Registry | None = None,
    monitor: Monitor | None = None,
    executor: Executor | None = None,
) -> Validation:
    r"""Cross-validate a project, as `graben validate` does.

    Parameters
    ----------
    project
        The project's .toml file.
    out
        The output folder, whose report gains the results. Without it, nothing is written.
    folds
        The most fits per pass over the holes, for a method without a short cut.
    blocks
        How many blocks to cut the area in.
    sections
        Whether to simulate the voxel model without each section and each group of holes.
    registry, monitor, executor
        As for `build`.

    Returns
    -------
    Validation
        The errors of the `surfaces`, the worst `holes`, and all of it as `summary()`.

    Examples
    --------
    >>> import tempfile
    >>> rows = [f"{x},{y},{x * y / 900}" for x in range(0, 400, 100) for y in range(0, 400, 100)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "picks.csv").write_text("\n".join(["x,y,z", *rows]))
    ...     _ = Path(folder, "project.toml").write_text('horizons = [{name = "top", points = "picks.csv"}]')
    ...     result = validate(Path(folder, "project.toml"))
    >>> [(surface.name, surface.quantity) for surface in result.surfaces]
    [('top', 'elevation')]
    """
    _check_counts(folds, blocks)
    job = open_job(project, registry, monitor, executor)
    return _run(job, out, "validation", lambda: validate_job(job, folds, blocks, sections))


def compare(
    project: str | Path,
    out: str | Path | None = None,
    *,
    interpolators: Sequence[str] = (),
    folds: int | None = None,
    blocks: int | None = None,
    registry: Registry | None = None,
    monitor: Monitor | None = None,
    executor: Executor | None = None,
    simulators: Sequence[str] = (),
) -> Comparison:
    r"""Cross-validate several methods on a project, as `graben compare` does.

    Parameters
    ----------
    project
        The project's .toml file.
    out
        The output folder, whose report gains the results. Without it, nothing is written.
    interpolators, simulators
        Those to try beside the project's own; without either, all that are installed.
    folds, blocks
        As for `validate`.
    registry, monitor, executor
        As for `build`.

    Returns
    -------
    Comparison
        Its `rows` are by surface, and on each the best method comes first.

    Examples
    --------
    >>> import tempfile
    >>> rows = [f"{x},{y},{x * y / 900}" for x in range(0, 400, 100) for y in range(0, 400, 100)]
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "picks.csv").write_text("\n".join(["x,y,z", *rows]))
    ...     _ = Path(folder, "project.toml").write_text('horizons = [{name = "top", points = "picks.csv"}]')
    ...     result = compare(Path(folder, "project.toml"), interpolators=["kriging"])
    >>> list(result.ratios())
    ['kriging']
    """
    _check_counts(folds, blocks)
    job = open_job(project, registry, monitor, executor)
    names = [interpolators] if isinstance(interpolators, str) else interpolators
    others = [simulators] if isinstance(simulators, str) else simulators
    return _run(job, out, "comparison", lambda: compare_job(job, names, folds, blocks, others))


def _check_counts(folds: int | None, blocks: int | None) -> None:
    for name, count in (("folds", folds), ("blocks", blocks)):
        if count is not None and not (isinstance(count, int) and count >= 2):
            raise InputError(f"{name}: {count!r} leaves nothing to fit to. Give a whole number from 2.")


def _run(job: Job, out: str | Path | None, kind: str, work: Callable[[], Result]) -> Result:
    for problem in job.registry.problems:
        job.monitor.warn(problem)
    if out is None:
        return work()
    folder = Path(out)
    stored_results.check_place(folder, kind)
    # Taken first, so that a file saved during the work makes the results stale.
    fingerprint = stored_results.fingerprint(job)
    result = work()
    with amending(folder):
        stored_results.store(folder, kind, fingerprint, result.summary())
        renewed = renew_validation(folder, fingerprint, stored_results.current_results(folder, fingerprint))
    if not renewed and (folder / "report.html").exists():
        job.monitor.warn(f"{folder / 'report.html'} is of other inputs. Build again to see these results in it.")
    return result
