"""What is asked of a trend function."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graben.testing.candidate import Candidate, Rule, expect, expect_array, expect_close, largest_jump, left_unchanged
from graben_interfaces import FOOT, HANGING, Floats, TrendFunction


def rules(plugin: type[TrendFunction]) -> list[Rule]:
    return [evaluates_each_distance_by_itself, starts_at_one, is_continuous, leaves_its_inputs_alone]


def _profiles(candidate: Candidate) -> dict[str, Callable[[Floats], Floats]]:
    trend = candidate.create()
    return {
        "across, on the hanging wall,": lambda distance: trend.across(distance, HANGING),
        "across, on the footwall,": lambda distance: trend.across(distance, FOOT),
        "along": trend.along,
    }


def evaluates_each_distance_by_itself(candidate: Candidate) -> None:
    """Both profiles take an array of distances from 0 to 1, in any order, and give a finite share for each."""
    for name, profile in _profiles(candidate).items():
        whole = expect_array(profile(np.linspace(0, 1, 101)), (101,), name)
        for rows in (np.arange(60)[::-7], np.array([30]), np.arange(0)):
            part = expect_array(profile(np.linspace(0, 1, 101)[rows]), rows.shape, name)
            expect_close(part, whole[rows], 1e-9, f"Asked for {len(rows)} of 101 distances, {name} differs")


def starts_at_one(candidate: Candidate) -> None:
    """Both profiles are 1 at distance 0, so that a fault's coefficient is its throw in metres."""
    for name, profile in _profiles(candidate).items():
        share = profile(np.linspace(0, 1, 101))[0]
        expect(abs(share - 1) < 1e-6, f"At distance 0, {name} is {share:.4g}.")


def is_continuous(candidate: Candidate) -> None:
    """A jump in a profile becomes a cliff in the horizon, away from any fault."""
    knots = np.linspace(0, 1, 201)
    for name, profile in _profiles(candidate).items():
        jump, place = largest_jump(profile, knots[:-1], knots[1:])
        expect(jump < 1e-3, f"At distance {place:.3f}, {name} jumps by {jump:.3g}.")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """The drift field goes on using the distances. Copy an array before changing it."""
    distances = np.linspace(0, 1, 11)
    for profile in _profiles(candidate).values():
        with left_unchanged(distances=distances):
            profile(distances)
