"""validation.json and comparison.json in the output folder, each tied to the inputs that it was made from."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from graben.analysis.validation.results import FORMAT_VERSION
from graben.io.inputs.files import input_paths
from graben.io.job import Job
from graben.io.project.sources import sources_in
from graben_interfaces import GrabenError, InputError

_KINDS = ("validation", "comparison")
# These tables cannot change a cross-validation.
_DOWNSTREAM = {"output", "contours", "cross_sections", "predicted_logs", "block_model", "uncertainty"}
_SIDECARS = {".shp": (".dbf", ".prj", ".cpg")}


def fingerprint(job: Job) -> str:
    """A digest of Graben's version, the project's settings and the bytes of its input files."""
    settings = job.project.model_dump(mode="json", exclude=_DOWNSTREAM)
    digest = hashlib.sha256(json.dumps([version("graben"), settings], sort_keys=True).encode())
    for name in sorted({source.file for source in sources_in(job.project)}):
        for path in input_paths(job.folder, name):
            beside = (path.with_suffix(suffix) for suffix in _SIDECARS.get(path.suffix.lower(), ()))
            for part in (path, *filter(Path.is_file, beside)):
                digest.update(part.name.encode(errors="backslashreplace") + _digest(part))
    return digest.hexdigest()


def _digest(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Close programs that have it open.") from None


def current_results(out: Path | None, fingerprint: str) -> dict[str, Any]:
    """The contents of validation.json and comparison.json by kind, if they were made from these very inputs."""
    found = {kind: _read(out, kind) for kind in _KINDS} if out else {}
    return {
        kind: stored
        for kind, stored in found.items()
        if stored and (stored.get("format_version"), stored.get("fingerprint")) == (FORMAT_VERSION, fingerprint)
    }


def check_place(out: Path, kind: str) -> None:
    """Refuse to replace a file that Graben did not write."""
    if (out / f"{kind}.json").exists() and _read(out, kind) is None:
        raise GrabenError(
            f"{out / f'{kind}.json'} was not written by Graben, and would be overwritten. Move it, or choose another "
            "output folder."
        )


def store(out: Path, kind: str, fingerprint: str, results: Mapping[str, Any]) -> None:
    """The caller holds the folder's lock."""
    check_place(out, kind)
    header = {"format": f"graben-{kind}", "graben_version": version("graben"), "fingerprint": fingerprint}
    draft = out / f".{kind}.json.new"
    try:
        draft.write_text(json.dumps({**header, **results}, ensure_ascii=False, indent=1) + "\n", encoding="utf-8")
        draft.replace(out / f"{kind}.json")
    finally:
        draft.unlink(missing_ok=True)


def _read(out: Path, kind: str) -> dict[str, Any] | None:
    try:
        stored = json.loads((out / f"{kind}.json").read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return None
    return stored if isinstance(stored, dict) and stored.get("format") == f"graben-{kind}" else None
