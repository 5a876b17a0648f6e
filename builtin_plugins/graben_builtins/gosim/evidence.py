"""What the sections and boreholes say, column by column, as fields that can be interpolated."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from graben_builtins.gosim.stage import Stage
from graben_interfaces import Bools, Codes, Floats, GridSection, Ints

NODE = 4
"""Dips, weights and noise vary slowly, and are held at every fourth cell."""
_APART = 1e7
"""Between boreholes that are handled as the columns of one image."""

# These four were chosen for the fewest wrong cells in known volumes of folded beds and of river channels.
_REACH = 0.12  # of the bodies' thickness: beyond it, the depth inside a body counts for less and less
_DIP_WINDOW_ALONG = 4  # cells
_DIP_WINDOW_UP = 1.2  # of the bodies' thickness, so that a dip is that of several contacts
_STEEP_DAMPING = 0.5  # keeps the upright end of a body from being taken for a steep dip


@dataclass(frozen=True)
class Evidence:
    """The data, with one row for each grid column that holds any.

    Attributes
    ----------
    depth_inside
        The signed distance into each body, (n, nz, bodies), in cell heights and compressed far from a contact.
    gap
        The distance to the nearest known cell, (n, nz), since the distances are carried on where there are no data.
    dip_terms
        The xx, xy, yy, x and y terms of the normal equations for the dip vector, (n, z nodes, 5).
    on_section
        Whether the column lies on a section, and not only on a borehole.
    thickness, flatness
        The bodies' mean height in cells, and their height over their length.
    """

    columns: Ints
    depth_inside: Floats
    gap: Floats
    dip_terms: Floats
    on_section: Bools
    thickness: float
    flatness: float

    def only(self, rows: Bools) -> Evidence:
        return replace(
            self,
            columns=self.columns[rows],
            depth_inside=self.depth_inside[rows],
            gap=self.gap[rows],
            dip_terms=self.dip_terms[rows],
            on_section=self.on_section[rows],
        )


def gather_evidence(stage: Stage) -> Evidence:
    sections, holes, walled = stage.sections, stage.holes, bool(stage.name)
    flatness, thickness = _body_shape([s.codes for s in sections], holes.codes, stage.bodies)
    reach = _REACH * thickness
    parts = [_signed_distances(s.codes, stage.bodies, 2 * flatness, reach) for s in sections]
    dips = [_dip_terms(s, inside, gap, thickness, walled) for s, (inside, gap) in zip(sections, parts, strict=True)]
    if len(holes.codes):
        parts.append(_signed_distances(holes.codes, stage.bodies, _APART, reach))
        dips.append(np.zeros((len(holes.codes), node_count(holes.codes.shape[1]), 5), np.float32))
    everything = [*sections, holes]
    columns, first, row = np.unique(
        np.concatenate([s.columns for s in everything]), axis=0, return_index=True, return_inverse=True
    )
    repeats = np.setdiff1d(np.arange(len(row)), first)

    def merged(values: list[Floats]) -> Floats:
        """The mean where sections cross."""
        stacked = np.concatenate(values)
        total = stacked[first]
        np.add.at(total, row[repeats], stacked[repeats])
        total /= np.bincount(row).reshape(-1, *[1] * (total.ndim - 1))
        return total

    return Evidence(
        columns=np.ascontiguousarray(columns, np.int64),
        depth_inside=merged([inside for inside, _ in parts]),
        gap=merged([gap for _, gap in parts]),
        dip_terms=merged(dips),
        on_section=first < len(row) - len(holes.codes),
        thickness=thickness,
        flatness=flatness,
    )


def node_count(cells: int) -> int:
    return (cells - 1) // NODE + 2


def tangents(columns: Ints) -> Floats:
    """The step in plan from each column of a trace to the next, smoothed over the staircase of an oblique one."""
    if len(columns) < 2:
        return np.array([[1.0, 0.0]] * len(columns))
    return ndimage.uniform_filter1d(np.gradient(columns.astype(float), axis=0), 9, axis=0, mode="nearest")


def _contacts(a: Codes, b: Codes, bodies: int) -> tuple[int, int]:
    known = (a < bodies) & (b < bodies)
    return int((known & (a != b)).sum()), int(known.sum())


def _body_shape(images: list[Codes], holes: Codes, bodies: int) -> tuple[float, float]:
    """The bodies' height over their length, and their mean thickness in cells."""
    upward = np.sum([_contacts(c[:, 1:], c[:, :-1], bodies) for c in (*images, holes)], axis=0)
    along = np.sum([(0, 0), *(_contacts(c[1:], c[:-1], bodies) for c in images)], axis=0)
    up_rate, along_rate = ((contacts + 1) / (pairs + 1) for contacts, pairs in (upward, along))
    flatness = float(np.clip(along_rate / up_rate, 0.02, 4)) if along[1] else 0.1
    return flatness, float(np.clip(1 / up_rate, 2, max(2, holes.shape[1] / 2)))


def _signed_distances(codes: Codes, bodies: int, lateral: float, reach: float) -> tuple[Floats, Floats]:
    """`depth_inside` and `gap` for one image. lateral: what a step along it counts for, against one upward."""
    known = codes < bodies

    def distance_to(cells: Bools) -> Floats:
        if not cells.any():
            return np.full(codes.shape, np.inf)
        return ndimage.distance_transform_edt(~cells, sampling=(lateral, 1))

    def compressed(distance: Floats) -> Floats:
        return reach * np.arcsinh(np.clip(distance / reach, -12, 12))

    gap: Floats = np.zeros(codes.shape) if known.all() else distance_to(known)
    inside = np.full((*codes.shape, bodies), compressed(np.array(-np.inf)), np.float32)
    for body in np.unique(codes[known]):
        signed: Floats = distance_to(known & (codes != body)) - distance_to(codes == body)
        signed = compressed(signed - np.sign(signed) * min(lateral / 4, 0.5))  # a contact lies between two cells
        if lateral < _APART:  # smoothing a stepped contact tells where within each cell it runs
            smooth = ndimage.gaussian_filter1d(signed, 1.5, axis=0, mode="nearest")
            signed = np.where(signed > 0, np.maximum(smooth, 0.02), np.minimum(smooth, -0.02))
        inside[..., body] = signed
    return inside, np.minimum(gap, codes.shape[1]).astype(np.float32)


def _dip_terms(section: GridSection, inside: Floats, gap: Floats, thickness: float, walled: bool) -> Floats:
    """Least squares for the dip along which the signed distances change least (the structure tensor)."""
    count, height = section.codes.shape
    terms = np.zeros((count, node_count(height), 5), np.float32)
    if min(count, height) < 3:
        return terms
    cross, upward = np.zeros((2, count, height), np.float32)
    fields = [(field, gap == 0) for field in np.moveaxis(inside, 2, 0)]
    if walled:  # the members of a group tend to run along its walls
        walls, _ = _signed_distances((gap > 0).astype(np.uint8), 2, 2, thickness)
        fields.append((walls[..., 0], np.ones(gap.shape, bool)))
    for field, counts in fields:
        if (field > 0).any():
            along, up = np.gradient(ndimage.gaussian_filter(field, 1, mode="nearest"))
            near_contact = np.exp(-np.square(field / 3)) * counts
            cross += near_contact * along * up
            upward += near_contact * (up * up + _STEEP_DAMPING * along * along)
    levels = np.minimum(np.arange(terms.shape[1]) * NODE, height - 1)
    width = (_DIP_WINDOW_ALONG, max(2, _DIP_WINDOW_UP * thickness))
    cross, upward = (ndimage.gaussian_filter(field, width, mode="nearest")[:, levels] for field in (cross, upward))
    tx, ty = tangents(section.columns).T[..., None]
    terms[...] = np.stack([upward * tx * tx, upward * tx * ty, upward * ty * ty, -cross * tx, -cross * ty], axis=-1)
    return terms
