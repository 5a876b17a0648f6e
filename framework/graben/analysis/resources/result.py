"""The resources of a model: querying, saving and opening them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from graben.analysis.resources.composites import Composite, PlyIntercept
from graben.analysis.resources.headings import HEADINGS, RESOURCE, UNCLASSIFIED
from graben.analysis.resources.lattice import Lattice
from graben.analysis.resources.maps import SeamMap
from graben.analysis.resources.properties import Property
from graben.analysis.resources.qualities import CrossValidation, Ply, QualityField
from graben.analysis.resources.statement import Row, total_of
from graben.core.storage import Format
from graben_interfaces import Fault, FaultEnd, InputError, suggest

FILE_NAME = "resources.zip"


@dataclass(frozen=True, eq=False)
class Resources:
    """A resource statement, with the qualities and maps behind it.

    Attributes
    ----------
    plies
        By seam, from the top down: its plies, with their composites and fields.
    qualities
        Those that are reported, besides the density.
    rows
        All coal of the seams, each tonne in one row, whether it counts or is lost.
    labels
        By heading, its labels in the order in which they are reported.
    maps
        Each seam's qualities, cover, interburden and strip ratio.
    """

    plies: Mapping[str, Sequence[Ply]]
    qualities: tuple[Property, ...]
    rows: tuple[Row, ...]
    labels: Mapping[str, Sequence[str]]
    maps: tuple[SeamMap, ...] = ()

    def statement(self, *by: str, status: str | None = RESOURCE) -> list[dict[str, Any]]:
        """Return the statement with a row for each combination of labels that holds coal.

        Parameters
        ----------
        *by
            Any of "seam", "class", "polygon", "depth", "thickness", "status" and "reason". With none, there is one
            row, the grand total.
        status
            Which coal to report: "resource", "excluded", "cut off" or "unclassified". None is all of it.

        Returns
        -------
        list of dict
            The labels, then `tonnes`, `volume_m3`, `parting_tonnes`, `parting_m3`, `area_m2`,
            `mean_true_thickness_m`, `density`, and `qualities` with the mean of each.
        """
        for heading in by:
            if heading not in HEADINGS:
                raise InputError(f'A statement has no heading "{heading}". {suggest(heading, HEADINGS)}')
        if status is not None and status not in self.labels["status"]:
            raise InputError(f'A statement has no status "{status}". {suggest(status, self.labels["status"])}')
        groups: dict[tuple[str, ...], list[Row]] = {} if by else {(): []}
        for row in self.rows:
            if status in (None, row.labels["status"]):
                groups.setdefault(tuple(row.labels[heading] for heading in by), []).append(row)
        order = sorted(groups, key=lambda key: [self.labels[h].index(label) for h, label in zip(by, key, strict=True)])
        return [dict(zip(by, key, strict=True)) | total_of(groups[key], self.qualities) for key in order]

    def map(self, seam: str, quantity: str) -> SeamMap:
        """Return a seam's map of a quality, or of "class", "density", "cover", "interburden" or "strip ratio"."""
        if seam not in self.plies:
            raise InputError(f'The statement has no seam "{seam}". {suggest(seam, self.plies)}')
        maps = {one.quantity.name: one for one in self.maps if one.seam == seam}
        if quantity not in maps:
            raise InputError(f'Seam {seam} has no map of "{quantity}". {suggest(quantity, maps)}')
        return maps[quantity]

    def summary(self) -> dict[str, Any]:
        """Return the part of summary.json under "resources"."""
        return {seam: self._seam_summary(seam) for seam in self.plies}

    def _seam_summary(self, seam: str) -> dict[str, Any]:
        rows = [row for row in self.rows if row.labels["seam"] == seam]
        counted = [row for row in rows if row.labels["status"] == RESOURCE]
        classes = [name for name in self.labels["class"] if name not in ("", UNCLASSIFIED)]
        return {
            **total_of(counted, self.qualities),
            "classes": {
                name: total_of((row for row in counted if row.labels["class"] == name), self.qualities)
                for name in classes
            },
            "losses": [
                {key: value for key, value in loss.items() if key != "seam"}
                for loss in self.statement("seam", "status", "reason", status=None)
                if loss["seam"] == seam and loss["status"] != RESOURCE
            ],
            "in_place": total_of(rows, self.qualities),
            "cross_validation": {
                ply.name: {name: asdict(field.validation) for name, field in ply.fields.items() if field.validation}
                for ply in self.plies[seam]
            },
        }

    def save(self, folder: Path) -> None:
        _FORMAT.save(folder / FILE_NAME, self)

    @classmethod
    def load(cls, folder: Path) -> Resources:
        return _FORMAT.load(folder / FILE_NAME)


_FORMAT = Format(
    "graben-resources",
    (
        *(Resources, Row, Property, SeamMap, Lattice),
        *(Ply, QualityField, CrossValidation, Composite, PlyIntercept, Fault, FaultEnd),
    ),
)
