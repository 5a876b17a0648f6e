"""Finding a source's files, and the reader for each."""

from __future__ import annotations

import glob
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar, cast

from graben.io.inputs.fields import plain
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import GrabenError, InputError, PluginError, suggest
from graben_interfaces.reader import MAX_FILE_BYTES, InputFile, Raster, RasterReader, Reader, TableReader

R = TypeVar("R", bound=Reader)

_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg", ".sbn", ".sbx", ".qix", ".qmd", ".xml", ".md", ".toml", ".db", ".ini")


def input_paths(folder: Path, name: str) -> list[Path]:
    """The files that a name stands for: itself, a folder's files, or the matches of a pattern, in natural order."""
    relative = Path(name.strip().replace("\\", "/"))
    try:
        path = _as_on_disk(folder / relative)
        if path.is_file():
            return [path]
        found = path.iterdir() if path.is_dir() else (folder / m for m in glob.glob(str(relative), root_dir=folder))  # noqa: PTH207
        files = [p for p in found if is_data_file(p)]
        beside = [p.name for p in path.parent.iterdir()] if not files and path.parent.is_dir() else []
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be opened ({error}). Check the path.") from None
    if files:
        return sorted(files, key=lambda p: [s.zfill(20) if s.isdigit() else s for s in re.split(r"(\d+)", str(p))])
    if re.match(r"[A-Za-z]:[\\/]", name) and not relative.is_absolute():
        raise InputError(f"{name} is a path on a Windows drive. Give it relative to the project file.")
    hint = suggest(path.name, beside) if beside else "Paths start in the project file's folder."
    raise InputError(f"{name}: there is no such file in {path.parent}. {hint}")


def is_data_file(path: Path) -> bool:
    """Whether a file in a folder counts as an input, and is not hidden or the companion of another."""
    return path.is_file() and path.suffix.lower() not in _COMPANIONS and path.name[0] not in ".~"


def _as_on_disk(path: Path) -> Path:
    """A project from Windows or macOS may spell a name in another case, or encode its accents otherwise."""
    if path.exists() or path.parent == path:
        return path
    parent = _as_on_disk(path.parent)
    alike = [p for p in parent.iterdir() if plain(p.name) == plain(path.name)] if parent.is_dir() else []
    return alike[0] if len(alike) == 1 else parent / path.name


def input_files(job: Job, source: Source, is_heading: Callable[[str], bool] = lambda text: False) -> list[InputFile]:
    paths = input_paths(job.folder, source.file)
    files = []
    for path in paths:
        alone = len(paths) == 1 and plain(source.file).endswith(plain(path.name))
        label = source.file if alone else Path(path.parent.name, path.name).as_posix()
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(
                f"{label} has {size / 1e9:.1f} GB, over the limit of {MAX_FILE_BYTES / 1e9:.0f} GB. Thin or crop it."
            )
        if not size:
            raise InputError(f"{label} is empty. Export or copy it again.")
        files.append(InputFile(path, label, job.monitor, source.encoding, is_heading, (*source.sheet, *source.layer)))
    return files


def choose_reader(job: Job, source: Source, file: InputFile, base: type[R]) -> R:
    """The reader that the source names, else the best by content and extension. Other text is read as a table."""
    name = source.reader.name if source.reader else _best_reader(job, file, base)
    reader = job.registry.create(Reader, name, source.reader.options if source.reader else None)
    if not isinstance(reader, base):
        needed = "a table" if base is TableReader else "a section's picture"
        raise file.error(f'the reader "{name}" does not give {needed}, which is needed here. Name another.')
    return reader


def _best_reader(job: Job, file: InputFile, base: type[Reader]) -> str:
    scores: dict[str, tuple[bool, bool, bool]] = {}
    extensions: set[str] = set()
    for name in job.registry.names("reader"):
        try:
            reader = cast(type[Reader], job.registry.load("reader", name))
            if not issubclass(reader, base):
                continue
            verdict = reader.recognises(file)
        except OSError:
            raise
        except Exception as error:
            job.monitor.warn(str(error) if isinstance(error, PluginError) else f'The reader "{name}" failed: {error}')
            continue
        extensions.update(reader.extensions)
        by_name = file.path.name.lower().endswith(reader.extensions)
        if verdict or (by_name and verdict is None):
            scores[name] = (bool(verdict), by_name, not reader.__module__.startswith("graben_builtins."))
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise file.error(f'{" and ".join(best)} can each read it. Choose one, as in reader = "{best[0]}".')
    if not best and base is not TableReader:
        raise file.error(f"no reader knows this format. They read {', '.join(sorted(extensions))}.")
    return best[0] if best else "text"


@contextmanager
def reading(file: InputFile) -> Iterator[None]:
    """Turns whatever a damaged file makes a reader or its library raise into a message."""
    try:
        yield
    except GrabenError:
        raise
    except OSError as error:
        raise file.error(f"it cannot be read ({error.strerror or error}). Close it in other programs.") from error
    except Exception as error:
        raise file.error(
            f"it is damaged, or not in the format that it seems to have ({type(error).__name__}: {error}). "
            'Export it again, or name its format with reader = "...".'
        ) from error


def read_raster(job: Job, source: Source) -> Raster:
    """The picture of a section, through any `RasterReader`."""
    first, *others = input_files(job, source)
    if others:
        raise InputError(f"{source.file} stands for {len(others) + 1} files, but a section is one. Name that file.")
    with reading(first):
        return choose_reader(job, source, first, RasterReader).read(first)
