"""The diagrams of the page of concepts. Each shows what Graben itself makes of a small generated input."""

from __future__ import annotations

import tomllib
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import graben
from graben_interfaces import HANGING, FaultNetwork, TrendFunction

ROOT = Path(__file__).resolve().parents[2]
HANGING_COLOUR, FOOT_COLOUR, FAULT_COLOUR = "#d9822b", "#2b6ca3", "#c62828"
ADMITTED_COLOUR = "#2e7d32"
DIMENSION = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
CENTRED = {"ha": "center", "va": "center"}


def _panels(count: int, height: float) -> tuple[Figure, list[Axes]]:
    figure = Figure((9, height), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def _stepped_horizon(kind: str, picks_in_plan: list[tuple[float, float, int]]) -> graben.Horizon:
    """Return two level walls, with cut-off lines at eastings 400 and 600. A pick is x, y and its wall."""
    hanging_x, foot_x, hanging_z = (600, 400, -200) if kind == "normal" else (400, 600, 200)
    lines = [
        graben.FaultLine("F1", np.array([[x, 0, z], [x, 600, z]]), kind=kind, wall=wall)
        for wall, x, z in (("hanging", hanging_x, hanging_z), ("foot", foot_x, 0))
    ]
    picks = [(x, y, hanging_z if wall == HANGING else 0) for x, y, wall in picks_in_plan]
    return graben.model_horizon(picks, lines, interpolator="kriging", extent=(0, 0, 1000, 600), cell=200)


def _draw_cutoffs(axes: Axes, network: FaultNetwork) -> None:
    for fault in network:
        axes.fill(*np.vstack([fault.hanging, fault.foot[::-1]])[:, :2].T, color="0.92")
        axes.plot(*fault.hanging[:, :2].T, color=HANGING_COLOUR)
        axes.plot(*fault.foot[:, :2].T, color=FOOT_COLOUR)
    axes.set(xticks=[], yticks=[], aspect=1)


def walls() -> Figure:
    """Return sections across a normal and a reverse fault, with the number of sheets under each stretch."""
    figure, panels = _panels(2, height=3.1)
    for axes, kind, between in zip(panels, ("normal", "reverse"), ("gap", "overlap"), strict=True):
        horizon = _stepped_horizon(kind, [(100, 100, -1), (100, 500, -1), (900, 100, 1), (900, 500, 1)])
        (fault,) = horizon.network
        hanging, foot = (np.nanmean(line[:, ::2], axis=0) for line in (fault.hanging, fault.foot))
        top, bottom = max(hanging[1], foot[1]), min(hanging[1], foot[1])
        axes.axvspan(400, 600, color="0.92")
        axes.plot(*np.transpose([foot + share * (hanging - foot) for share in (-0.4, 1.4)]), color=FAULT_COLOUR)
        axes.plot([0, foot[0]], [foot[1]] * 2, color=FOOT_COLOUR, linewidth=4, solid_capstyle="butt")
        axes.plot([hanging[0], 1000], [hanging[1]] * 2, color=HANGING_COLOUR, linewidth=4, solid_capstyle="butt")
        axes.plot(*np.transpose([foot, hanging]), "o", color="black", markerfacecolor="white")
        axes.text(100, foot[1] + 25, "footwall", color=FOOT_COLOUR, ha="center")
        axes.text(860, hanging[1] + 25, "hanging wall", color=HANGING_COLOUR, ha="center")
        axes.annotate("cut-off", (400, top), (210, top + 75), arrowprops={"arrowstyle": "-", "shrinkB": 5})
        axes.hlines([top, bottom], 600, 710, colors="0.5", linewidth=0.6)
        axes.annotate("", (690, top), (690, bottom), arrowprops=DIMENSION)
        axes.text(705, (top + bottom) / 2, "throw", va="center")
        axes.annotate("", (400, top + 70), (600, top + 70), arrowprops=DIMENSION)
        axes.text(500, top + 90, "heave", ha="center")
        axes.text(500, bottom - 85, between, style="italic", **CENTRED)
        for x in (200, 500, 800):
            sheets = len(horizon.elevations([x, 300])[0])
            axes.text(x, bottom - 140, f"{sheets} sheet{'' if sheets == 1 else 's'}", **CENTRED)
        axes.set(xlim=(0, 1000), ylim=(bottom - 180, top + 160), aspect=1, title=f"A {kind} fault, in section")
        axes.axis("off")
    return figure


def truncations() -> Figure:
    """Return three faults in plan, with each end named as Graben detects it."""
    traces = {
        "F1": [(-50, 120), (600, 170), (1250, 130)],
        "F2": [(380, 160), (470, 330), (500, 540)],
        "F3": [(480, 335), (750, 370), (1000, 470)],
    }
    faults = [
        graben.FaultLine(name, np.array(trace, float), kind="normal", throw=25, dip=45, dip_direction=150, age=age)
        for age, (name, trace) in enumerate(traces.items())
    ]
    picks = [(x, y, 0) for x in (50, 1150) for y in (30, 570)]
    settings = {"*": {"tolerance": 25}}
    network = graben.model_horizon(picks, faults, fault_settings=settings, extent=(0, 0, 1200, 600), cell=60).network
    figure, (axes,) = _panels(1, height=3.6)
    _draw_cutoffs(axes, network)
    for fault in network:
        inside = fault.trace[(fault.trace[:, 0] >= 0) & (fault.trace[:, 0] <= 1200)]
        middle = shapely.LineString(inside).interpolate(0.78, normalized=True).coords[0]
        axes.annotate(fault.name, middle, (-24, 10), textcoords="offset points", weight="bold")
        for end, place in zip(fault.ends, inside[[0, -1]], strict=True):
            label = f"truncated: stops on {network[end.host].name}" if end.kind == "truncated" else end.kind
            shift = (-60 if place[0] > 1100 else 20, -30 if end.kind != "tip" else 5)
            axes.annotate(label, place, shift, textcoords="offset points", arrowprops={"arrowstyle": "->"})
    axes.legend(axes.lines[:2], ["hanging-wall cut-off", "footwall cut-off"], loc="upper left", frameon=False)
    axes.set(xlim=(0, 1200), ylim=(0, 600))
    return figure


def trends() -> Figure:
    """Return the profiles of the built-in trend functions, across the fault and along it."""
    choices = {
        "step": ("step", {}),
        "hermite": ("hermite", {}),
        "hermite, start_slope = -2": ("hermite", {"start_slope": -2}),
    }
    figure, (across, along) = _panels(2, height=3)
    distance, registry = np.linspace(0, 1, 30), graben.Registry.installed()
    for (label, (name, options)), colour in zip(choices.items(), ("0.5", "C0", "C3"), strict=True):
        trend = registry.create(TrendFunction, name, options)
        style = {"color": colour, "linestyle": "dashed" if options else "solid"}
        across.plot(-distance, trend.across(distance, -HANGING) / 2, **style)
        across.plot(distance, -trend.across(distance, HANGING) / 2, **style)
        along.plot(np.r_[-distance[::-1], distance], trend.along(np.r_[distance[::-1], distance]), label=label, **style)
    across.vlines(0, -0.5, 0.5, colors="black", linewidth=0.8)
    across.set_xticks([-1, 0, 1], ["edge, in the footwall", "fault", "edge, in the hanging wall"])
    across.set(title="Across a normal fault", ylabel="Displacement / throw")
    along.set_xticks([-1, 0, 1], ["tip", "centre", "tip"])
    along.set(title="Along it", ylabel="Throw / largest throw")
    along.legend(frameon=False, loc="lower center", fontsize=9)
    return figure


def seed_filter() -> Figure:
    """Return the verdicts of the filter "fault-polygon", each with its rule, for three sites."""
    beside = [(130, 480, -1), (150, 110, -1), (860, 470, 1), (820, 130, 1)]
    cases = [
        ("Beside a gap", "normal", beside, (280, 300), 0),
        ("On a thrust's upper sheet", "reverse", [*beside, (530, 520, -1), (460, 80, 1)], (500, 300), 1),
        ("On its lower sheet", "reverse", [*beside, (530, 520, -1), (460, 80, 1)], (500, 300), 0),
    ]
    figure, panels = _panels(3, height=2.3)
    for axes, (title, kind, picks, site, sheet) in zip(panels, cases, strict=True):
        horizon = _stepped_horizon(kind, picks)
        _draw_cutoffs(axes, horizon.network)
        for seed in horizon.explain_seeds(site):
            if seed.sheet == sheet:
                admitted, place = seed.verdict.admitted, picks[seed.index][:2]
                colour = ADMITTED_COLOUR if admitted else FAULT_COLOUR
                axes.plot(*np.transpose([site, place]), color=colour, linestyle="solid" if admitted else "dotted")
                ring = {"boxstyle": "circle", "facecolor": "white", "edgecolor": colour}
                axes.text(*place, seed.verdict.rule, color=colour, bbox=ring, **CENTRED)
        axes.plot(*site, "k*", markersize=13)
        axes.set(xlim=(0, 1000), ylim=(0, 600), title=title)
    return figure


def split() -> Figure:
    """Return a section through a seam that the eastern holes log as two."""
    collars, intervals = ["hole,x,y,z"], ["hole,from,to,unit"]
    for number, (x, y) in enumerate(np.mgrid[50:1000:150, 0:401:200].reshape(2, -1).T, start=1):
        roof, parting = 6 + x / 250, max(0, x - 420) / 90
        beds = [(0, 2, "M3a"), (2 + parting, 4.5 + parting, "M3b")] if parting else [(0, 4.5, "M3")]
        collars.append(f"H{number},{x},{y},0")
        intervals += [f"H{number},{roof + top:.2f},{roof + base:.2f},{unit}" for top, base, unit in beds]
    Path("collars.csv").write_text("\n".join(collars))
    Path("intervals.csv").write_text("\n".join(intervals))
    Path("project.toml").write_text("""
        grid = { extent = [0, 0, 1000, 400], cell = 40 }
        boreholes = { collars = "collars.csv", intervals = "intervals.csv" }
        units = [{ name = "M3", splits = ["M3a", "M3b"] }]
    """)
    figure = graben.build("project.toml").section([[0, 200], [1000, 200]], "A split").figure()
    figure.set_size_inches(9, 3)
    return figure


def layers() -> Figure:
    """Return the packages, and the layers of `graben` in the order that import-linter enforces."""
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]
    (order,) = (contract["layers"] for contract in contracts["contracts"] if contract.get("containers") == ["graben"])
    names = [name.replace(" |", ",") for name in order if name != "__main__"]
    builtins = sorted(path.parent.name for path in ROOT.glob("builtin_plugins/graben_builtins/*/plugin.py"))
    figure, (axes,) = _panels(1, height=4)

    def box(label: str, left: float, bottom: float, width: float, height: float, colour: str) -> None:
        axes.bar(left, height, width, bottom, align="edge", color=colour, edgecolor="white", linewidth=2)
        axes.text(left + width / 2, bottom + height / 2, label, **CENTRED)

    for level, name in enumerate(reversed(names)):
        box(name, 0, level, 4, 1, "#cfe2f3")
    box("\n".join(builtins), 4.5, 0, 3, len(names), "#fce5cd")
    box("your plugins", 8, 0, 2, len(names), "#eeeeee")
    box("graben_interfaces", 0, -2, 10, 1, "#d9ead3")
    for x, title in ((2, "graben"), (6, "graben_builtins"), (9, "any package")):
        axes.text(x, len(names) + 0.5, title, weight="bold", **CENTRED)
        axes.annotate("", (x, -1), (x, 0), arrowprops={"arrowstyle": "->"})
    axes.annotate("", (-0.2, 0), (-0.2, len(names)), arrowprops={"arrowstyle": "->"})
    axes.text(-0.45, len(names) / 2, "imports point down", rotation=90, **CENTRED)
    axes.set(xlim=(-0.7, 10.1), ylim=(-2.1, len(names) + 1))
    axes.axis("off")
    return figure


DIAGRAMS = {
    "walls": walls,
    "truncations": truncations,
    "trends": trends,
    "seed-filter": seed_filter,
    "split": split,
    "layers": layers,
}
