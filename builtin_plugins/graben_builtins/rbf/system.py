"""The interpolation equations, read as a Gaussian model.

A value is polynomial + smooth part + G c + error. The drift's coefficients c have a prior, so they leave the
unknowns, and G S G' joins the kernel matrix. Columns without a prior stay beside the polynomial, as in the paper.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graben_builtins.rbf.kernels import matrix
from graben_interfaces import DriftBasis, Floats, Sites

EXACT = 1e-12
"""The error variance of an exact sample, in square metres. It keeps contradictory samples from being singular."""

_ON_ONE_LINE = 1e-4


@dataclass(frozen=True, eq=False)
class Frame:
    """Coordinates in which the smooth part is isotropic and the samples lie within 1/2 of the origin."""

    origin: Floats
    transform: Floats

    @classmethod
    def around(cls, xy: Floats, anisotropy: float, azimuth: float) -> Frame:
        origin = xy[0] + (xy - xy[0]).mean(axis=0)
        east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
        axes = np.array([[east / anisotropy, -north], [north / anisotropy, east]])
        radius = float(np.hypot(*((xy - origin) @ axes).T).max())
        return cls(origin, axes / max(2 * radius, 1.0))

    def __call__(self, sites: Sites) -> Floats:
        return (sites.xy - self.origin) @ self.transform


def monomials(xy: Floats, degree: int) -> Floats:
    x, y = xy.T
    return np.stack([x ** (total - k) * y**k for total in range(degree + 1) for k in range(total + 1)], axis=1)


@dataclass(frozen=True, eq=False)
class Polynomial:
    """The polynomials up to a degree that the samples determine, as `combinations` of monomials."""

    degree: int
    combinations: Floats

    @classmethod
    def through(cls, xy: Floats, degree: int) -> Polynomial:
        _, sizes, directions = np.linalg.svd(np.linalg.qr(monomials(xy, degree), mode="r"), full_matrices=False)
        found = cls(degree, directions[sizes > _ON_ONE_LINE * sizes[0]].T)
        return cls.through(xy, 1) if degree > 1 and not found.complete else found

    @property
    def complete(self) -> bool:
        return self.combinations.shape[0] == self.combinations.shape[1]

    def __call__(self, xy: Floats) -> Floats:
        return monomials(xy, self.degree) @ self.combinations


class Drift:
    """A drift basis with its priors, whose standard deviations are multiplied by `freedom`.

    A subset of the samples may not determine a column without a prior, so there it has the standard deviation `wide`.
    """

    def __init__(self, basis: DriftBasis, freedom: float, wide: float) -> None:
        self.basis, self.freedom, self.wide = basis, freedom, wide
        sizes = [len(prior.mean) for prior in basis.priors]
        self.blocks = [slice(stop - size, stop) for size, stop in zip(sizes, np.cumsum(sizes), strict=True)]
        self.mean = np.concatenate([prior.mean for prior in basis.priors]).astype(float)
        self.free = [block for block, prior in enumerate(basis.priors) if prior.covariance is None]
        self.held = [block for block, prior in enumerate(basis.priors) if prior.covariance is not None]

    @cached_property
    def roots(self) -> list[Floats]:
        """Per block a matrix R such that R R' is its covariance."""
        return [
            self.wide * np.eye(len(prior.mean)) if prior.covariance is None else self.freedom * _root(prior.covariance)
            for prior in self.basis.priors
        ]

    @property
    def blockwise(self) -> bool:
        """Whether the basis computes one block's columns for less than all of them."""
        return type(self.basis).block_columns is not DriftBasis.block_columns

    def columns(self, sites: Sites, blocks: Iterable[int]) -> list[Floats]:
        if self.blockwise:
            return [self.basis.block_columns(block, sites) for block in blocks]
        whole = self.basis.columns(sites)  # once, not once per block
        return [whole[:, self.blocks[block]] for block in blocks]

    def factors(self, columns: Iterable[Floats], blocks: Iterable[int]) -> list[Floats]:
        """Per block G R, so that the drift's covariance is the sum of their squares."""
        return [part @ self.roots[block] for part, block in zip(columns, blocks, strict=True)]

    def covariance_times(self, vector: Floats) -> Floats:
        return np.concatenate(
            [root @ (vector[rows] @ root) for root, rows in zip(self.roots, self.blocks, strict=True)]
        )


def _root(covariance: Floats) -> Floats:
    try:
        return np.linalg.cholesky(covariance)
    except np.linalg.LinAlgError:
        sizes, directions = np.linalg.eigh(covariance)
        return directions * np.sqrt(sizes.clip(0))


@dataclass(frozen=True, eq=False)
class System:
    """`scale` times the radial function of `power` is the smooth part's covariance; `noise` is per sample."""

    sites: Sites
    xy: Floats
    values: Floats
    noise: Floats
    polynomial: Polynomial
    drift: Drift | None
    power: int = 2
    scale: float = 1.0

    def __len__(self) -> int:
        return len(self.values)

    def subset(self, rows: np.ndarray) -> System:
        xy = self.xy[rows]
        polynomial = Polynomial.through(xy, self.polynomial.degree)
        return replace(
            self, sites=self.sites[rows], xy=xy, values=self.values[rows], noise=self.noise[rows], polynomial=polynomial
        )

    @property
    def slope_variance(self) -> float:
        """Of a random plane, which makes the kernel positive definite where the polynomial lacks a slope."""
        return 0.0 if self.power == 1 or (self.polynomial.degree and self.polynomial.complete) else 4.0 * self.scale

    def smooth_covariance(self, targets: Floats) -> Floats:
        """(targets, samples)"""
        covariance = matrix(self.power, targets, self.xy)
        covariance *= self.scale
        if self.slope_variance:
            covariance += self.slope_variance * targets @ self.xy.T
        return covariance


@dataclass(frozen=True, eq=False)
class Solution:
    """`weights` belong to the samples, `polynomial` to the polynomial's columns and `throws` to the drift's."""

    weights: Floats
    polynomial: Floats
    throws: Floats
    iterations: int = 0
