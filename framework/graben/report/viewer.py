"""The 3D view with its toggles, its slider and its viewpoints. page.js makes them work."""

from __future__ import annotations

import json
from dataclasses import dataclass
from html import escape

from graben.report.page import Plot
from graben.report.scene import CAMERAS, FACTORS, Scene, Toggle


@dataclass(frozen=True)
class Viewer:
    """The block that holds a scene and its controls."""

    scene: Scene
    packed: bool = False

    def html(self) -> str:
        factor = self.scene.exaggeration
        slider = (
            f"<fieldset><legend>Vertical exaggeration <output>×{factor:g}</output></legend>"
            f'<input type="range" min="0" max="{len(FACTORS) - 1}" value="{FACTORS.index(factor)}" autocomplete="off" '
            f'aria-label="Vertical exaggeration" data-factors="{json.dumps(FACTORS)}"></fieldset>'
        )
        views = " ".join(
            f'<button data-camera="{escape(json.dumps(camera))}">{name}</button>' for name, camera in CAMERAS.items()
        )
        groups = sorted({toggle.group for toggle in self.scene.toggles})
        toggles = "".join(_group(name, [one for one in self.scene.toggles if one.group == name]) for name in groups)
        plot = Plot(
            self.scene.chart,
            "Drag to turn, and with the right button to move. After a click, the wheel zooms.",
            self.packed,
        ).html()
        return (
            f'<div class="viewer">{plot}<div class="controls">{slider}'
            f"<fieldset><legend>View from</legend>{views}</fieldset>{toggles}</div></div>"
        )


def _group(name: str, toggles: list[Toggle]) -> str:
    boxes = "".join(
        f'<label><input type="checkbox" autocomplete="off" data-key="{escape(one.key)}"{" checked" if one.on else ""}>'
        f'<i style="background:{escape(one.colour)}"></i>{escape(one.label)}</label>'
        for one in toggles
    )
    every = '<button data-tick="all">All</button> <button data-tick="none">None</button>' if len(toggles) > 3 else ""
    return f"<fieldset><legend>{name}</legend>{boxes}{every}</fieldset>"
