"""Sections that are drawn as closed polygons or hatches, in distance along the trace and elevation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.settings import PluginChoice
from graben.io.inputs import Field, InputTable, X, Y, read_table
from graben.io.inputs.fields import ORDER, PART
from graben.io.inputs.files import choose_reader, input_files
from graben.io.inputs.lines import split_lines
from graben.io.job import Job
from graben.io.project.voxels import SectionSettings
from graben.io.voxels.traces import SECTION, all_layers
from graben.modelling.voxels.data import NO_DATA, Drawing, trace_length
from graben_interfaces import Floats, InputError, Monitor
from graben_interfaces.reader import RasterReader, TableReader

CLASS = Field(
    "class", ("class_name", "lithology", "lith", "facies", "unit", "formation", "rock", "soil", "code", "岩性", "地层")
)

_SAME_AREA = 1e-3
"""Rings whose areas differ by less than this share are one outline, drawn for the bodies on both sides of it."""
_OVERHANG = 0.02
"""The share of a drawing's length that may lie beyond the ends of its trace without a warning."""


@dataclass(frozen=True)
class Outlines:
    """The closed rings of one section, in metres, each with the label of its class."""

    name: str
    entry: SectionSettings
    rings: list[shapely.Geometry]
    labels: list[str]


def is_drawing(job: Job, entry: SectionSettings) -> bool:
    """Whether the file is one for a reader of lines and polygons, and for no reader of images."""
    file = input_files(job, entry)[0]
    try:
        choose_reader(job, entry, file, RasterReader)
    except InputError:
        return bool(entry.reader) or file.path.name.lower().endswith(
            choose_reader(job, entry, file, TableReader).extensions
        )
    return False


def read_outlines(job: Job, entry: SectionSettings) -> list[Outlines]:
    """The sections of an entry: one for each file, for each layer with a class attribute, or for each name in one."""
    if entry.bottom is not None or entry.top is not None or entry.legend or entry.nodata:
        raise InputError(
            f"{entry.file} is a drawing, so bottom, top, legend and nodata do not apply. Its y is the elevation; move "
            "or scale it with origin and exaggeration, and choose polygons with layer, where or exclude."
        )
    files, found = input_files(job, entry), []
    for file in files:
        source = entry if len(files) == 1 else entry.model_copy(update={"file": str(file.path.resolve())})
        if not source.reader and file.path.suffix.lower() == ".dxf":
            source = source.model_copy(update={"reader": PluginChoice.model_validate({"name": "dxf", "hatches": True})})
        table = read_table(job, all_layers(source), (X, Y), (CLASS, SECTION, PART, ORDER))
        found += _outlines_in(table, entry, file.path.stem)
    if len(found) > 1 and (entry.name or entry.start or entry.trace):
        raise InputError(
            f"{entry.file} holds {len(found)} sections, which cannot share a name or a trace. Place them with a file "
            "of traces under [voxels], or choose one with layer or where."
        )
    return found


def _outlines_in(table: InputTable, entry: SectionSettings, stem: str) -> list[Outlines]:
    headings = table.require(X), table.require(Y)
    xy = np.column_stack([table.values(heading) for heading in headings]) - (entry.origin or (0, 0))
    xy *= np.array([table.metres_per_unit(heading) for heading in headings]) / (1, entry.exaggeration or 1)
    layers = np.array([origin.sheet or stem for origin in table.origins])[table.origin]
    by_layer = not table.has(CLASS) and (len(table.origins) > 1 or layers[0] != stem)
    labels = layers if by_layer else table.text(CLASS, fill_down=table.parts is None)
    names = np.full(len(table), stem) if by_layer or not (len(table.origins) > 1 or entry.layer) else layers
    if table.has(SECTION):
        names = table.text(SECTION, fill_down=table.parts is None)
    sections: dict[str, Outlines] = {}
    unclosed, unnamed = [], []
    # AutoCAD's default layer holds frames and axes, and is a class only among other numbers.
    no_class = {"", "0"} if by_layer and not all(label.isdecimal() for label in set(layers)) else {""}
    for rows in split_lines(table, xy, [names, labels]):
        name, label = str(names[rows[0]]), str(labels[rows[0]])
        if len(rows) < 3:
            continue
        if table.parts is not None and (xy[rows[0]] != xy[rows[-1]]).any():
            unclosed.append(rows[0])
        elif label in no_class:
            unnamed.append(rows[0])
        elif not (ring := _enclosed(xy[rows])).is_empty:
            section = sections.setdefault(name, Outlines(entry.name or name, entry, [], []))
            section.rings.append(ring)
            section.labels.append(label)
    if not sections:
        raise InputError(
            f"{table.label} holds no closed polygon or hatch with a class. Close the outlines of the bodies."
        )
    table.warn_of_rows(unclosed, "this line is not closed, so it is no body of the section. If it is one, close it.")
    table.warn_of_rows(
        unnamed, "this polygon has no class, and is not used. Give it one, or put it on a class's layer."
    )
    return list(sections.values())


def _enclosed(corners: Floats) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(corners), method="structure", keep_collapsed=False)


def make_drawing(outlines: Outlines, codes: Mapping[str, int], trace: Floats, monitor: Monitor) -> Drawing:
    """The section with the rings whose label has a code, the smaller drawn over the larger."""
    rows = [row for row, label in enumerate(outlines.labels) if codes[label] != NO_DATA]
    rows.sort(key=lambda row: -outlines.rings[row].area)
    polygons, own = _with_islands([outlines.rings[row] for row in rows], [codes[outlines.labels[row]] for row in rows])
    start, _, end, _ = shapely.total_bounds(polygons)
    length = trace_length(trace)
    beyond = max(-start, 0) + max(end - length, 0)
    if beyond > _OVERHANG * (end - start):
        found = (
            f"section {outlines.name} is drawn from {start:,.0f} to {end:,.0f} m, and its trace is {length:,.0f} m long"
        )
        fix = "Its x must be the distance along the trace: check its origin and length_unit"
        if start >= length or end <= 0:
            raise InputError(f"{found}. {fix}.")
        monitor.warn(f"{found}, so a part is not used. {fix}.")
    return Drawing(polygons, np.array(own, np.int32), trace, outlines.name)


def _with_islands(rings: Sequence[shapely.Geometry], codes: Sequence[int]) -> tuple[list[shapely.Geometry], list[int]]:
    """Polygons from rings of falling area. A ring that lies directly inside one of its own class is a hole in it."""
    areas, tree = shapely.area(rings), shapely.STRtree(rings)
    polygons: dict[int, shapely.Geometry] = {}
    for row, ring in enumerate(rings):
        around = tree.query(ring, predicate="covered_by")
        around = around[areas[around] > areas[row] * (1 + _SAME_AREA)]
        closest = around[areas[around] <= areas[around].min(initial=np.inf) * (1 + _SAME_AREA)]
        if hosts := [host for host in closest if host in polygons and codes[host] == codes[row]]:
            polygons.update({host: polygons[host].difference(ring) for host in hosts})
        else:
            polygons[row] = ring
    kept = [row for row, polygon in polygons.items() if not polygon.is_empty]
    return [polygons[row] for row in kept], [codes[row] for row in kept]
