"""What is asked of a seed filter."""

from __future__ import annotations

import numpy as np

from graben.testing.candidate import Candidate, Rule, expect, expect_array, left_unchanged, shipped
from graben.testing.faulted import FAR, FaultedHorizon, faulted_horizon
from graben_interfaces import Bools, FaultNetwork, Ints, SeedFilter, SeedRules, Sites


def rules(plugin: type[SeedFilter]) -> list[Rule]:
    return [
        refuses_padding,
        admits_a_seed_at_the_site,
        judges_each_pair_by_itself,
        works_without_faults,
        explains_what_it_decides,
        leaves_its_inputs_alone,
        works_far_from_the_origin,
        rules_pickle,
    ]


def _bound(candidate: Candidate, network: FaultNetwork) -> SeedRules:
    bound = candidate.create().rules(network)
    expect(isinstance(bound, SeedRules), f"rules gave a {type(bound).__name__}, not SeedRules.")
    return bound


def _admits(bound: SeedRules, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
    return expect_array(bound.admits(sites, seeds, candidates), candidates.shape, "admits", kinds="b")


def _candidates(case: FaultedHorizon) -> Ints:
    return np.random.default_rng(0).integers(len(case.samples), size=(len(case.sites), 12))


def _verdicts(bound: SeedRules, case: FaultedHorizon) -> Bools:
    return _admits(bound, case.sites, case.samples.sites, _candidates(case))


def _expect_same(found: Bools, wanted: Bools, when: str) -> None:
    expect(np.array_equal(found, wanted), f"{when}, {np.sum(found != wanted)} of {wanted.size} verdicts differ.")


def refuses_padding(candidate: Candidate) -> None:
    """`admits` gives a bool per candidate. A candidate of -1 is padding, not the last seed, and is refused."""
    case = faulted_horizon()
    seeds = case.samples.sites
    admitted = _admits(_bound(candidate, case.network), seeds, seeds, np.full((len(seeds), 2), -1))
    expect(not admitted.any(), f"Padding was admitted {admitted.sum()} times.")


def admits_a_seed_at_the_site(candidate: Candidate) -> None:
    """A sample informs its own site, also on a cut-off line."""
    case = faulted_horizon()
    seeds = case.samples.sites
    admitted = _admits(_bound(candidate, case.network), seeds, seeds, np.arange(len(seeds))[:, None])
    expect(admitted.all(), f"{np.sum(~admitted)} of {len(seeds)} seeds were refused at their own site.")


def judges_each_pair_by_itself(candidate: Candidate) -> None:
    """A verdict depends on the site and the seed alone, since interpolators ask in batches. There may be no site."""
    case = faulted_horizon()
    bound = _bound(candidate, case.network)
    whole = _verdicts(bound, case)
    for rows in (np.arange(len(whole))[::-3], np.array([7]), np.arange(0)):
        part = _admits(bound, case.sites[rows], case.samples.sites, _candidates(case)[rows, :4:-1])
        _expect_same(part, whole[rows, :4:-1], "Asked in another batch")


def works_without_faults(candidate: Candidate) -> None:
    """The network may be empty."""
    sites = Sites.plain([[0, 0], [10, 0]])
    admitted = _admits(_bound(candidate, FaultNetwork()), sites, sites, np.array([[0, 1], [1, -1]]))
    expect(admitted[:, 0].all() and not admitted[1, 1], "It refused a seed at its own site, or admitted padding.")


def explains_what_it_decides(candidate: Candidate) -> None:
    """`explain` gives a verdict per pair, the same as that of `admits`."""
    case = faulted_horizon()
    bound = _bound(candidate, case.network)
    verdicts = bound.explain(case.sites, case.samples.sites[_candidates(case)[:, 0]])
    expect(len(verdicts) == len(case.sites), f"explain gave {len(verdicts)} verdicts for {len(case.sites)} pairs.")
    _expect_same(np.array([verdict.admitted for verdict in verdicts]), _verdicts(bound, case)[:, 0], "In explain")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """The interpolator goes on using the sites, seeds and candidates. Copy an array before changing it."""
    case = faulted_horizon()
    candidates = _candidates(case)
    candidates[::2, -1] = -1
    with left_unchanged(sites=case.sites, seeds=case.samples.sites, candidates=candidates, faults=case.network):
        _bound(candidate, case.network).admits(case.sites, case.samples.sites, candidates)


def works_far_from_the_origin(candidate: Candidate) -> None:
    """Eastings reach 38,000,000 m. Subtract an origin before multiplying, and keep double precision."""
    near, far = (_verdicts(_bound(candidate, case.network), case) for case in (faulted_horizon(), faulted_horizon(FAR)))
    # Between two points of a cut-off line, rounding may rightly decide.
    case = faulted_horizon()
    picks = ~np.asarray(case.samples.on_cutoff)[_candidates(case)]
    _expect_same(far[picks], near[picks], "After moving the data")


def rules_pickle(candidate: Candidate) -> None:
    """The rules go to the workers of a cluster within the fitted surface, and must decide the same there."""
    case = faulted_horizon()
    bound = _bound(candidate, case.network)
    here = _verdicts(bound, case)
    _expect_same(_verdicts(shipped(bound), case), here, "After unpickling")
