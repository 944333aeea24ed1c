"""From the buoyancy at each level to layers of constant N², with the noise averaged out.

Bins of one size would blur an interface and still leave false overturns in weakly stratified
water. Here the data choose the bins: scans are pooled until the pools are in stable order, which
makes them wide only where noise exceeds the stratification. A pool that hides an overturn well
above the noise is opened again.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats
from ..._inputs.levels import Levels
from ..labelled.cells import Indices
from ..profiles.block import Profiles, Runs

_MANY_LEVELS = 2000
_MANY_OVERTURNS = 50
_SCANS_PER_BIN = 8  # at least, within an overturn
_NOISE_WINDOW = 64  # scans


@dataclass(frozen=True)
class Scans:
    """The levels of one pass, in rising order of their heights `z` above the source."""

    z: Floats
    buoyancy: Floats
    state: Floats | None = None  # (quantities, z), as `Ambient` holds them
    # Takes heights, a state and a buoyancy; returns the state moved toward that buoyancy.
    nudge: Callable[[Floats, Floats, Floats], Floats] = lambda z, state, buoyancy: state


def layers(block: Profiles, scans: Scans) -> tuple[Floats, Floats, Levels | None]:
    """Return increasing nodes, N² between them, and a state that implies the same N²."""
    given = [scans.buoyancy] if scans.state is None else [scans.buoyancy, *scans.state]
    raw_z, merged = _merge_repeats(block, scans.z, np.array(given))
    z, buoyancy, levels, state = raw_z, merged[0], raw_z, merged[1:]
    count = z.size
    overturns = _count_overturns(buoyancy) if count > _NOISE_WINDOW else 0
    is_noisy = overturns >= min(_MANY_OVERTURNS, 0.15 * count)
    if is_noisy or count > _MANY_LEVELS:
        z, buoyancy = _denoise(z, buoyancy)
        block.note(
            f"averaged {count:,} levels into {z.size - 1:,} layers, keeping the "
            f"{_count_overturns(buoyancy):,} of {overturns:,} overturns that exceed the noise"
        )
        if state.size:
            levels, state = _averaged(raw_z, state, z)
            for _ in range(6):
                state = scans.nudge(levels, state, np.interp(levels, z, buoyancy))
    n2 = np.diff(buoyancy) / np.diff(z)
    return z, n2, Levels(levels, state[None]) if state.size else None


def _averaged(z: Floats, state: Floats, nodes: Floats) -> tuple[Floats, Floats]:
    """Return levels, and the mean of `state` in a window centred on each.

    The levels are `nodes`, and more where heat and salt, say, vary and leave no trace in density.
    """
    from scipy.ndimage import median_filter

    state = median_filter(state, size=(1, 5), mode="nearest")
    tolerance = 0.01 * np.ptp(state, axis=1)[:, None] + 5 * np.array([_noise(z, x) for x in state])
    rows = np.searchsorted(z, nodes)
    for line, allowed in zip(state, tolerance + 1e-9, strict=True):
        rows = _simplify(z, line, allowed, rows)
    gaps = np.diff(rows)
    reach = np.minimum(np.append(0, gaps), np.append(gaps, 0)) // 4
    sums = np.pad(np.cumsum(state - state[:, :1], axis=1), ((0, 0), (1, 0)))
    means = (sums[:, rows + reach + 1] - sums[:, rows - reach]) / (2 * reach + 1)
    return z[rows], state[:, :1] + means


def _count_overturns(buoyancy: Floats) -> int:
    unstable = np.diff(buoyancy) < -1e-12
    return int(np.sum(np.diff(unstable.astype(int), prepend=0) == 1))


def _merge_repeats(block: Profiles, z: Floats, lines: Floats) -> tuple[Floats, Floats]:
    """Average levels at one height, unless a short table gives a height twice for an interface.

    The first of `lines` is the buoyancy.
    """
    steps, rises = np.diff(z), np.diff(lines[0])
    if steps.all():
        return z, lines
    if z.size <= _NOISE_WINDOW:
        beside, gaps = np.pad(np.abs(rises), 1), np.pad(steps, 1, constant_values=1)
        is_jump = rises > np.maximum(beside[2:], beside[:-2])
        is_interface = (steps == 0) & is_jump & (gaps[2:] > 0) & (gaps[:-2] > 0)
        thickness = min(1e-6 * np.ptp(z), steps[steps > 0].min() / 2)
        z = z - thickness * np.append(is_interface, False)
    heights, level, counts = np.unique(z, return_inverse=True, return_counts=True)
    if heights.size < z.size:
        block.note(f"averaged {z.size - heights.size:,} repeated level(s) with their twins")
    return heights, np.array([np.bincount(level, line) for line in lines]) / counts


def _denoise(z: Floats, raw: Floats) -> tuple[Floats, Floats]:
    from scipy.ndimage import median_filter
    from scipy.optimize import isotonic_regression

    noise = _noise(z, raw)
    # A running median removes spikes and leaves any monotonic stretch, however steep, as it is.
    b = median_filter(raw, size=5, mode="nearest")
    for end, inward in ((0, slice(1, 6)), (-1, slice(-2, -7, -1))):
        b[end] = _plausible_end(b[end], b[inward])
    pools = isotonic_regression(b).blocks
    wide = np.flatnonzero(np.diff(pools) >= 2 * _SCANS_PER_BIN)
    reopened = [_overturn_bins(b, noise, pools[i], pools[i + 1]) for i in wide]
    edges = np.unique(np.concatenate([pools, *reopened]))
    rows, values = _reconstruct(z, b, edges)
    tolerance = np.maximum(noise[rows] / 2, 1e-6 * np.ptp(b) + 1e-14)
    kept = _simplify(z[rows], values, tolerance, np.array([0, rows.size - 1]))
    return z[rows[kept]], values[kept]


def _plausible_end(value: float, inward: Floats) -> float:
    """Return the end scan's value, or its neighbour's if it is a spike, which no median catches."""
    return value if abs(value - inward[0]) <= 3 * np.ptp(inward) else inward[0]


def _noise(z: Floats, b: Floats) -> Floats:
    """Estimate the standard deviation of the noise near each scan.

    Each scan is compared with the chord between those two places away, which removes the
    gradient and allows for a sensor's memory. A quantile ignores the few across an interface.
    """
    weight = (z[2:-2] - z[:-4]) / (z[4:] - z[:-4])
    residual = b[2:-2] - (1 - weight) * b[:-4] - weight * b[4:]
    scatter = np.abs(residual) / np.sqrt(1 + weight**2 + (1 - weight) ** 2)
    width = min(_NOISE_WINDOW, scatter.size)
    windows = scatter[: scatter.size // width * width].reshape(-1, width)
    # Three quarters of normal noise lies within 1.15 deviations.
    deviation = np.quantile(windows, 0.75, axis=1) / 1.15
    return np.interp(np.arange(b.size), (np.arange(deviation.size) + 0.5) * width, deviation)


def _overturn_bins(b: Floats, noise: Floats, start: int, stop: int) -> Indices:
    """Return edges that divide a pool if it holds a real overturn, and none otherwise."""
    count = min((stop - start) // _SCANS_PER_BIN, math.isqrt((stop - start) // 2))
    edges = np.linspace(start, stop, count + 1).astype(np.intp)
    means = np.add.reduceat(b[start:stop], edges[:-1] - start) / np.diff(edges)
    fall = np.max(np.maximum.accumulate(means) - means)
    # Six standard errors of a difference of means, but no less than noise that is correlated.
    deviations = max(6 * np.sqrt(2 * count / (stop - start)), 2.0)
    return edges if fall > deviations * noise[start:stop].mean() else edges[:0]


def _reconstruct(z: Floats, b: Floats, edges: Indices) -> tuple[Indices, Floats]:
    """Return the first and last scan of each bin, with values on a line through the bin's mean.

    The slope is the minmod of those to the neighbouring means, so that no overturn is created
    and a mixed layer keeps its edge.
    """
    sizes = np.diff(edges)
    centre, mean = (np.add.reduceat(x, edges[:-1]) / sizes for x in (z, b))
    slopes = np.pad(np.diff(mean) / np.diff(centre), 1)
    below, above = slopes[:-1], slopes[1:]
    slope = np.where(below * above > 0, np.where(np.abs(below) < np.abs(above), below, above), 0)
    rows = np.union1d(edges[:-1], edges[1:] - 1)
    owner = np.searchsorted(edges, rows, side="right") - 1
    return rows, mean[owner] + slope[owner] * (z[rows] - centre[owner])


def _simplify(z: Floats, b: Floats, tolerance: Floats, nodes: Indices) -> Indices:
    """Add to `nodes` until their polyline stays within `tolerance` of `b` (Douglas–Peucker)."""
    rows = np.setdiff1d(np.arange(z.size), nodes, assume_unique=True)
    while rows.size:  # each round cuts every stretch that is still too far from its chord
        runs = Runs(stretch := np.searchsorted(nodes, rows))
        excess = np.abs(b[rows] - np.interp(z[rows], z[nodes], b[nodes])) / tolerance[rows]
        is_open = np.maximum.reduceat(excess, runs.first)[runs.index] > 1
        # Keeping the cut off the ends of a long stretch bounds the work by n log n.
        before, after = rows - nodes[stretch - 1] - 1, nodes[stretch] - rows - 1
        size = before + after + 1
        excess[(size > 1000) & (np.minimum(before, after) < size // 16)] = -1
        worst = np.flatnonzero(excess == np.maximum.reduceat(excess, runs.first)[runs.index])
        cuts = worst[is_open[worst] & (np.diff(stretch[worst], prepend=-1) > 0)]
        nodes, is_open[cuts] = np.sort(np.append(nodes, rows[cuts])), False
        rows = rows[is_open]
    return nodes
