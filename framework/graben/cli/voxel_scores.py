"""What `graben validate` and `graben compare` print of a voxel model's holes and simulators."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import typer

from graben.cli.tables import echo_table


def echo_voxel_holes(scores: Mapping[str, Any]) -> None:
    from graben.report.reliability import BRIER_SCORES

    typer.echo(f"Voxels, with {scores['holes']:,} holes left out in {scores['folds']} groups. A lower score is better.")
    echo_table(("Prediction", "Brier score"), [[name, f"{scores[key]:.3f}"] for name, key in BRIER_SCORES.items()], [1])
    typer.echo(
        f"The most likely class is right in {scores['accuracy']:.1%} of {scores['cells']:,} cells. Two realizations "
        f"differ in {scores['spread']:.1%}, and one is wrong in {scores['error']:.1%}."
    )
    typer.echo()


def echo_simulators(rows: Sequence[Mapping[str, Any]]) -> None:
    from graben.report.reliability import SIMULATOR_HEADINGS, simulator_rows

    typer.echo('Simulators on the same folds, best first. "*" marks the project\'s simulator and options.')
    echo_table(SIMULATOR_HEADINGS, simulator_rows(rows, " *"), range(1, 5))
    for row in rows:
        if row["problem"]:
            typer.echo(f"{row['simulator']}: {row['problem']}")
    typer.echo()
