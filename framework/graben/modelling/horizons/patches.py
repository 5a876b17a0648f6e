"""A surface that was fitted without the odd one of each pair of twins, and is bent locally to pass through it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry.polylines import norm
from graben.core.geometry.runs import components
from graben.modelling.horizons.sides import parted
from graben.modelling.horizons.twins import Twins
from graben.modelling.horizons.wrapping import WrappedSurface
from graben_interfaces import FaultNetwork, Floats, Ints, Samples, Sites, Surface

_REACH = 3.0  # of a patch, in distances between its twins
_LEAST_REACH = 0.01  # metres
_ANCHORS_PER_SITE = 24
_SITES_AT_ONCE = 100_000
_AT_THE_ANCHOR = 1e-9  # of the reach


@dataclass(frozen=True, eq=False)
class Patches:
    """Heights to add: `lift` at each anchor, blended by inverse distance, and fading to nothing at its `reach`.

    The blend never exceeds the largest lift, and does not cross a fault.
    """

    anchors: Sites
    lift: Floats
    reach: Floats
    network: FaultNetwork
    tree: KDTree

    def at(self, sites: Sites) -> tuple[Floats, Floats]:
        """Per site the height to add, and the anchors' say in it, from 0 out of reach to 1 at an anchor."""
        weights, lifts = np.zeros(len(sites)), np.zeros(len(sites))
        farthest = self.reach.max()
        near = np.flatnonzero(np.isfinite(self.tree.query(sites.xy, distance_upper_bound=farthest)[0]))
        for start in range(0, len(near), _SITES_AT_ONCE):
            rows = near[start : start + _SITES_AT_ONCE]
            distances, anchors = self.tree.query(sites.xy[rows], _ANCHORS_PER_SITE, distance_upper_bound=farthest)
            site, slot = np.nonzero(distances < self.reach.take(anchors, mode="clip"))
            anchor = anchors[site, slot]
            weight = (1 / np.maximum(distances[site, slot] / self.reach[anchor], _AT_THE_ANCHOR) - 1) ** 2
            weight[parted(self.network, sites[rows[site]], self.anchors[anchor])] = 0.0
            weights[rows] = np.bincount(site, weight, len(rows))
            lifts[rows] = np.bincount(site, weight * self.lift[anchor], len(rows))
        return lifts / (1 + weights), weights / (1 + weights)


@dataclass(frozen=True, eq=False)
class PatchedSurface(WrappedSurface):
    """`inner`, fitted to the samples `fitted`, plus patches that lift it to the others.

    Per sample, `family` is shared by twins of each other, and `lift` is what the patches add there.
    """

    patches: Patches
    fitted: Ints
    family: Ints
    lift: Floats

    @classmethod
    def over(cls, inner: Surface, samples: Samples, twins: Twins, network: FaultNetwork) -> PatchedSurface:
        """`inner` was fitted to `without_odd_ones(samples, twins)`."""
        fitted = without_odd_ones(samples, twins)
        family = components(len(samples), twins.odd, twins.partner)
        odd = np.unique(twins.odd)

        # Lifts count from the fitted twin, so that an interpolator that smooths is not pinned to the odd one.
        leader = _leaders(family, fitted)[odd]
        both = np.r_[odd, leader]
        misfit = samples.values[both] - inner.predict(samples.sites[both])
        lift = np.zeros(len(samples))
        lift[odd] = misfit[: len(odd)] - misfit[len(odd) :]

        xy, reach = samples.sites.xy, np.zeros(len(samples))
        np.maximum.at(reach, twins.odd, np.maximum(_REACH * norm(xy[twins.odd] - xy[twins.partner]), _LEAST_REACH))
        # Every sample within a patch's reach is an anchor too, so that the surface stays on it.
        covered = KDTree(xy, balanced_tree=False).query_ball_point(xy[odd], reach[odd])
        np.maximum.at(reach, np.concatenate(covered).astype(np.int64), np.repeat(reach[odd], list(map(len, covered))))
        rows = np.flatnonzero(reach)
        patches = Patches(samples.sites[rows], lift[rows], reach[rows], network, KDTree(xy[rows]))
        return cls(inner, patches, fitted, family, lift)

    def predict(self, sites: Sites) -> Floats:
        return self.inner.predict(sites) + self.patches.at(sites)[0]

    def variance(self, sites: Sites) -> Floats | None:
        variance = self.inner.variance(sites)
        return None if variance is None else variance * (1 - self.patches.at(sites)[1])

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """A pick whose twin stays is told by that twin. One whose whole family goes errs as its fitted twin does."""
        groups = [np.asarray(group, np.int64) for group in groups]
        own = [np.intersect1d(group, self.fitted[self._places(group)]) for group in groups]
        found = self.inner.holdout_errors([self._places(rows) for rows in own if len(rows)])
        if found is None:
            return None
        inner_errors, errors = iter(found), np.zeros(len(self.family))
        leader = _leaders(self.family, self.fitted)
        sizes, lifts = np.bincount(self.family), np.bincount(self.family, self.lift)

        results = []
        for group, rows in zip(groups, own, strict=True):
            errors[rows] = next(inner_errors) if len(rows) else 0.0
            families, member = np.unique(self.family[group], return_inverse=True)
            staying = (sizes[families] - np.bincount(member))[member]
            staying_lift = (lifts[families] - np.bincount(member, self.lift[group]))[member] / np.maximum(staying, 1)
            of_the_fit = errors[np.where(self.fitted[self._places(group)] == group, group, leader[group])]
            results.append(self.lift[group] + np.where(staying > 0, -staying_lift, of_the_fit))
        return results

    def describe(self) -> Mapping[str, Any]:
        return {**self.inner.describe(), "close_picks_met_locally": len(self.family) - len(self.fitted)}

    def _places(self, rows: Ints) -> Ints:
        """The indices that `inner` knows these samples by; any valid index for those that it does not know."""
        return np.searchsorted(self.fitted, rows).clip(max=len(self.fitted) - 1)


def without_odd_ones(samples: Samples, twins: Twins) -> Ints:
    """The indices of the samples that the interpolator is given, ascending."""
    return np.delete(np.arange(len(samples)), twins.odd)


def _leaders(family: Ints, fitted: Ints) -> Ints:
    """Per sample, a member of its family that the interpolator is given."""
    leader = np.zeros(family.max() + 1, np.int64)
    leader[family[fitted]] = fitted
    return leader[family]
