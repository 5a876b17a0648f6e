"""A source's table, with its coordinates in the model's frame."""

from __future__ import annotations

import numpy as np

from graben.io.inputs.cells import CellTable, Origin
from graben.io.inputs.coordinates import east_north, elevations, north_first
from graben.io.inputs.fields import Field, X, Y
from graben_interfaces import Floats, InputError

__all__ = ["InputTable", "Origin"]


class InputTable(CellTable):
    """A table of cells that also gives its rows as easting, northing and elevation."""

    def xy(self) -> Floats:
        """Easting and northing in the model's coordinate system, (n, 2); NaN where a row has none."""
        xy = east_north(self)
        axes = ("northing", "easting") if north_first(self) else ("easting", "northing")
        self.use.meanings.update(zip((self.require(X), self.require(Y)), axes, strict=True))
        return xy

    def elevation(self, field: Field | None = None) -> Floats:
        """Z, or another column of heights, as elevation."""
        return elevations(self, field)

    def xyz(self) -> Floats:
        """Easting, northing and elevation, (n, 3). One error tells the problems of all three."""
        columns, problems = [], []
        for read in (self.xy, self.elevation):
            try:
                columns.append(read())
            except InputError as error:
                problems.append(str(error))
        if problems:
            raise InputError("\n".join(dict.fromkeys(problems)))
        return np.column_stack(columns)
