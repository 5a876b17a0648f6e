import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from graben.structure.solids.refining import Contours, refine

CORNERS = [[0, 0], [1000, 0], [1000, 1000], [0, 1000]]


def areas(xy, triangles):
    (ax, ay), (bx, by) = ((xy[triangles[:, k]] - xy[triangles[:, 0]]).T for k in (1, 2))
    return (ax * by - ay * bx) / 2


def random_plan(rng):
    xy = np.vstack([CORNERS, rng.uniform(10, 990, (25, 2))])
    return xy, Delaunay(xy).simplices.astype(np.int64)


def contours_of(functions, triangles, rng=None):
    """Each function's zero in every triangle or, given a generator, in about half of them."""
    rows = [np.flatnonzero(rng.random(len(triangles)) < 0.5) if rng else np.arange(len(triangles)) for _ in functions]
    return Contours.join(
        [
            Contours(own, values[triangles[own]], np.full(len(own), rank))
            for rank, (own, values) in enumerate(zip(rows, functions, strict=True))
        ]
    )


@given(seed=st.integers(0, 10**6), count=st.integers(1, 6), patchy=st.booleans(), whole_numbers=st.booleans())
def test_the_finer_plan_is_conforming_and_no_triangle_straddles_a_contour(seed, count, patchy, whole_numbers):
    """Whole numbers make contours that pass through vertices, coincide, and meet three at a point."""
    rng = np.random.default_rng(seed)
    xy, triangles = random_plan(rng)
    functions = rng.normal(0, 2, (count, len(xy))).round(0 if whole_numbers else 9)
    contours = contours_of(functions, triangles, rng if patchy else None)
    plan = refine(xy, triangles, contours)

    parts = areas(plan.xy, plan.triangles)
    assert parts.min() > 0 and np.bincount(plan.parent, parts) == pytest.approx(areas(xy, triangles))
    assert plan.weights @ xy[triangles[plan.parent]] == pytest.approx(plan.xy[plan.triangles], abs=1e-6)

    edges = list(map(tuple, plan.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    assert len(set(edges)) == len(edges)
    unpaired = np.array([*(set(edges) - {(head, tail) for tail, head in edges})])
    assert shapely.length(shapely.linestrings(plan.xy[unpaired])).sum() == pytest.approx(4000)

    for triangle, values in zip(contours.triangle, contours.values, strict=True):
        slope = np.linalg.solve(np.c_[xy[triangles[triangle]], np.ones(3)], values)[:2]
        found = plan.weights[plan.parent == triangle] @ values
        assert np.minimum(found.max(1), -found.min(1)).max() <= 0.001 * np.hypot(*slope) + 1e-6


def test_a_straight_line_parts_the_plan_into_its_exact_areas():
    xy, triangles = random_plan(np.random.default_rng(0))
    plan = refine(xy, triangles, contours_of([xy.sum(1) - 600], triangles))
    below = plan.xy[plan.triangles].mean(1).sum(1) < 600
    assert areas(plan.xy, plan.triangles[below]).sum() == pytest.approx(600**2 / 2)
