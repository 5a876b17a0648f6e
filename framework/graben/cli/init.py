"""`graben init`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer


def init(
    files: Annotated[list[Path], typer.Argument(metavar="FILES...", help="Data files, or folders of them.")],
    out: Annotated[Path, typer.Option(help="The project file to write.")] = Path("project.toml"),
) -> None:
    """Draft a commented project file from data files."""
    from graben.cli.check import show_findings
    from graben.cli.drafting import draft_project
    from graben_interfaces import InputError

    out = out / "project.toml" if out.is_dir() else out
    if out.exists():
        raise InputError(f"{out} exists, and is left as it is. Name another file with --out, or remove it.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        draft = draft_project(files, out.parent)
        with out.open("x", encoding="utf-8") as stream:
            stream.write(draft.text)
    except OSError as error:
        raise InputError(f"{out} cannot be written ({error.strerror}). Name another file with --out.") from None
    for line in draft.notes:
        typer.echo(line)
    show_findings(out)
    typer.echo(f'Wrote {out}. Read the lines marked CHECK, then run "graben build {out}".')
