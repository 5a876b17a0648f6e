"""Runs the benchmarks in this folder, one process each, and prints one table of Graben's cost over the peer's."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent))
from support.benchmarks import ROWS  # noqa: E402

SCRIPTS = {path.stem: path for path in sorted(HERE.glob("*.py")) if path.stem != "run"}


def chosen_scripts(parts):
    """A part is a script's name, or what comes before its underscore."""
    matches = {part: [name for name in SCRIPTS if f"{name}_".startswith(f"{part}_")] for part in parts}
    if unknown := [part for part, names in matches.items() if not names]:
        sys.exit(f"There is no part {', '.join(unknown)}. Known: {', '.join(SCRIPTS)}.")
    return list(dict.fromkeys(name for names in matches.values() for name in names)) or list(SCRIPTS)


def run(name, variables):
    """Whether the script succeeded, and the rows that it recorded. What it prints goes to the standard error."""
    print(f"== {name}", file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        rows = Path(scratch, "rows")
        rows.touch()
        environment = {**os.environ, **variables, ROWS: str(rows)}
        status = subprocess.call([sys.executable, SCRIPTS[name]], env=environment, stdout=sys.stderr)
        return status == 0, [json.loads(line) for line in rows.read_text(encoding="utf-8").splitlines()]


def figure(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def table(rows):
    """In Markdown."""
    lines = [("Part", "Task", "Graben", "Against", "Its figure", "Ratio")]
    for part, task, ours, against, theirs, unit in rows:
        ratio = figure(ours / theirs) if theirs else "-"
        lines.append((part, task, f"{figure(ours)} {unit}", against, f"{figure(theirs)} {unit}", ratio))
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"By default all of: {', '.join(SCRIPTS)}. Or a prefix, such as build."
    )
    parser.add_argument("--small", action="store_true", help="Small sizes, to see that the scripts work.")
    parser.add_argument("--peer-python", help="The Python of an environment with LoopStructural, if not this one.")
    arguments = parser.parse_args()
    variables = {"GRABEN_BENCHMARK_SMALL": "1" * arguments.small, "GRABEN_PEER_PYTHON": arguments.peer_python or ""}
    results = {name: run(name, variables) for name in chosen_scripts(arguments.parts)}

    print(table([name.partition("_")[0], *row] for name, (_, rows) in results.items() for row in rows))
    print(f"\nA ratio below 1 is in Graben's favour. {os.cpu_count()} cores{', small sizes' * arguments.small}.")
    if silent := [name for name, (succeeded, rows) in results.items() if succeeded and not rows]:
        print(f"No rows from {', '.join(silent)}; see the output above.")
    if failed := [name for name, (succeeded, _) in results.items() if not succeeded]:
        sys.exit(f"Failed: {', '.join(failed)}; see the output above.")


if __name__ == "__main__":
    main()
