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
    from graben import api

    out = out or project.parent / "out"
    with executing(scheduler) as executor, watching() as monitor:
        model = api.build(project, out, monitor=monitor, executor=executor)
    summary = model.summary()
    for name, horizon in summary["horizons"].items():
        typer.echo(
            f"Horizon {name}: {horizon['picks_used']:,} picks, {len(horizon['faults'])} faults, "
            f"{horizon['triangles']:,} triangles"
        )
    for name, unit in summary["units"].items():
        tonnes = f", {unit['tonnes']:,.0f} t" if unit.get("tonnes") is not None else ""
        typer.echo(f"Unit {name}: {unit['volume_m3']:,.0f} m3{tonnes}")
    for name, change in summary.get("changes", {}).items():
        typer.echo(f"Since the last build, {name}: {change['state']}, {change['change_m3']:+,.0f} m3")
    if voxels := summary.get("voxels"):
        shape = " x ".join(map(str, voxels["grid"]["shape"]))
        typer.echo(f"Voxels: {voxels['realizations']} realizations of {shape}, {len(voxels['classes'])} classes")
    typer.echo(f"Written to {out}. Open {out / 'report.html'} first.")
