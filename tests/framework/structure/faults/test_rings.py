import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graben import FaultLine
from graben.structure.faults.rings import split_ring
from support.networks import lens, network_of, ring_of


def crescent(width, turn, blunt, counts):
    """Two sides of a curved fault with unrelated vertices."""
    sides = []
    for side, count in zip((1, -1), counts, strict=True):
        s = np.linspace(-1, 1, count)
        radius = 300 + side * width / 2 * (1 - (1 - blunt) * s**2)
        sides.append(radius[:, None] * np.c_[np.cos(s * turn / 2), np.sin(s * turn / 2)])
    return sides


@given(
    width=st.sampled_from([0.05, 2.0, 40.0]),
    turn=st.floats(1.0, 4.5),
    blunt=st.sampled_from([0.0, 0.3, 1.0]),
    counts=st.tuples(st.integers(12, 60), st.integers(12, 60)),
    start=st.integers(0, 200),
    step=st.sampled_from([1, -1]),
)
def test_a_ring_splits_at_its_ends_wherever_it_starts(width, turn, blunt, counts, start, step):
    outer, inner = crescent(width, turn, blunt, counts)
    ring = np.roll(np.vstack([outer, inner[::-1] if blunt else inner[-2:0:-1]]), start, axis=0)[::step]
    ring = np.c_[np.vstack([ring, ring[:1]]), np.zeros(len(ring) + 1)]
    one, other = split_ring(ring)

    true_ends = (outer[[0, -1]] + inner[[0, -1]]) / 2
    misses = np.linalg.norm(one[[0, -1], None, :2] - true_ends, axis=2).min(0)
    assert misses.max() <= blunt * width / 2 + 1e-6
    assert {*map(tuple, ring[:, :2])} <= {*map(tuple, np.vstack([one, other])[:, :2])}


@pytest.mark.parametrize("kind", ["normal", "reverse"])
@pytest.mark.parametrize("step", [1, -1])
def test_elevations_tell_the_walls_of_a_ring(kind, step):
    walls = lens("F", (200, 300), (800, 600), kind, bow=50)
    (fault,) = network_of([FaultLine("F", ring_of(walls).points[::step], kind)])
    assert fault.sense_known
    assert fault.hanging == pytest.approx(walls[0].points)
    assert fault.foot == pytest.approx(walls[1].points)


def test_an_unlabelled_ring_is_a_normal_fault_unless_the_project_says_otherwise():
    ring = FaultLine("F", ring_of(lens("F", (200, 300), (800, 600)), z=False).points)
    assert network_of([ring])[0].kind == "normal"
    assert network_of([ring], {"*": {"kind": "reverse"}})[0].kind == "reverse"


def test_a_ring_that_touches_itself_keeps_its_outline():
    x = np.linspace(100, 900, 33)
    half = 10 * np.sin((x - 100) * np.pi / 400)
    ring = np.vstack([np.c_[x, 500 + half], np.c_[x, 500 - half][::-1]])
    (fault,) = network_of([FaultLine("F", ring)])
    walls = shapely.MultiLineString([fault.hanging[:, :2], fault.foot[:, :2]])
    assert shapely.hausdorff_distance(walls, shapely.LineString(ring)) < 1e-9
    assert sorted(fault.trace[[0, -1], 0]) == [100, 900]


def test_pieces_that_share_a_name_join_only_where_they_continue_one_another():
    def piece(start, end):
        return ring_of(lens("F", start, end, taper=False, heave=6), z=False)

    network = network_of([piece((100, 500), (400, 500)), piece((700, 520), (402, 500)), piece((100, 800), (700, 800))])
    assert [fault.name for fault in network] == ["F", "F (piece 2)"]
    assert np.ptp(network[0].trace[:, 0]) == pytest.approx(600, abs=1)
