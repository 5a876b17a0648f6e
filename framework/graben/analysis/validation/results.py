"""What `validate` and `compare` return. Errors are observed minus predicted, in metres."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from graben_interfaces import Floats

if TYPE_CHECKING:
    from graben.analysis.validation.holdout import Holdout

FORMAT_VERSION = 1

_EXACT = 1e-3  # metres


@dataclass(frozen=True)
class Errors:
    """count: the picks that were predicted. p90_m: the size that nine errors in ten stay under.

    closed_form: whether they come from the method's short cut, which keeps the settings it chose from all picks.
    """

    count: int
    rmse_m: float
    mae_m: float
    bias_m: float
    p90_m: float
    max_m: float
    folds: int
    closed_form: bool


def measure(holdout: Holdout) -> Errors | None:
    """None if no pick could be predicted."""
    errors = holdout.errors[np.isfinite(holdout.errors)]
    if not len(errors):
        return None
    sizes = np.abs(errors)
    figures = np.sqrt(np.mean(errors**2)), sizes.mean(), errors.mean(), np.quantile(sizes, 0.9), sizes.max()
    rmse, mae, bias, p90, largest = map(float, figures)
    return Errors(len(errors), rmse, mae, bias, p90, largest, holdout.folds, holdout.closed_form)


@dataclass(frozen=True, eq=False)
class PickErrors:
    """Columns with one entry per pick, each left out with its hole. score: as in `HoleScore`."""

    hole: tuple[str, ...]
    easting: Floats
    northing: Floats
    observed: Floats
    error_m: Floats
    score: Floats


@dataclass(frozen=True, eq=False)
class SurfaceErrors:
    """quantity: "elevation" or "thickness". holes, blocks: with one hole and with one block left out at a time.

    points: all picks, or of very many the worst and an even share of the rest.
    """

    name: str
    quantity: str
    method: str
    holes: Errors | None
    blocks: Errors | None
    points: PickErrors


@dataclass(frozen=True)
class HoleScore:
    """A hole's worst pick. score: its error over the error that is usual at such a distance from other holes.

    error_m: with the suspicious holes left out too.
    """

    hole: str
    easting: float
    northing: float
    score: float
    suspicious: bool
    surface: str
    quantity: str
    error_m: float
    note: str


@dataclass(frozen=True, eq=False)
class Validation:
    """holes: the worst, in order. sections: the leave-one-section-out result of the voxel model, as JSON values."""

    surfaces: tuple[SurfaceErrors, ...]
    holes: tuple[HoleScore, ...]
    sections: Mapping[str, Any] | None = None
    warnings: tuple[str, ...] = ()
    voxel_holes: Mapping[str, Any] | None = None

    def summary(self) -> dict[str, Any]:
        """The results in validation.json."""
        return {"format_version": FORMAT_VERSION, **_plain(asdict(self))}


@dataclass(frozen=True)
class MethodErrors:
    """One method on one surface. current: whether the project uses it. problem: why it has no figures."""

    name: str
    quantity: str
    method: str
    current: bool
    holes: Errors | None = None
    blocks: Errors | None = None
    seconds: float = 0.0
    problem: str | None = None


@dataclass(frozen=True)
class Comparison:
    """rows: by surface, and on each the best method first."""

    rows: tuple[MethodErrors, ...]
    warnings: tuple[str, ...] = ()
    simulators: tuple[Mapping[str, Any], ...] = ()

    def ratios(self) -> dict[str, tuple[float, int]]:
        """Per other method, best first: its RMSE over that of the project's as a geometric mean, and over how many."""
        own = {(row.name, row.quantity): row.holes.rmse_m for row in self.rows if row.current and row.holes}
        logs: dict[str, list[float]] = {}
        for row in self.rows:
            if not row.current and row.holes and row.holes.rmse_m and own.get((row.name, row.quantity), 0) > _EXACT:
                logs.setdefault(row.method, []).append(np.log(row.holes.rmse_m / own[row.name, row.quantity]))
        means = {method: (float(np.exp(np.mean(values))), len(values)) for method, values in logs.items()}
        return dict(sorted(means.items(), key=lambda item: item[1]))

    def summary(self) -> dict[str, Any]:
        """The results in comparison.json."""
        return {"format_version": FORMAT_VERSION, **_plain(asdict(self))}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(member) for key, member in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(member) for member in value]
    return value.round(4).tolist() if isinstance(value, np.ndarray) else value
