"""A finished voxel model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from graben.core.storage import UNSTORED, Format
from graben.modelling.voxels.classes import VoxelClass
from graben.modelling.voxels.placing import Conflict
from graben.modelling.voxels.scores import Reliability
from graben_interfaces import Floats, InputError, Ints, Iteration, VoxelGrid
from graben_interfaces.products import VoxelModel
from graben_interfaces.table import Table

FOLDER = "voxels"
WHOLE = "whole model"
PERCENTILES = (10, 50, 90)


@dataclass(frozen=True, eq=False)
class VoxelResult:
    """A voxel model: its realizations, their statistics, and the class volumes.

    Arrays have the axes x, y, z and hold the user's codes. Figures per class are in the order of `classes`.

    Attributes
    ----------
    no_class : int
        The code of cells outside the model.
    count : int
        How many realizations were drawn.
    simulator : mapping
        Its name and the options that it ran with, calibrated ones included; under "units", those of each unit.
    iterations : tuple
        Per realization, the simulator's objective step by step.
    section_shares, traces : mapping
        Each section's share of each class, and its line in plan.
    volumes : mapping
        Cubic metres, (count, classes), for "whole model" and for each region.
    realizations : tuple of arrays
        All of them if the build wrote no files; otherwise the first, since the rest are on disk.
    most_likely, entropy, probabilities
        Of the ensemble; the entropy is in bits, and the probabilities are by class code. With one realization they
        are that realization, None and empty.
    reliability : Reliability or None
        How the calibration's trials foretold the data that they left out. None if nothing was calibrated.
    """

    grid: VoxelGrid
    classes: tuple[VoxelClass, ...]
    no_class: int
    count: int
    simulator: Mapping[str, Any]
    iterations: tuple[tuple[Iteration, ...], ...]
    section_shares: Mapping[str, Floats]
    traces: Mapping[str, Floats]
    volumes: Mapping[str, Floats]
    conflicts: tuple[Conflict, ...] = ()
    realizations: tuple[Ints, ...] = field(default=(), metadata=UNSTORED, repr=False)
    most_likely: Any = field(default=None, metadata=UNSTORED, repr=False)
    entropy: Floats | None = field(default=None, metadata=UNSTORED, repr=False)
    probabilities: Mapping[int, Any] = field(default_factory=dict, metadata=UNSTORED, repr=False)
    reliability: Reliability | None = None

    def shares(self) -> Table:
        """Per cent of each class on each section, on their mean, and in the model (mean of the realizations)."""
        model = self.volumes[WHOLE].mean(axis=0)
        columns = {f"section {name} (%)": shares for name, shares in self.section_shares.items()}
        if columns:
            columns["mean of sections (%)"] = np.mean(list(columns.values()), axis=0)
        columns["model (%)"] = model / model.sum()
        figures = {heading: np.round(100 * shares, 3) for heading, shares in columns.items()}
        return Table(
            {"code": [c.code for c in self.classes], "class": [c.name for c in self.classes], **figures}, "voxel-shares"
        )

    def region_volumes(self) -> Table:
        """A row per region and class. P10 is the low case: a tenth of the realizations have less."""
        rows = [
            (region, entry.code, entry.name, mean, *percentiles, 100 * mean / max(volumes.mean(axis=0).sum(), 1e-300))
            for region, volumes in self.volumes.items()
            for entry, mean, percentiles in zip(
                self.classes, volumes.mean(axis=0), np.percentile(volumes, PERCENTILES, axis=0).T, strict=True
            )
        ]
        headings = ("region", "code", "class", "mean_m3", "p10_m3", "p50_m3", "p90_m3", "share_percent")
        return Table(dict(zip(headings, zip(*rows, strict=True), strict=True)), "voxel-volumes")

    def objective(self) -> Table:
        """A row per realization and iteration."""
        rows = [
            (number, step + 1, one.stage, one.scale, one.objective)
            for number, steps in enumerate(self.iterations)
            for step, one in enumerate(steps)
        ]
        headings = ("realization", "iteration", "group", "scale", "objective")
        return Table({heading: [row[n] for row in rows] for n, heading in enumerate(headings)}, "voxel-objective")

    def products(self) -> list[Table]:
        """The tables, for the writers."""
        return [table for table in (self.shares(), self.region_volumes(), self.objective()) if len(table)]

    def as_model(self) -> VoxelModel:
        """The first realization and the ensemble's statistics, for a writer, xarray or PyVista."""
        arrays: dict[str, Any] = {"realization": self.realizations[0]}
        if self.count > 1:
            arrays |= {"most_likely": self.most_likely, "entropy": self.entropy}
            arrays |= {f"probability_{code}": values for code, values in self.probabilities.items()}
        return voxel_model("model", arrays, self.grid, self.classes)

    def summary(self) -> dict[str, Any]:
        return {
            "grid": {key: list(values) for key, values in asdict(self.grid).items()},
            "classes": [asdict(entry) for entry in self.classes],
            "no_class": self.no_class,
            "realizations": self.count,
            "simulator": dict(self.simulator),
            "objective": [asdict(step) for step in self.iterations[0]],
            "shares": _records(self.shares()),
            "volumes": _records(self.region_volumes()),
            "conflicts": [asdict(conflict) for conflict in self.conflicts],
            "reliability": self.reliability.summary() if self.reliability else None,
        }

    def save(self, folder: Path) -> None:
        """All but the arrays, which the build has written to the `voxels` folder beside `folder`."""
        _FORMAT.save(folder / "voxels.zip", self)

    @classmethod
    def load(cls, folder: Path) -> VoxelResult:
        """What `save` wrote. The arrays are mapped from their files, not read."""
        result: VoxelResult = _FORMAT.load(folder / "voxels.zip")

        def mapped(name: str) -> Any:
            path = folder.parent / FOLDER / f"{name}.npy"
            try:
                return np.load(path, mmap_mode="r")
            except (OSError, ValueError, EOFError) as error:
                raise InputError(f"{path} is missing or damaged ({error}). Build the project again.") from error

        first = mapped(realization_name(0))
        if result.count == 1:
            return replace(result, realizations=(first,), most_likely=first)
        return replace(
            result,
            realizations=(first,),
            most_likely=mapped("most-likely"),
            entropy=mapped("entropy"),
            probabilities={entry.code: mapped(f"probability-{entry.code}") for entry in result.classes},
        )


_FORMAT = Format("graben-voxels", (VoxelResult, VoxelGrid, VoxelClass, Iteration, Conflict, Reliability))


def realization_name(number: int) -> str:
    return f"realization-{number:03d}"


def voxel_model(name: str, arrays: Mapping[str, Any], grid: VoxelGrid, classes: tuple[VoxelClass, ...]) -> VoxelModel:
    names, colours = {c.code: c.name for c in classes}, {c.code: c.colour for c in classes}
    return VoxelModel(name, arrays, grid.origin, grid.cell, names, colours)


def _records(table: Table) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in table.columns.values()), strict=True)
    return [dict(zip(table.columns, row, strict=True)) for row in rows]
