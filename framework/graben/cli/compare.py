"""`graben compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from graben.cli.build import ProjectFile
from graben.cli.console import watching
from graben.cli.scheduler import Scheduler, executing
from graben.cli.tables import echo_table, figure
from graben.cli.validate import Blocks, Folds, Out
from graben.cli.voxel_scores import echo_simulators

if TYPE_CHECKING:
    from graben.analysis.validation.results import Comparison


def compare(
    project: ProjectFile,
    out: Out = None,
    interpolator: Annotated[
        list[str] | None, typer.Option(help="Try only this one beside the project's; may be repeated.")
    ] = None,
    folds: Folds = None,
    blocks: Blocks = None,
    scheduler: Scheduler = None,
    simulator: Annotated[
        list[str] | None, typer.Option(help="Try only this simulator beside the project's; may be repeated.")
    ] = None,
) -> None:
    """Cross-validate the installed interpolators, drift fields and simulators on the same folds."""
    from graben.workflow.validation import api

    out = out or project.parent / "out"
    with watching() as monitor, executing(scheduler) as executor:
        result = api.compare(
            project,
            out,
            interpolators=interpolator or (),
            folds=folds,
            blocks=blocks,
            monitor=monitor,
            executor=executor,
            simulators=simulator or (),
        )
    if result.rows:
        _echo_methods(result)
    if result.simulators:
        echo_simulators(result.simulators)
    typer.echo(f"Written to {out / 'comparison.json'}.")


def _echo_methods(result: Comparison) -> None:
    rows = []
    for row in result.rows:
        errors = (row.holes.rmse_m, row.holes.mae_m, row.holes.max_m) if row.holes else (None,) * 3
        figures = *errors, row.blocks.rmse_m if row.blocks else None, row.seconds or None
        rows.append([row.name, row.quantity, row.method + " *" * row.current, *map(figure, figures)])
    typer.echo('Errors in metres on the same folds, best first. "*" marks the project\'s method and options.')
    headings = "Surface", "Quantity", "Method", "RMSE", "MAE", "Largest", "Block RMSE", "Fit (s)"
    echo_table(headings, rows, range(3, 8))
    typer.echo()
    for method, (ratio, count) in result.ratios().items():
        typer.echo(f"{method}: {ratio:.2f} times the project's RMSE, over {count} surface{'s' * (count > 1)}.")
    for row in result.rows:
        if row.problem:
            typer.echo(f"{row.method} on {row.name}: {row.problem}")
