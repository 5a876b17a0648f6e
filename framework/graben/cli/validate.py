"""`graben validate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graben.cli.build import ProjectFile
from graben.cli.console import watching
from graben.cli.scheduler import Scheduler, executing
from graben.cli.tables import echo_table, figure
from graben.cli.voxel_scores import echo_voxel_holes

if TYPE_CHECKING:
    from graben.analysis.validation.results import Validation

Out = Annotated[Path | None, typer.Option(help='The build\'s output folder; by default "out" beside the project.')]
Folds = Annotated[int | None, typer.Option(help="The most folds of holes; by default 25, or 5 above 20,000 picks.")]
Blocks = Annotated[int | None, typer.Option(help="The number of spatial blocks; by default up to 10.")]

_HOLES_SHOWN, _SUSPECTS_SHOWN = 5, 20


def validate(
    project: ProjectFile,
    out: Out = None,
    folds: Folds = None,
    blocks: Blocks = None,
    sections: Annotated[bool, typer.Option(help="Simulate the voxel model without each section and fold.")] = True,
    scheduler: Scheduler = None,
) -> None:
    """Leave out holes, blocks and sections, measure the errors, and rank suspicious holes."""
    from graben.workflow.validation import api

    out = out or project.parent / "out"
    with watching() as monitor, executing(scheduler) as executor:
        result = api.validate(
            project, out, folds=folds, blocks=blocks, sections=sections, monitor=monitor, executor=executor
        )
    if result.surfaces:
        _echo_surfaces(result)
        _echo_holes(result)
    if result.sections:
        _echo_sections(result.sections["scores"])
    if result.voxel_holes:
        echo_voxel_holes(result.voxel_holes)
    typer.echo(f"Written to {out / 'validation.json'}.")


def _echo_surfaces(result: Validation) -> None:
    rows = []
    for surface in result.surfaces:
        holes, blocks = surface.holes, surface.blocks
        errors = (holes.rmse_m, holes.mae_m, holes.bias_m, holes.max_m) if holes else (None,) * 4
        counts = (f"{holes.count:,}", f"{holes.folds:,}") if holes else ("0", "-")
        names = surface.name, surface.quantity, surface.method
        rows.append([*names, *counts, *map(figure, errors), figure(blocks.rmse_m if blocks else None)])
    typer.echo("Errors in metres, with each hole left out; in the last column, with each block left out.")
    headings = "Surface", "Quantity", "Method", "Picks", "Folds", "RMSE", "MAE", "Bias", "Largest", "Block RMSE"
    echo_table(headings, rows, range(3, 10))
    typer.echo()


def _echo_holes(result: Validation) -> None:
    suspects = sum(hole.suspicious for hole in result.holes)
    rows = [
        [
            "!" * hole.suspicious, hole.hole, f"{hole.easting:.1f}", f"{hole.northing:.1f}", f"{hole.score:.1f}",
            hole.surface, hole.note,
        ]
        for hole in result.holes[: min(max(suspects, _HOLES_SHOWN), _SUSPECTS_SHOWN)]
    ]  # fmt: skip
    verdict = 'Check those marked "!".' if suspects else "None is suspicious."
    typer.echo(f"The holes that fit their neighbours least. {verdict}")
    echo_table(("", "Hole", "Easting", "Northing", "Score", "Surface", "Finding"), rows, (2, 3, 4))
    typer.echo()


def _echo_sections(scores: list[dict[str, Any]]) -> None:
    shares = "accuracy", "realization_accuracy", "nearest_accuracy", "proportion_error"
    rows = [[one["section"], f"{one['cells']:,}", *(f"{one[key]:.1%}" for key in shares)] for one in scores]
    typer.echo("The share of each section that is predicted rightly without it, beside copying the nearest data.")
    echo_table(("Section", "Cells", "Most likely", "One realization", "Nearest", "Proportion error"), rows, range(1, 6))
    typer.echo()
