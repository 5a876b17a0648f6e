"""`graben build`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from graben.cli.console import echo_warnings, showing_progress
from graben.cli.scheduler import Scheduler, executing

if TYPE_CHECKING:
    from graben.workflow.model import Model

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's .toml file.")]


def build(
    project: ProjectFile,
    out: Annotated[Path | None, typer.Option(help='The output folder; by default "out" beside the project.')] = None,
    scheduler: Scheduler = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 1 if the model fails its audit.")] = False,
    watch: Annotated[bool, typer.Option("--watch", help="Build again whenever an input is saved.")] = False,
    fresh: Annotated[bool, typer.Option("--fresh", help="Use nothing of the last build.")] = False,
) -> None:
    """Build a project's horizons, solids and voxel models, and audit them."""
    from graben.workflow import api

    out = out or project.parent / "out"

    def build_once() -> Model:
        with executing(scheduler) as executor, showing_progress() as monitor:
            model = api.build(project, out, monitor=monitor, executor=executor, fresh=fresh)
        echo_outcome(model, out)
        return model

    if watch:
        from graben.cli.watch import keep_building

        keep_building(build_once, project, out)
    elif (audit := build_once().audit) and strict and not audit.passed:
        raise typer.Exit(1)


def echo_outcome(model: Model, out: Path) -> None:
    """Print the audit's verdict, then the warnings, and then what was built."""
    from graben.analysis.model import warnings_beside_audit

    if model.audit:
        typer.echo(model.audit.verdict)
        for finding in model.audit.of_severity("failure", "caution"):
            typer.echo(f"  {finding.severity.capitalize()}: {finding.message}")
    echo_warnings(warnings_beside_audit(model))
    _echo_contents(model)
    typer.echo(f"Written to {out}. Open {out / 'report.html'} first.")


def _echo_contents(model: Model) -> None:
    from graben_interfaces.wording import counted

    summary = model.summary()
    for name, horizon in summary["horizons"].items():
        counts = {"pick": horizon["picks_used"], "fault": len(horizon["faults"]), "triangle": horizon["triangles"]}
        typer.echo(f"Horizon {name}: " + ", ".join(counted(count, noun) for noun, count in counts.items()))
    for name, unit in summary["units"].items():
        tonnes = f", {unit['tonnes']:,.0f} t" if unit.get("tonnes") is not None else ""
        typer.echo(f"Unit {name}: {unit['volume_m3']:,.0f} m3{tonnes}{_distance_limit(model)}")
    for name, seam in summary.get("resources", {}).items():
        typer.echo(f"Resource of {name}: {seam['tonnes']:,} t, of {seam['in_place']['tonnes']:,} t in place")
    for name, change in summary.get("changes", {}).items():
        typer.echo(f"Since the last build, {name}: {change['state']}, {change['change_m3']:+,.0f} m3")
    if voxels := summary.get("voxels"):
        shape = " x ".join(map(str, voxels["grid"]["shape"]))
        realizations = counted(voxels["realizations"], "realization")
        typer.echo(f"Voxels: {realizations} of {shape}, {len(voxels['classes'])} classes")


def _distance_limit(model: Model) -> str:
    from graben_interfaces.wording import format_number

    limit = model.settings.get("audit", {}).get("max_distance")
    return f" within {format_number(limit, 6)} m of its data" if limit else ""
