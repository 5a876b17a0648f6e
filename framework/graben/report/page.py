"""The blocks that a report is made of, and their HTML. Every string that comes in is text, and is escaped here."""

from __future__ import annotations

import zlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol

from graben.report.charts import Chart
from graben_interfaces import Floats, GrabenError

# The page may run its own scripts and fetch nothing. Plotly's WebGL code compiles functions as it goes.
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
_MOST_BUTTONS = 14
_ROWS_IN_VIEW = 20
FILE_NAME = "report.html"


class Block(Protocol):
    """Anything that a chapter can hold."""

    def html(self) -> str: ...


@dataclass(frozen=True)
class Note:
    """A paragraph in small print."""

    text: str

    def html(self) -> str:
        return f'<p class="note">{escape(self.text)}</p>'


@dataclass(frozen=True)
class Plot:
    """A chart with its caption. Its data are deflated if `packed`, which pays for classes and not for measurements."""

    chart: Chart
    caption: str = ""
    packed: bool = False

    def html(self) -> str:
        data, kind = self.chart.json(), "application/json"
        if self.packed:
            data, kind = b64encode(zlib.compress(data.encode(errors="replace"), 3)).decode(), "application/zlib"
        caption = f"<figcaption>{escape(self.caption)}</figcaption>" if self.caption else ""
        height = self.chart.spec()["layout"]["height"]
        return (
            f'<figure><div class="chart" style="min-height:{height}px"></div>'
            f'<script type="{kind}">{data}</script>{caption}</figure>'
        )


@dataclass(frozen=True)
class Listing:
    """A table. Its first `words` columns hold text, and the others figures. An empty column is left out."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | Block]]
    words: int = 1

    def html(self) -> str:
        columns = [k for k in range(len(self.headings)) if any(row[k] for row in self.rows)]
        head = self._row(self.headings, columns, "th")
        body = "".join(self._row(row, columns, "td") for row in self.rows)
        title = f"<h3>{escape(self.title)}</h3>" if self.title else ""
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        if len(self.rows) <= _ROWS_IN_VIEW:
            return f'<div class="listing">{title}{table}</div>'
        count = Note(f"{len(self.rows):,} rows. Scroll the table for the rest.").html()
        return f'<div class="listing">{title}<div class="scroll">{table}</div>{count}</div>'

    def _row(self, cells: Sequence[str | Block], columns: Sequence[int], tag: str) -> str:
        starts = (f"<{tag}>" if k < self.words else f'<{tag} class="number">' for k in columns)
        contents = (escape(cell) if isinstance(cell, str) else cell.html() for cell in (cells[k] for k in columns))
        return f"<tr>{''.join(f'{start}{cell}</{tag}>' for start, cell in zip(starts, contents, strict=True))}</tr>"


@dataclass(frozen=True, eq=False)
class Sparkline:
    """A profile small enough for a table's cell. x runs from 0 to 1, and y from -1 to 1."""

    x: Floats
    y: Floats

    def html(self) -> str:
        base = 20 / (1 - min(self.y.min(), 0))
        points = " ".join(f"{120 * x:.1f},{base * (1 - y):.1f}" for x, y in zip(self.x, self.y, strict=True))
        return (
            f'<svg class="spark" viewBox="0 -1 120 22"><polygon points="0,{base:.1f} {points} 120,{base:.1f}"/></svg>'
        )


@dataclass(frozen=True)
class Row:
    """Blocks side by side, where the window is wide enough. With `inset`, the second is narrow."""

    blocks: Sequence[Block]
    inset: bool = False

    def html(self) -> str:
        return f'<div class="{"inset" if self.inset else "row"}">{_all(self.blocks)}</div>'


@dataclass(frozen=True)
class Tabs:
    """One of several panels at a time. Tabs of the same `family` follow one another's choice."""

    family: str
    panels: Mapping[str, Sequence[Block]]

    def html(self) -> str:
        if len(self.panels) < 2:
            return "".join(_all(blocks) for blocks in self.panels.values())
        labels = [escape(label) for label in self.panels]
        if len(labels) > _MOST_BUTTONS:
            choice = f'<select aria-label="{self.family}">{"".join(f"<option>{x}</option>" for x in labels)}</select>'
        else:
            choice = "".join(f'<button aria-pressed="{str(not n).lower()}">{x}</button>' for n, x in enumerate(labels))
        panels = "".join(
            f'<div class="panel"{" hidden" if n else ""}>{_all(blocks)}</div>'
            for n, blocks in enumerate(self.panels.values())
        )
        return f'<div class="tabs" data-family="{self.family}"><div class="choice">{choice}</div>{panels}</div>'


@dataclass(frozen=True)
class Folded:
    """Blocks that open on a click."""

    title: str
    blocks: Sequence[Block]

    def html(self) -> str:
        return f"<details><summary>{escape(self.title)}</summary>{_all(self.blocks)}</details>"


@dataclass(frozen=True)
class Warnings:
    """A list of warnings, each on a coloured strip."""

    texts: Sequence[str]

    def html(self) -> str:
        return f'<ul class="warnings">{"".join(f"<li>{escape(text)}</li>" for text in self.texts)}</ul>'


@dataclass(frozen=True)
class Slot:
    """Blocks that can be replaced in the written file. No text can pose as the marks, since all of it is escaped."""

    name: str
    blocks: Sequence[Block]

    def html(self) -> str:
        return f"<!-- {escape(self.name)} -->{_all(self.blocks)}<!-- end -->"

    def put_into(self, contents: bytes) -> bytes | None:
        """Return a written report with this slot renewed; None if it has no slot of this name."""
        before, _, rest = contents.partition(f"<!-- {escape(self.name)} -->".encode())
        _, found, after = rest.partition(b"<!-- end -->")
        return before + self.html().encode(errors="replace") + after if found else None


def page(title: str, facts: Sequence[str], alert: Block, chapters: Mapping[str, Sequence[Block]]) -> list[bytes]:
    """Return the file, in pieces. A chapter without blocks is left out."""
    shown = {name: name.lower().replace(" ", "-") for name, blocks in chapters.items() if blocks}
    links = "".join(f'<a href="#{anchor}">{name}</a>' for name, anchor in shown.items())
    body = "\n".join(
        f'<section id="{anchor}"><h2>{name}</h2>{_all(chapters[name])}</section>' for name, anchor in shown.items()
    )
    style, script = (files("graben.report").joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    start = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title)}</title><style>{style}</style></head>\n<body>"
        f"<header><h1>{escape(title)}</h1><p>{escape(' · '.join(facts))}</p></header><nav><div>{links}</div></nav>\n"
        f"<main>{alert.html()}{body}</main><noscript>The figures need JavaScript.</noscript>\n<script>"
    )
    end = f"</script>\n<script>{script}</script></body></html>\n"
    return [start.encode(errors="replace"), _plotly_script(), end.encode()]


def _all(blocks: Sequence[Block]) -> str:
    return "".join(block.html() for block in blocks)


def _plotly_script() -> bytes:
    """Return plotly.js. It is found without importing the package, which would cost more than the report."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise GrabenError("The report needs the package plotly. Install it with: pip install plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_bytes()
