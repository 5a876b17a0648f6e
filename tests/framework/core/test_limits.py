import re

import numpy as np
import pytest

from graben.core import limits
from graben.core.area import choose_area
from graben_interfaces import InputError

CORNERS = np.array([[0.0, 0.0], [1000.0, 1000.0]])
EXTENT = (0, 0, 1000, 1000)


@pytest.fixture(autouse=True)
def eight_gigabytes(monkeypatch):
    monkeypatch.setattr(limits, "machine_memory", lambda: 8 * 2**30)


@pytest.mark.parametrize(("cell", "units"), [(0.2, 0), (0.5, 1), (1, 10)])
def test_a_cell_too_small_for_the_memory_is_refused_with_one_that_fits(cell, units):
    with pytest.raises(InputError, match=r"need about [\d.]+ GB of memory") as refusal:
        choose_area(CORNERS, extent=EXTENT, cell=cell, units=units)
    advised = float(re.search(r"at least ([\d.]+)", str(refusal.value))[1])
    assert choose_area(CORNERS, extent=EXTENT, cell=advised, units=units).cell < 2


def test_a_million_nodes_fit():
    assert choose_area(CORNERS, extent=EXTENT, cell=1, horizons=3, units=2).cell == 1


def test_too_many_nodes_are_counted_in_full():
    with pytest.raises(InputError, match="100,020,001 nodes, over the limit"):
        choose_area(CORNERS, extent=EXTENT, cell=0.1)
