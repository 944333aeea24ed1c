"""Profiles in height: quantities that are linear between levels, and layers of constant N²."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from .._base.checks import Floats


@dataclass(frozen=True, eq=False)
class Levels:
    """Quantities that are linear between the increasing heights `z` above the source."""

    z: Floats
    values: Floats  # (times, quantities, z), with one row for each of the ambient's times, or one

    def at(self, z: Floats) -> Floats:
        """Return (times, quantities, z). Beyond the ends, the nearest level holds."""
        return np.array([[np.interp(z, self.z, line) for line in row] for row in self.values])

    def during(self, rows: slice) -> Self:
        """Return some of the times, without the levels that only the others need."""
        values = self.values[rows]
        share = np.diff(self.z)[:-1] / np.maximum(self.z[2:] - self.z[:-2], 1e-300)
        line = values[..., :-2] + share * (values[..., 2:] - values[..., :-2])
        kept = _differing(line, values[..., 1:-1])[: self.z.size]
        return type(self)(self.z[kept], values[..., kept])

    @classmethod
    def in_time(cls, profiles: Sequence[Self]) -> Self:
        """Stack profiles on all their levels, over the heights that every one of them covers."""
        z = common_nodes([profile.z for profile in profiles])
        return cls(z, np.concatenate([profile.at(z) for profile in profiles]))


@dataclass(frozen=True)
class Layers:
    """The part of a profile that a plume can reach, with N² constant between the nodes `z`."""

    z: Floats
    n2: Floats  # (times, layers)
    ends_at_surface: bool = False
    notes: tuple[str, ...] = ()

    @classmethod
    def above_source(cls, z: Floats, n2: Floats, surface: float | None) -> Self:
        """Cut the layers between the increasing nodes `z` at 0 and at a water surface."""
        notes: tuple[str, ...] = ()
        if surface is not None and z[-1] < surface:
            gap = surface - z[-1]
            if is_near_surface(gap, surface - z[0]):
                z, n2 = np.append(z, surface), np.pad(n2, ((0, 0), (0, 1)))
                notes = (f"took the top {gap:.3g} m of water, which has no data, to be mixed",)
            else:
                notes = (f"the profile stops {gap:.4g} m below the surface",)
        top = z[-1] if surface is None else min(surface, z[-1])
        # A node within rounding of either end would leave a layer of no thickness.
        margin = 1e-12 * top
        nodes = np.concatenate([[0.0], z[(z > margin) & (z < top - margin)], [top]])
        return cls(nodes, cls(z, n2).between(nodes), bool(top == surface), notes)

    @classmethod
    def below_source(cls, z: Floats, n2: Floats) -> Self | None:
        """Return the layers under the source, on distances down from it; None if there are none."""
        if not z[0] < -1e-9 * np.ptp(z):
            return None
        return cls.above_source(-z[::-1], n2[:, ::-1], None)

    @classmethod
    def in_time(cls, profiles: Sequence[Self]) -> Self:
        """Stack profiles on all their nodes, as far as every one of them reaches."""
        z = common_nodes([profile.z for profile in profiles])
        n2 = np.concatenate([profile.mean_between(z) for profile in profiles])
        return cls(z, n2, all(p.ends_at_surface and p.z[-1] == z[-1] for p in profiles))

    def during(self, rows: slice) -> Self:
        """Return some of the times, without the nodes that only the others need."""
        n2 = self.n2[rows]
        kept = _differing(n2[:, :-1], n2[:, 1:])
        return replace(self, z=self.z[kept], n2=n2[:, kept[:-1]])

    def between(self, nodes: Floats) -> Floats:
        """Return N² between `nodes`, which are finer than `z`."""
        return self.n2[:, interval(self.z, (nodes[1:] + nodes[:-1]) / 2)]

    def mean_between(self, nodes: Floats) -> Floats:
        """Return the mean N² between `nodes`, which need not include those of `z`."""
        first = interval(self.z, nodes[:-1])
        spans_nodes = self.z[1:-1].searchsorted(nodes[1:]) > first
        within = self.n2.take(first, axis=1)
        if not np.count_nonzero(spans_nodes):
            return within
        return np.where(spans_nodes, np.diff(self.buoyancy(nodes)) / np.diff(nodes), within)

    def buoyancy(self, z: Floats) -> Floats:
        """Return ∫ N² dz from the first node, on (times, z)."""
        layer = interval(self.z, z)
        return self._integral[:, layer] + self.n2[:, layer] * (z - self.z[layer])

    @cached_property
    def _integral(self) -> Floats:
        below = np.zeros(self.n2.shape)
        (self.n2[:, :-1] * np.diff(self.z[:-1])).cumsum(axis=1, out=below[:, 1:])
        return below


def common_nodes(grids: Sequence[Floats]) -> Floats:
    """Return the nodes of all the increasing `grids`, within the range that they share.

    Many grids are thinned evenly, as their union would grow with the square of their number.
    """
    low, high = max(z[0] for z in grids), min(z[-1] for z in grids)
    z = np.unique(np.clip(np.concatenate(grids), low, high))
    most = max(1000, 2 * max(grid.size for grid in grids))
    return z if z.size <= most else z[np.linspace(0, z.size - 1, most).round().astype(int)]


def _differing(one: Floats, other: Floats) -> np.ndarray:
    """Flag the first and last nodes, and those between at which two tables differ at all."""
    differs = abs(one - other) > 1e-9 * abs(other)
    return np.concatenate([[True], differs.any(axis=tuple(range(one.ndim - 1))), [True]])


def is_near_surface(shallowest: float, deepest: float) -> bool:
    """Say whether a profile between two depths may be carried up to the surface."""
    return shallowest <= min(20.0, 0.25 * deepest)


def interval(nodes: Floats, values: Floats) -> np.ndarray:
    """Return the index of the interval between `nodes` that holds each value."""
    return nodes[1:-1].searchsorted(values, side="right")
