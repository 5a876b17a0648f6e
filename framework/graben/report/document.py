"""What the report holds, and in which order."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from graben.report.layers import layers_of
from graben.report.maps import field_map
from graben.report.page import Plot, Tabs, Warnings, page

if TYPE_CHECKING:
    from graben.model import Model


def write_report(model: Model, folder: Path) -> None:
    layers = layers_of(model)
    maps = Tabs("layer", {one.name: [Plot(field_map(one.fields[0], one.network))] for one in layers})
    chapters = {"Warnings": [Warnings(model.warnings)] if model.warnings else [], "Maps": [maps] if layers else []}
    (folder / "report.html").write_bytes(b"".join(page("Model report", [], chapters)))
