"""What the report holds, and in which order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graben.analysis.model import section_through, warnings_beside_audit
from graben.core.boreholes.holes import listed
from graben.core.cache import NO_CACHE, Cache
from graben.core.warning_groups import group_warnings
from graben.report import faults, sections, variograms
from graben.report.audit import audit_blocks
from graben.report.bodies import voxel_parts
from graben.report.layers import Field, Layer, colours_of, layers_of
from graben.report.maps import field_maps
from graben.report.page import FILE_NAME, Block, Folded, Note, Plot, Row, Tabs, Warnings, page
from graben.report.record import record_blocks
from graben.report.rendered import Rendered, geometry_of, with_own_audit
from graben.report.resources import resource_blocks
from graben.report.scene import Part, layer_parts, scene
from graben.report.validation import validation_slots
from graben.report.viewer import Viewer
from graben.report.volumes import ranges_of, volume_blocks
from graben.report.voxels import class_volume_blocks, slice_blocks
from graben.structure.faults.network import given_name
from graben_interfaces.wording import counted, format_number

if TYPE_CHECKING:
    from graben.analysis.model import ModelParts

_WARNINGS_IN_VIEW = 5
_LOG_NOTE = " Holes show their logs. One that lies off the line can differ from the model there by the dip alone."


def write_report(
    model: ModelParts,
    folder: Path,
    fingerprint: str = "",
    results: Mapping[str, Any] | None = None,
    cache: Cache = NO_CACHE,
) -> None:
    """Write report.html into a folder.

    `fingerprint` is that of the build's inputs, and `results` the validation and comparison made from those, by kind.
    """
    geometry = geometry_of(model)
    layers, drawn = cache.remember(["drawings", geometry], lambda: _drawings(geometry, cache))
    alert, validation = validation_slots(fingerprint, results or {})
    chapters: dict[str, Sequence[Block]] = {
        "Audit": audit_blocks(model.audit) if model.audit else [],
        "Warnings": _warnings(warnings_beside_audit(model)),
        "3D view": drawn["view"],
        "Maps": drawn["maps"],
        "Sections": drawn["sections"],
        "Voxels": slice_blocks(model.voxels) if model.voxels else [],
        "Volumes": [
            *_distance_note(model),
            *(volume_blocks(model.seams, colours_of(model), ranges_of(model)) if model.seams else ()),
            *(class_volume_blocks(model.voxels) if model.voxels else ()),
        ],
        "Resources": resource_blocks(model.resources) if model.resources else [],
        "Faults": drawn["faults"],
        "Variograms": drawn["variograms"],
        "Validation": [validation],
        "Methods": record_blocks(model),
    }
    names = [layer.name for layer in layers if not layer.cover] or [layer.name for layer in layers]
    title = f"Model of {listed(names, 5)}" if names else "Voxel model" if model.voxels else "Model"
    with (folder / FILE_NAME).open("wb") as file:
        file.writelines(page(title, _facts(model, layers), alert, chapters))


def _drawings(model: ModelParts, cache: Cache) -> tuple[list[Layer], dict[str, list[Block]]]:
    """Return the layers without their meshes, and the chapters that take long to draw."""
    layers = [with_own_audit(layer) for layer in layers_of(model) if layer.fields]
    fields = sum(len(layer.fields) for layer in layers)
    chapters = {
        "view": _view(model, layers, cache),
        "maps": _by_layer({layer.name: _maps(model, layer, fields, cache) for layer in layers}),
        "sections": _sections(model, layers),
        "faults": _by_layer({layer.name: cache.call(_faults, layer) for layer in layers}),
        "variograms": _by_layer({layer.name: _variograms(layer, layers, cache) for layer in layers}),
    }
    bare = [replace(layer, fields=(), solid=None, audit=None) for layer in layers]
    return bare, {name: [Rendered.of(block) for block in blocks] for name, blocks in chapters.items()}


def _facts(model: ModelParts, layers: Sequence[Layer]) -> list[str]:
    counts = {
        "horizon": len(model.horizons),
        "unit": len(model.seams.units) if model.seams else 0,
        "fault": len({given_name(fault) for layer in layers for fault in layer.network}),
        "hole": len(model.seams.hole_paths) if model.seams else 0,
        "pick": sum(len(horizon.data.picks) for horizon in model.horizons.values()),
        "given section": len(model.voxels.traces) if model.voxels else 0,
        "realization": model.voxels.count if model.voxels else 0,
        "warning": len(model.warnings),
    }
    facts = [counted(count, noun) for noun, count in counts.items() if count]
    facts += ["no warnings"] * (not model.warnings)
    return [*facts, *([model.crs] if model.crs and len(model.crs) < 60 else []), f"Graben {version('graben')}"]


def _warnings(warnings: Sequence[str]) -> list[Block]:
    """Return the first few warnings, with one line for all that are alike, and the whole list folded."""
    groups = group_warnings(warnings)
    if len(groups) == len(warnings) <= _WARNINGS_IN_VIEW + 1:
        return [Warnings(warnings)] if warnings else []
    in_view = groups[:_WARNINGS_IN_VIEW]
    told = {group.text for group in in_view}
    rest = [warning for warning in warnings if warning not in told]
    return [
        Warnings([group.text for group in in_view]),
        Folded(f"{len(rest):,} in full", [Warnings(rest)]),
    ]


def _distance_note(model: ModelParts) -> list[Block]:
    limit = model.settings.get("audit", {}).get("max_distance")
    if not (limit and model.seams):
        return []
    return [Note(f"The units count only within {format_number(limit, 6)} m of their data. Ranges are of whole solids.")]


def _by_layer(panels: Mapping[str, Sequence[Block]]) -> list[Block]:
    filled = {name: blocks for name, blocks in panels.items() if blocks}
    return [Tabs("layer", filled)] if filled else []


def scene_parts(model: ModelParts, layers: Sequence[Layer], cache: Cache = NO_CACHE) -> list[Part]:
    parts = list(layer_parts(layers, model.seams.hole_paths if model.seams else {}, cache))
    return [*parts, *(voxel_parts(model.voxels) if model.voxels else ())]


def _view(model: ModelParts, layers: Sequence[Layer], cache: Cache) -> list[Block]:
    parts = scene_parts(model, layers, cache)
    return [Viewer(scene(parts), packed=not layers)] if parts else []


def _maps(model: ModelParts, layer: Layer, among: int, cache: Cache) -> list[Block]:
    contours = model.settings.get("contours", {})
    intervals = {"elevation": contours.get("interval"), "thickness": contours.get("thickness_interval")}
    maps = zip(layer.fields, cache.call(field_maps, layer, intervals, among), strict=True)
    panels = {field.title: [Plot(chart, _caption(field, layer))] for field, chart in maps}
    return [Tabs("map", panels)]


def _caption(field: Field, layer: Layer) -> str:
    sentences = [f"{field.title} of {layer.name}."]
    if field.kind == "thickness":
        sentences.append("It is measured vertically. Grey is where it is absent.")
    if field.note:
        sentences.append(field.note)
    if len(layer.network):
        sentences.append("A fault's tick points into its hanging wall.")
    if any(fault.kind == "reverse" for fault in layer.network):
        sentences.append("In an overlap the colour is that of the upper sheet.")
    return " ".join(sentences)


def _sections(model: ModelParts, layers: Sequence[Layer]) -> list[Block]:
    if not layers:
        return []
    panels: dict[str, list[Block]] = {}
    base = max(layers, key=lambda layer: len(layer.network))
    for line in sections.section_lines(model, layers):
        section = section_through(model.horizons, model.seams, line.points, line.name, line.corridor, model.audit)
        start, end = (f"{east:,.0f} E, {north:,.0f} N" for east, north in line.points[[0, -1]])
        plot = Plot(
            sections.section_chart(section, colours_of(model), line.exaggeration),
            f"{line.name}: from A at {start} to B at {end}." + _LOG_NOTE * any(hole.beds for hole in section.holes),
        )
        panels[line.name] = [
            Row(
                [
                    plot if section.cuts else Note(f"{line.name} misses the model."),
                    Plot(sections.locator(line.points, base)),
                ],
                inset=True,
            )
        ]
    return [Tabs("section", panels)]


def _faults(layer: Layer) -> list[Block]:
    if not len(layer.network):
        return []
    throws = faults.modelled_throws(layer)
    place = f"the floor of {layer.name}" if layer.solid else layer.name
    graph = Plot(
        faults.network_chart(layer.network),
        f"The fault network on {place}. An arrow leads from a fault to the one that it stops on.",
    )
    profiles = Plot(
        faults.throw_chart(throws), "Throw in the model. Below zero, the walls have moved against the fault's kind."
    )
    plots: list[Block] = [graph, profiles] if len(layer.network) > faults.MANY_FAULTS else [Row([graph, profiles])]
    return [*plots, faults.fault_table(layer.network, throws)]


def _variograms(layer: Layer, layers: Sequence[Layer], cache: Cache) -> list[Block]:
    found = layer.fields[0].found
    shared = "variogram" in found and any(
        one.solid and one.fields[0].found == found for one in layers if one is not layer
    )
    notes = [Note("Several floors follow one reference surface, and the first variogram is that of the reference.")]
    plots = [
        Plot(cache.call(variograms.variogram_chart, field, layer.network), variograms.variogram_caption(field))
        for field in layer.fields
        if variograms.has_variogram(field)
    ]
    return [Row(plots), *(notes if shared and layer.solid else ())] if plots else []
