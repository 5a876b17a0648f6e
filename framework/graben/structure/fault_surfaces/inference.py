"""Choosing the block model that the picks make likeliest."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.optimize import minimize
from scipy.spatial import KDTree

from graben.structure.fault_surfaces.blocks import BlockModel, Located, Style, locate
from graben.structure.fault_surfaces.cuts import Cut
from graben.structure.fault_surfaces.surface import spread_evenly
from graben_interfaces import Floats

# The standard deviation of each value's logarithm before the picks are seen.
_DOUBT = Style(
    relief=3.0,
    reach=1.5,
    noise=2.5,
    elongation=0.3,
    obliquity=0.3,
    throw=1.0,
    decay=0.7,
    persistence=0.5,
    bluntness=0.3,
)
_SMOOTH_PART = ("relief", "reach", "noise")
_MOST_PICKS, _STYLE_PICKS = 700, 400
# Of many picks, those with these ranks by distance from each of some stations: close ones, and ever fewer further out.
_RANKS, _STATIONS = np.array([1, 2, 3, 4, 6, 9, 14, 24, 45, 100, 250, 700]), 60
_MARGINS = (0.005, 0.015, 0.04)  # of the fault's length
_BLUNDER = 5.0  # standard deviations


class Evidence:
    """The picks, served in sets that are small enough to condition on, and the style learnt from them."""

    def __init__(self, xyz: Floats, area: shapely.Polygon) -> None:
        self._xyz = np.unique(xyz, axis=0) if len(xyz) < 100_000 else xyz
        self._tree = KDTree(self._xyz[:, :2], balanced_tree=False)
        size = float(np.sqrt(area.area))
        relief = max(float(xyz[:, 2].std()), 1e-4 * size)
        self._usual = self._style = Style(relief=relief, reach=size / 5, noise=relief / 100)
        self._latest: tuple[object, BlockModel] | None = None

    def unfaulted(self) -> BlockModel:
        """A smooth horizon that takes the throws for noise."""
        xyz = self._xyz
        if len(xyz) > _STYLE_PICKS:
            xyz = xyz[spread_evenly(xyz[:, :2], _STYLE_PICKS)]
        picks, start = locate(xyz, []), self._usual._replace(noise=self._usual.relief / 5)
        return BlockModel(picks, [], _fit_style(picks, [], self._usual, start, _SMOOTH_PART))

    def learn_style(self, cuts: Sequence[Cut]) -> None:
        longest = sorted(range(len(cuts)), key=lambda index: -cuts[index].length)[:6]
        xyz = np.unique(np.vstack([self._near(cuts, index) for index in longest]), axis=0)
        if len(xyz) > _STYLE_PICKS:
            xyz = xyz[np.random.default_rng(0).permutation(len(xyz))[:_STYLE_PICKS]]
        learnt = self._style is not self._usual
        picks = _screened(xyz, cuts, self._style).picks if learnt else locate(xyz, cuts)
        self._style = _fit_style(picks, cuts, self._usual, self._style, Style._fields)

    def model(self, cuts: Sequence[Cut], index: int) -> BlockModel:
        """The model for the surroundings of one fault. Where the picks are few, one serves all."""
        many = len(self._xyz) > _MOST_PICKS
        key = (tuple(cuts), self._style, index if many else None)
        if self._latest is None or self._latest[0] != key:
            self._latest = key, _screened(self._near(cuts, index), cuts, self._style)
        return self._latest[1]

    def _near(self, cuts: Sequence[Cut], index: int) -> Floats:
        if len(self._xyz) <= _MOST_PICKS:
            return self._xyz
        cut = cuts[index]
        stations = cut.trace[:: 1 + len(cut.trace) // _STATIONS, :2]
        near = self._xyz[
            self._tree.query(stations, 4 * _MOST_PICKS if self._tree.n > 4 * _MOST_PICKS else _MOST_PICKS)[1]
        ]
        clearance = cut.surface.clearance(near.reshape(-1, 3)).reshape(near.shape[:2])
        # A gridded horizon runs down the fault itself, and the fault's points may be off. Either way the nearest picks
        # belong to neither wall, so the margin widens until those beyond it agree.
        for share in _MARGINS:
            xyz = _clear_of(cuts, _beside(near, clearance, 3 * cut.surface.misfit + share * cut.length))
            if np.mean(np.abs(BlockModel(xyz, cuts, self._usual).surprises()) > _BLUNDER) < 0.01:
                break
        return xyz


def _clear_of(cuts: Sequence[Cut], xyz: Floats) -> Floats:
    """The picks that lie on none of the fault surfaces, or all if none is left."""
    clear = np.ones(len(xyz), bool)
    for index, touch in locate(xyz, cuts).touches.items():
        surface = cuts[index].surface
        clear[touch.rows] &= (
            np.abs(surface.clearance(xyz[touch.rows])) > 3 * surface.misfit + _MARGINS[0] * cuts[index].length
        )
    return xyz[clear] if clear.any() else xyz


def _beside(near: Floats, clearance: Floats, margin: float) -> Floats:
    """Of the picks near each station, nearest first, a selection on both walls and the furthest."""
    chosen = [near[:, -1]]
    for on_wall in (clearance > margin, clearance < -margin):
        ranks = np.cumsum(on_wall, axis=1)
        chosen.append(near[on_wall & np.isin(ranks, _RANKS[::2])])
        chosen.append(near[::3][(on_wall & np.isin(ranks, _RANKS[1::2]))[::3]])
    return np.unique(np.vstack(chosen), axis=0)


def _fit_style(picks: Located, cuts: Sequence[Cut], usual: Style, start: Style, free: Sequence[str]) -> Style:
    """The likeliest style, changing only the values named in `free`."""
    centre, doubt = np.log([getattr(usual, name) for name in free]), np.array([getattr(_DOUBT, name) for name in free])

    def style(logs: Floats) -> Style:
        return start._replace(**dict(zip(free, np.exp(logs).tolist(), strict=True)))

    def loss(logs: Floats) -> float:
        return BlockModel(picks, cuts, style(logs)).loss + float(np.sum(((logs - centre) / doubt) ** 2)) / 2

    first = np.log([getattr(start, name) for name in free])
    bounds = list(zip(centre - 3 * doubt, centre + 3 * doubt, strict=True))
    limits = {"maxfun": 15 * (len(free) + 1), "eps": 1e-3, "ftol": 2e-4}
    return style(minimize(loss, first, method="L-BFGS-B", bounds=bounds, options=limits).x)


def _screened(xyz: Floats, cuts: Sequence[Cut], style: Style) -> BlockModel:
    """The model without blunders, which would bend the cut-off lines until no later check could find them."""
    model = _with_sides_settled(xyz, cuts, style)
    for _ in range(3):
        surprises = np.abs(model.surprises())
        if surprises.max() < _BLUNDER:
            break
        kept = surprises < max(_BLUNDER, 0.9 * surprises.max())
        if kept.sum() < 0.9 * len(xyz):
            break
        walls = {index: np.asarray(sides)[kept] for index, sides in model.walls.items()}
        model = BlockModel(model.picks.xyz[kept], cuts, style, walls)
    return model


def _with_sides_settled(xyz: Floats, cuts: Sequence[Cut], style: Style) -> BlockModel:
    """A pick that lies on a fault surface, to within that surface's misfit, goes to the side where it fits."""
    model = BlockModel(xyz, cuts, style)
    surprises, doubtful = np.abs(model.surprises()), []
    for index, touch in model.picks.touches.items():
        surface, rows = cuts[index].surface, touch.rows[surprises[touch.rows] > 2]
        distances = np.abs(surface.clearance(xyz[rows])) / (2 * surface.misfit + style.noise)
        doubtful += [(-surprises[row], index, row, far) for row, far in zip(rows, distances, strict=True) if far < 3]
    for _, index, row, far in sorted(doubtful)[:8]:
        sides = np.array(model.walls.get(index, np.where(cuts[index].surface.clearance(xyz) < 0, -1, 1)))
        sides[row] *= -1
        trial = BlockModel(xyz, cuts, style, {**model.walls, index: sides})
        if trial.loss + far**2 / 2 + 1 < model.loss:
            model = trial
    return model
