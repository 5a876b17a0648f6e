"""What is asked of a drift field."""

from __future__ import annotations

import numpy as np
import shapely

from graben.testing.candidate import (
    Candidate,
    Rule,
    expect,
    expect_array,
    expect_close,
    largest_jump,
    left_unchanged,
    shipped,
)
from graben.testing.faulted import FAR, SIDE, FaultedHorizon, facing_sites, faulted_horizon
from graben_interfaces import DriftBasis, DriftField, Floats, Monitor, Sites, TrendFunction

_SLACK = 1e-3  # of the largest value; fast sums are approximate


def rules(plugin: type[DriftField]) -> list[Rule]:
    return [
        priors_are_gaussian,
        evaluates_each_site_by_itself,
        jumps_at_every_fault,
        is_continuous_off_the_faults,
        short_cuts_match_the_columns,
        leaves_its_inputs_alone,
        works_far_from_the_origin,
        basis_pickles,
        describes_in_plain_values,
    ]


class _Bell(TrendFunction):
    def across(self, distance: Floats, wall: int) -> Floats:
        return self.along(distance)

    def along(self, distance: Floats) -> Floats:
        return (1 - np.minimum(distance, 1.0) ** 2) ** 2


def _bases(candidate: Candidate, case: FaultedHorizon) -> list[DriftBasis]:
    """With the trends that faults get by default, and with one that the drift field cannot know."""
    names = ["step" if all(end.kind == "infinite" for end in f.ends) else "hermite" for f in case.network]
    usual = [candidate.registry.create(TrendFunction, name) for name in names]
    bases = [candidate.create().basis(case.network, trends, Monitor()) for trends in (usual, [_Bell()] * len(names))]
    expect(isinstance(bases[0], DriftBasis), f"basis gave a {type(bases[0]).__name__}, not a DriftBasis.")
    return bases


def _columns(basis: DriftBasis, sites: Sites) -> Floats:
    return expect_array(basis.columns(sites), (len(sites), len(basis.column_faults)), "columns")


def _expect_same(found: Floats, wanted: Floats, seen: str) -> None:
    expect_close(found, wanted, _SLACK * np.abs(wanted).max(initial=0) + 1e-12, seen)


def priors_are_gaussian(candidate: Candidate) -> None:
    """Each block of columns has a prior: the index of its fault, a mean per column, and as covariance None or a
    symmetric matrix without negative eigenvalues."""
    case = faulted_horizon()
    for basis in _bases(candidate, case):
        for block, prior in enumerate(basis.priors):
            expect(0 <= prior.fault < len(case.network), f"Block {block} names the fault {prior.fault}.")
            count = len(expect_array(prior.mean, (np.size(prior.mean),), f"The mean of block {block}"))
            if prior.covariance is not None:
                matrix = expect_array(prior.covariance, (count, count), f"The covariance of block {block}")
                _expect_same(matrix.T, matrix, f"The covariance of block {block} differs from its transpose")
                lowest, highest = np.linalg.eigvalsh(matrix)[[0, -1]]
                expect(lowest >= -1e-9 * highest, f"The covariance of block {block} has the eigenvalue {lowest:.3g}.")


def evaluates_each_site_by_itself(candidate: Candidate) -> None:
    """`columns` gives a finite row per site and a column per entry of the priors' means, whatever other sites are
    asked for. There may be one site, or none."""
    case = faulted_horizon()
    for basis in _bases(candidate, case):
        whole = _columns(basis, case.sites)
        for rows in (np.arange(len(whole))[::-3], np.array([7]), np.arange(0)):
            seen = f"Asked for {len(rows)} of {len(whole)} sites, the rows differ"
            _expect_same(_columns(basis, case.sites[rows]), whole[rows], seen)


def jumps_at_every_fault(candidate: Candidate) -> None:
    """A fault's columns differ between its walls. Where the walls meet or overlap in plan, only `sites.wall_of`
    tells them apart. No block jumps at a fault that its own does not stop on."""
    case = faulted_horizon()
    for basis in _bases(candidate, case):
        size = np.abs(_columns(basis, case.sites)).max(0)
        for index, fault in enumerate(case.network):
            hanging, foot = (_columns(basis, sites)[0] for sites in facing_sites(case.network, index))
            jumps, own = np.abs(hanging - foot) > 10 * _SLACK * size, basis.column_faults == index
            expect(jumps[own].any(), f"No column of the {fault.kind} fault differs between its walls.")
            if fault.kind != "normal":  # across a gap, any smooth column differs
                expect(not jumps[~own].any(), f"Another fault's column jumps at the {fault.kind} fault.")


def is_continuous_off_the_faults(candidate: Candidate) -> None:
    """A jump in a column becomes a cliff in the horizon. There is none beyond a tip, at the edge of a fault's
    influence, or past the fault that it stops on."""
    case, rng = faulted_horizon(), np.random.default_rng(0)
    starts = rng.uniform(20, SIDE - 20, (1500, 2))
    ends = starts + rng.uniform(-20, 20, starts.shape)
    rings = [shapely.multipoints(np.vstack([f.hanging, f.foot])[:, :2]).convex_hull for f in case.network]
    clear = shapely.distance(shapely.union_all(rings), shapely.linestrings(np.stack([starts, ends], 1))) > 2
    for basis in _bases(candidate, case):
        size = np.abs(_columns(basis, case.sites)).max(0)
        weights = rng.uniform(0.5, 1, len(size)) / np.where(size > 0, size, 1)

        def field(xy: Floats, basis: DriftBasis = basis, weights: Floats = weights) -> Floats:
            return _columns(basis, Sites.plain(xy)) @ weights

        jump, (x, y) = largest_jump(field, starts[clear], ends[clear])
        away = shapely.distance(shapely.union_all(rings), shapely.Point(x, y))
        expect(jump < _SLACK, f"A column jumps by {jump:.1%} of its size, {away:.0f} m from the nearest fault.")


def short_cuts_match_the_columns(candidate: Candidate) -> None:
    """`evaluate`, `block_columns` and `operator` give what the matrix of `columns` gives."""
    case, rng = faulted_horizon(), np.random.default_rng(0)
    for basis in _bases(candidate, case):
        matrix, operator = _columns(basis, case.sites), basis.operator(case.sites)
        weights, coefficients = rng.normal(size=len(matrix)), rng.normal(size=len(matrix.T))
        _expect_same(basis.evaluate(case.sites, coefficients), matrix @ coefficients, "evaluate differs")
        _expect_same(operator.times(coefficients), matrix @ coefficients, "operator.times differs")
        _expect_same(operator.transposed_times(weights), weights @ matrix, "operator.transposed_times differs")
        blocks = [basis.block_columns(block, case.sites) for block in range(len(basis.priors))]
        _expect_same(np.hstack(blocks), matrix, "block_columns differs")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """Graben goes on using the sites and faults. Copy an array before changing it."""
    case = faulted_horizon()
    with left_unchanged(sites=case.sites, faults=case.network):
        for basis in _bases(candidate, case):
            basis.columns(case.sites)


def works_far_from_the_origin(candidate: Candidate) -> None:
    """Eastings reach 38,000,000 m. Subtract an origin before multiplying, and keep double precision."""
    near, far = faulted_horizon(), faulted_horizon(FAR)
    for here, there in zip(_bases(candidate, near), _bases(candidate, far), strict=True):
        _expect_same(_columns(there, far.sites), _columns(here, near.sites), "Moving the faults changes the columns")


def describes_in_plain_values(candidate: Candidate) -> None:
    """`describe` gives None, or text and numbers under the keys trend, epsilon, centre and shape, for the summary."""
    for fault in faulted_horizon().network:
        used = candidate.create().describe(fault, _Bell()) or {}
        expect(set(used) <= {"trend", "epsilon", "centre", "shape"}, f"describe gave the keys {', '.join(used)}.")
        expect(all(isinstance(value, str | int | float) for value in used.values()), f"describe gave {dict(used)}.")


def basis_pickles(candidate: Candidate) -> None:
    """A basis goes to the workers of a cluster within the fitted surface, and must give the same columns there."""
    case = faulted_horizon()
    for basis in _bases(candidate, case):
        here = _columns(basis, case.sites)
        expect_close(_columns(shipped(basis), case.sites), here, 0, "The unpickled basis differs")
