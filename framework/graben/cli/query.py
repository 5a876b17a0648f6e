"""`graben query`."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from graben.workflow.model import Model


def query(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="The output folder of a build.")],
    easting: float,
    northing: float,
    seeds: Annotated[int, typer.Option(min=0, help="Say why this many nearest picks are admitted or refused.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show every elevation of each horizon, and the predicted log, at one position."""
    from graben.io.publishing import whole_output
    from graben.workflow.model import open_model

    if whole_output(out) != out:
        typer.echo(
            f"Warning: a build stopped while it replaced the files in {out}. This answer is from a whole model, but "
            "other files are missing until you build again.",
            err=True,
        )
    answer = _answer(open_model(out), (easting, northing), seeds)
    if as_json:
        typer.echo(json.dumps(answer, ensure_ascii=False, indent=2))
    else:
        _print(answer)


def _print(answer: dict[str, Any]) -> None:
    for name, levels in answer["horizons"].items():
        typer.echo(f"{name}: {', '.join(f'{z:.3f}' for z in levels) or 'none (in a gap, or outside the model)'}")
        for seed in answer["seeds"].get(name, ()):
            typer.echo(f"  sheet {seed['sheet'] + 1}, {seed['label']}, {seed['distance']:.0f} m away: {seed['text']}")
    for entry in answer["log"] or ():
        depths = "" if entry["top"] is None else f", depth {entry['top']:.3f} to {entry['base']:.3f}"
        typer.echo(
            f"{entry['unit']}: roof {entry['roof']:.3f}, floor {entry['floor']:.3f}, "
            f"thickness {entry['roof'] - entry['floor']:.3f}{depths}"
        )
    if answer["log"] == []:
        typer.echo("No unit is present here.")


def _answer(model: Model, xy: tuple[float, float], seeds: int) -> dict[str, Any]:
    from graben_interfaces import InputError

    if not model.horizons and not model.seams:
        raise InputError("This model has no horizons or units to query.")
    if seeds and not model.horizons:
        raise InputError("--seeds explains the picks of [[horizons]], and this model has none.")
    return {
        "horizons": {name: horizon.elevations(xy)[0].tolist() for name, horizon in model.horizons.items()},
        "log": [asdict(entry) for entry in model.seams.log_at(xy)] if model.seams else None,
        "seeds": {
            name: [asdict(seed) | {"text": str(seed.verdict)} for seed in horizon.explain_seeds(xy, seeds)]
            for name, horizon in model.horizons.items()
            if seeds
        },
    }
