"""`graben build`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from graben.cli.console import watching
from graben.cli.scheduler import Scheduler, executing

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's .toml file.")]


def build(
    project: ProjectFile,
    out: Annotated[Path | None, typer.Option(help='The output folder; by default "out" beside the project.')] = None,
    scheduler: Scheduler = None,
) -> None:
    """Build a project's horizons, solids and voxel models."""
    from graben.workflow import api

    out = out or project.parent / "out"
    with executing(scheduler) as executor, watching() as monitor:
        model = api.build(project, out, monitor=monitor, executor=executor)
    summary = model.summary()
    for name, horizon in summary["horizons"].items():
        counts = {"pick": horizon["picks_used"], "fault": len(horizon["faults"]), "triangle": horizon["triangles"]}
        typer.echo(f"Horizon {name}: " + ", ".join(_counted(count, noun) for noun, count in counts.items()))
    for name, unit in summary["units"].items():
        tonnes = f", {unit['tonnes']:,.0f} t" if unit.get("tonnes") is not None else ""
        typer.echo(f"Unit {name}: {unit['volume_m3']:,.0f} m3{tonnes}")
    for name, change in summary.get("changes", {}).items():
        typer.echo(f"Since the last build, {name}: {change['state']}, {change['change_m3']:+,.0f} m3")
    if voxels := summary.get("voxels"):
        shape = " x ".join(map(str, voxels["grid"]["shape"]))
        typer.echo(
            f"Voxels: {_counted(voxels['realizations'], 'realization')} of {shape}, {len(voxels['classes'])} classes"
        )
    typer.echo(f"Written to {out}. Open {out / 'report.html'} first.")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
