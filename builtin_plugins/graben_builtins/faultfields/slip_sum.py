"""Fast products with the columns of many dislocations at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from graben_builtins.faultfields.multipoles import LayerSum, LayerTree
from graben_builtins.faultfields.slip import Slip
from graben_interfaces import Floats, Sites
from graben_interfaces.drift import DriftOperator


class SlipSum:
    """`slips` maps the index of each one's first column, of `count` in all, to it."""

    def __init__(self, slips: Mapping[int, Slip], count: int) -> None:
        self._slips, self._count = slips, count
        layers = [(start, layer) for start, slip in slips.items() for layer in slip.layers]
        self._tree = LayerTree([layer.line for _, layer in layers])
        self._columns = np.vstack([start + np.c_[layer.stations[:-1], layer.stations[1:]] for start, layer in layers])
        self._gains = np.vstack([np.c_[layer.gains[:-1], layer.gains[1:]] for _, layer in layers])

    def operator(self, sites: Sites, xy: Floats) -> DriftOperator:
        layers, continuations = LayerSum(self._tree, xy), self._continuations(sites, xy)

        def times(coefficients: Floats) -> Floats:
            return layers.times(self._gains * coefficients[self._columns]) + continuations @ coefficients

        def transposed_times(weights: Floats) -> Floats:
            densities = self._gains * layers.transposed_times(weights)
            return np.bincount(self._columns.ravel(), densities.ravel(), self._count) + continuations.T @ weights

        return DriftOperator(times, transposed_times)

    def _continuations(self, sites: Sites, xy: Floats) -> sparse.coo_array:
        labelled = np.flatnonzero(sites.faults[:, 0] >= 0)
        on_faults, on_faults_xy = sites[labelled], xy[labelled]
        entries = [(np.zeros(0), np.zeros(0, int), np.zeros(0, int))]
        for start, slip in self._slips.items():
            for rows, values in slip.continuations(on_faults, on_faults_xy):
                row, column = np.nonzero(values)
                entries.append((values[row, column], labelled[rows[row]], start + column))
        weights, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.coo_array((weights, (rows, columns)), shape=(len(sites), self._count))
