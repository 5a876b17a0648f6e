"""What is asked of an interpolator."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from unittest import SkipTest

import numpy as np

from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import Method, resolve_method
from graben.testing.candidate import NAME, Candidate, Rule, expect, expect_array, expect_close, left_unchanged, shipped
from graben.testing.faulted import FAR, SIDE, FaultedHorizon, faulted_horizon, folded_plane
from graben_interfaces import (
    Bools,
    DriftBasis,
    DriftPrior,
    Fault,
    FaultEnd,
    FaultNetwork,
    FitContext,
    FitError,
    Floats,
    Gradients,
    Interpolator,
    Ints,
    Monitor,
    Samples,
    SeedRules,
    Sites,
    Surface,
    format_number,
)

_MILLIMETRE = 1e-3
_THROW = 40.0
_SLOPE_ERROR = 0.002


def rules(plugin: type[Interpolator]) -> list[Rule]:
    """The checks for every interpolator, and those for what this one declares."""
    return [
        predicts_on_every_sheet,
        keeps_a_level_horizon_level,
        predicts_each_site_by_itself,
        fits_alike_every_time,
        leaves_its_inputs_alone,
        works_far_from_the_origin,
        copes_with_few_samples,
        gives_a_valid_variance,
        holdout_errors_match_a_new_fit,
        describes_itself_in_json,
        surface_pickles,
        meets_its_samples,
        follows_gradients,
        *([uses_any_drift] if plugin.default_drift is not None else []),
        *([heeds_any_seed_filter] if plugin.default_seed_filter is not None else []),
    ]


def _method(candidate: Candidate) -> Method:
    choice = InterpolatorChoice.model_validate({**candidate.options, "name": NAME})
    return resolve_method(choice, {}, candidate.registry)


def _fit(method: Method, samples: Samples, network: FaultNetwork | None = None) -> Surface:
    surface = method.fit(samples, network or FaultNetwork(), Monitor())
    expect(isinstance(surface, Surface), f"fit gave a {type(surface).__name__}, not a Surface.")
    return surface


def _fitted(candidate: Candidate, origin: tuple[float, float] = (0, 0)) -> tuple[Surface, FaultedHorizon]:
    case = faulted_horizon(origin)
    return _fit(_method(candidate), case.samples, case.network), case


def _predict(surface: Surface, sites: Sites) -> Floats:
    return expect_array(surface.predict(sites), (len(sites),), "predict").copy()


def _scattered(count: int, seed: int) -> Sites:
    return Sites.plain(np.random.default_rng(seed).uniform(0, SIDE, (count, 2)))


def predicts_on_every_sheet(candidate: Candidate) -> None:
    """`predict` gives one finite value per site, in the sites' order. Two sites or samples may share x and y, on
    different walls of a reverse or vertical fault."""
    surface, case = _fitted(candidate)
    error, of_mean = (_rms(guess - case.truth) for guess in (_predict(surface, case.sites), case.samples.values.mean()))
    expect(
        error <= 1.05 * of_mean,
        f"It is off by {format_number(error)} m RMS; the samples' mean is off by {format_number(of_mean)} m.",
    )


def keeps_a_level_horizon_level(candidate: Candidate) -> None:
    """Without faults, samples that all have one value give that value everywhere."""
    surface = _fit(_method(candidate), Samples(_scattered(40, 1), np.full(40, -321.5)))
    expect_close(_predict(surface, _scattered(100, 2)), np.full(100, -321.5), _MILLIMETRE, "It leaves the level")


def predicts_each_site_by_itself(candidate: Candidate) -> None:
    """A site's value does not depend on the sites that are asked for with it, since Graben asks in tiles. There may
    be one site, or none."""
    surface, case = _fitted(candidate)
    whole = _predict(surface, case.sites)
    for rows in (np.arange(len(whole))[::-3], np.array([7]), np.arange(0)):
        seen = f"Asked for {len(rows)} of {len(whole)} sites, the values differ"
        expect_close(_predict(surface, case.sites[rows]), whole[rows], _MILLIMETRE, seen)


def fits_alike_every_time(candidate: Candidate) -> None:
    """The same samples give the same surface, and one interpolator fits many: seed any random numbers, and keep
    what a fit finds in the Surface."""
    method, case = _method(candidate), faulted_horizon()
    surface = _fit(method, case.samples, case.network)
    first = _predict(surface, case.sites)
    _fit(method, Samples(_scattered(30, 1), np.arange(30.0)))
    expect_close(_predict(surface, case.sites), first, 0, "After another fit, the first surface has moved")
    expect_close(_predict(_fit(method, case.samples, case.network), case.sites), first, 0, "Two fits differ")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """Graben goes on using the samples, sites and faults. Copy an array before changing it."""
    case = faulted_horizon()
    with left_unchanged(samples=case.samples, sites=case.sites, faults=case.network):
        _fit(_method(candidate), case.samples, case.network).predict(case.sites)


def works_far_from_the_origin(candidate: Candidate) -> None:
    """Eastings reach 38,000,000 m. Subtract an origin before multiplying, and keep double precision."""
    near, far = (_predict(surface, case.sites) for surface, case in (_fitted(candidate), _fitted(candidate, FAR)))
    # At a few sites, rounding may rightly decide between neighbours that are equally near.
    change = np.quantile(np.abs(far - near), 0.9)
    expect(
        change < 10 * _MILLIMETRE,
        f"Moving the data changes a tenth of the values by {format_number(change)} m or more.",
    )


def copes_with_few_samples(candidate: Candidate) -> None:
    """One sample, two, or several on a line give finite values or a FitError."""
    for count in (1, 2, 6):
        samples = Samples(Sites.plain(np.outer(np.arange(count), (90.0, 120.0))), np.arange(count) ** 2 - 50.0)
        with suppress(FitError):
            _predict(_fit(_method(candidate), samples), _scattered(20, 2))


def gives_a_valid_variance(candidate: Candidate) -> None:
    """`variance` gives None, or one finite value per site that is not negative."""
    surface, case = _fitted(candidate)
    if (variance := surface.variance(case.sites)) is None:
        raise SkipTest("It has no variance.")
    lowest = expect_array(variance, (len(case.sites),), "variance").min()
    expect(lowest >= 0, f"A variance is {format_number(lowest)}.")


def holdout_errors_match_a_new_fit(candidate: Candidate) -> None:
    """`holdout_errors` gives None, or per group the value minus what a fit without that group predicts."""
    sites, method = _scattered(80, 1), _method(candidate)
    samples, groups = Samples(sites, folded_plane(sites.xy)), [np.array([3]), np.array([10, 50, 51]), np.arange(60, 66)]
    if (errors := _fit(method, samples).holdout_errors(groups)) is None:
        raise SkipTest("It has no short cut for cross-validation.")
    expect(len(errors) == len(groups), f"holdout_errors gave {len(errors)} arrays for {len(groups)} groups.")
    found, wanted = [], []
    for group, error in zip(groups, errors, strict=True):
        found.extend(expect_array(error, group.shape, "holdout_errors"))
        others = _fit(method, samples[np.delete(np.arange(len(samples)), group)])
        wanted.extend(samples.values[group] - _predict(others, sites[group]))
    # Loose, because a new fit may choose its parameters anew.
    expect_close(found, wanted, 0.5 * np.abs(wanted).max() + _MILLIMETRE, "They differ from those of a new fit")


def describes_itself_in_json(candidate: Candidate) -> None:
    """`describe` goes into summary.json, so it holds plain numbers, text, lists and dicts: no arrays, no NaN."""
    json.dumps(dict(_fitted(candidate)[0].describe()), allow_nan=False)


def surface_pickles(candidate: Candidate) -> None:
    """A fitted surface may be sent to the workers of a cluster, and must predict the same there."""
    surface, case = _fitted(candidate)
    here = _predict(surface, case.sites)
    expect_close(_predict(shipped(surface), case.sites), here, 0, "The unpickled surface differs")


def meets_its_samples(candidate: Candidate) -> None:
    """An interpolator whose `allowed_misfit` is 0 passes through its samples."""
    method, sites = _method(candidate), _scattered(60, 1)
    if method.interpolator.allowed_misfit() != 0:
        raise SkipTest("It does not claim to be exact.")
    samples = Samples(sites, folded_plane(sites.xy))
    expect_close(_predict(_fit(method, samples), sites), samples.values, _MILLIMETRE, "It misses its samples")


def follows_gradients(candidate: Candidate) -> None:
    """An interpolator whose `takes_gradients` is true has the slopes of `context.gradients`, within their errors.
    Their heights are unknown, and they may be far more than the samples."""
    method, holes, readings = _method(candidate), _scattered(4, 1), _scattered(25, 2)
    if not method.interpolator.takes_gradients(len(holes), len(readings)):
        raise SkipTest("It takes no gradients.")

    def dome(sites: Sites) -> Floats:
        return -((sites.xy - SIDE / 2) ** 2).sum(axis=1) / (4 * SIDE)

    gradients = Gradients(readings, _slopes(dome, readings), errors=np.full(len(readings), _SLOPE_ERROR))
    surface = method.fit(Samples(holes, dome(holes)), FaultNetwork(), Monitor(), gradients)
    found = _slopes(lambda sites: _predict(surface, sites), readings)
    expect_close(found, gradients.slopes, 5 * _SLOPE_ERROR, "Its slopes differ from the gradients")


def _slopes(height: Callable[[Sites], Floats], sites: Sites) -> Floats:
    """Over one metre, towards the east and the north."""
    halves = np.eye(2) / 2
    return np.column_stack([height(Sites.plain(sites.xy + h)) - height(Sites.plain(sites.xy - h)) for h in halves])


def uses_any_drift(candidate: Candidate) -> None:
    """An interpolator with a `default_drift` jumps where the columns of `context.drift` do, whoever wrote them, and
    also fits without a drift."""
    _expect_step(candidate, FitContext(_dividing_fault(), drift=_Step()))


def heeds_any_seed_filter(candidate: Candidate) -> None:
    """An interpolator with a `default_seed_filter` uses only the seeds that `context.seed_rules` admits, whoever
    wrote the rules, and also fits without any."""
    _expect_step(candidate, FitContext(_dividing_fault(), seed_rules=_SameSide()))


def _expect_step(candidate: Candidate, context: FitContext) -> None:
    sites, interpolator = _scattered(120, 1), _method(candidate).interpolator
    samples = Samples(sites, _THROW * _west(sites) + np.sin(sites.xy[:, 1] / 200))
    probes = Sites.plain([(SIDE / 2 + side, y) for side in (-0.5, 0.5) for y in range(200, 900, 100)])
    _predict(interpolator.fit(samples, FitContext(context.network)), probes)
    west, east = _predict(interpolator.fit(samples, context), probes).reshape(2, -1)
    step = np.median(west - east)
    expect(
        abs(step - _THROW) < _THROW / 4,
        f"Across a fault with {_THROW:g} m of throw, it steps by {format_number(step)} m.",
    )


def _dividing_fault() -> FaultNetwork:
    line = np.linspace((SIDE / 2, -100, np.nan), (SIDE / 2, SIDE + 100, np.nan), 13)
    return FaultNetwork((Fault("Divide", "vertical", line, line, (FaultEnd("infinite"), FaultEnd("infinite"))),))


def _west(sites: Sites) -> Bools:
    return np.where(sites.wall_of(0) != 0, sites.wall_of(0) > 0, sites.xy[:, 0] < SIDE / 2)


class _Step(DriftBasis):
    @property
    def priors(self) -> Sequence[DriftPrior]:
        return [DriftPrior(0, np.zeros(1), np.array([[100.0**2]]))]

    def columns(self, sites: Sites) -> Floats:
        return _west(sites)[:, None] - 0.5


class _SameSide(SeedRules):
    def admits(self, sites: Sites, seeds: Sites, candidates: Ints) -> Bools:
        return (candidates >= 0) & (_west(seeds)[candidates] == _west(sites)[:, None])


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))
