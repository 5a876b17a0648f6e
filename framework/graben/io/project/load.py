"""Reading a project file as people save and type it."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

import pydantic

from graben.core.messages import explain
from graben.io.project.schema import Project
from graben_interfaces import InputError, Monitor
from graben_interfaces.text import decode

MAX_PROJECT_BYTES = 20_000_000

# A quoted text with backslashes that ends like a file's name, or follows a key that takes a path.
_WINDOWS_PATH = re.compile(
    r'"[^"\n]*\\[^"\n]*\.[A-Za-z0-9*]{1,8}"'
    r"|\b(file|points|faults|fault_surfaces|collars|intervals|surveys|samples|orientations|boundary|polygons)"
    r' *= *"[^"\n]*\\[^"\n]*"'
)
_TYPED_BY_INPUT_METHOD = "“”‘’，＝［］｛｝＃．\u3000\u00a0"


def load_project(path: Path, monitor: Monitor | None = None) -> Project:
    """The checked project. An error lists every wrong key, each with the file's name."""
    try:
        return Project.model_validate(read_settings(path, monitor))
    except pydantic.ValidationError as error:
        raise InputError("\n".join(f"{path.name}, {problem}" for problem in explain(error, Project))) from None


def read_settings(path: Path, monitor: Monitor | None = None) -> dict[str, Any]:
    """The file's keys and values, unchecked."""
    try:
        if path.stat().st_size > MAX_PROJECT_BYTES:
            raise InputError(f"{path} is too large for a project file. Name the .toml file, not the data.")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f'There is no project file {path}. "graben init FILES" drafts one from your data.') from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Name the project's .toml file.") from None
    text, remark = decode(data, path.name)
    if remark and monitor:
        monitor.warn(f"{remark} If that is wrong, save it as UTF-8.")
    text = _WINDOWS_PATH.sub(_forward_slashes, text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_message(path.name, text, str(error))) from None
    except RecursionError:
        raise InputError(f"{path.name}: the brackets nest too deeply. Name the project's .toml file.") from None


def _forward_slashes(match: re.Match[str]) -> str:
    """TOML would read the start of "data\\top.csv" as a tab. Escapes of non-ASCII letters stay."""
    return re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})", "/", match[0])


def _syntax_message(name: str, text: str, problem: str) -> str:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", problem)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line = lines[number - 1]
    odd = next((letter for letter in line if letter in _TYPED_BY_INPUT_METHOD), None)
    if odd:
        fix = f"Replace the character {odd!r} by its plain form."
    elif "overwrite" in problem or "twice" in problem:
        fix = "Give each key and each [table] once; repeated tables take double brackets, as in [[horizons]]."
    else:
        fix = 'Write key = value, with text in "straight quotes" and numbers with a decimal point.'
    return f"{name}, line {number}: {problem[: place.start()] if place else problem}: {line.strip()[:80]}. {fix}"
