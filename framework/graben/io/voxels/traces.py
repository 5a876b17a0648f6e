"""Where each section lies in plan."""

from __future__ import annotations

from dataclasses import dataclass, field

from graben.core.boreholes.holes import plain_name
from graben.io.inputs import Field, X, Y, read_table
from graben.io.inputs.fields import ORDER, PART
from graben.io.inputs.lines import split_lines
from graben.io.job import Job
from graben.io.project.sources import Source
from graben.io.project.voxels import SectionSettings
from graben.modelling.voxels.data import checked_trace
from graben_interfaces import Floats, InputError, suggest

SECTION = Field("section", ("section_name", "section_id", "profile", "剖面", "剖面号", "剖面名称"))
_TRACE_NAME = Field(SECTION.key, (*SECTION.aliases, "name", "label", "名称"))


@dataclass(frozen=True)
class Traces:
    """The lines of a file of traces, by name."""

    file: str = ""
    lines: dict[str, list[Floats]] = field(default_factory=dict)

    @classmethod
    def read(cls, job: Job, source: Source | None) -> Traces:
        """A line is named by an attribute, or else by its layer."""
        if source is None:
            return cls()
        table = read_table(job, all_layers(source), (X, Y), (_TRACE_NAME, PART, ORDER))
        xy = table.xy()
        names = (
            table.text(_TRACE_NAME, fill_down=table.parts is None) if table.has(_TRACE_NAME) else table.origin_names()
        )
        lines: dict[str, list[Floats]] = {}
        for rows in split_lines(table, xy, [names]):
            if len(rows) > 1:
                lines.setdefault(str(names[rows[0]]), []).append(xy[rows])
        return cls(source.file, lines)

    def of(self, entry: SectionSettings, name: str, own: Floats | None = None) -> Floats:
        """The trace that the project states, or else the line of that name, or else the `own` one of its file."""
        if entry.start and entry.end:
            return checked_trace([entry.start, entry.end], entry.file)
        if entry.trace:
            return checked_trace(entry.trace, entry.file)
        lines = [line for key, found in self.lines.items() if plain_name(key) == plain_name(name) for line in found]
        if len(lines) > 1:
            raise InputError(f'{self.file}: {len(lines)} lines are named "{name}". Join them into one, or rename them.')
        if lines:
            return checked_trace(lines[0], self.file)
        if own is not None:
            return checked_trace(own, entry.file)
        if self.file:
            raise InputError(
                f'{self.file}: no line is named "{name}", as the section in {entry.file} is. '
                + suggest(name, self.lines)
            )
        raise InputError(
            f"{entry.file} does not say where the section lies. Add start and end, or a trace; or name a file of "
            "traces under [voxels]."
        )


def all_layers(source: Source) -> Source:
    """The source with all of its file's layers, unless it names some."""
    return source if source.layer or source.sheet else source.model_copy(update={"layer": ("*",)})
