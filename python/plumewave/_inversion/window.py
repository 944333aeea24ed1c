"""The unsteady plume's heights over a stretch of the record, and their Jacobian."""

import copy
from dataclasses import dataclass, replace

import numpy as np
import scipy

from .._base.checks import Floats
from .._column.grid import Grid, domain_height, make_grid
from .._column.plume import Plume
from .._column.run import Run
from .._inputs.quantities import Constant
from .observations import Observations
from .response import Response, distances_in
from .workers import Workers

MEMORY = 2.2  # rise times, after which the top has forgotten a change of the source

_CELLS = 128  # a top that is still climbing needs more than the default
_JACOBIAN_CELLS = 48
# A change of the source reaches the top spread out in time: these are its quintiles, over the lag.
_SPREAD = (0.7, 0.9, 1.1, 1.4, 1.9)
_ABSENT = 0.25  # of the steady height
_NUDGE = 0.25  # of a strength: large, to see past a top's small steps from cell to cell


@dataclass
class Window:
    """The source is given by its strength, 4 exp((level − reference)/4), at the `knots`.

    That changes as the level does near the reference, a height is nearly proportional to it, and
    a pause is a finite step to zero. `levels` are a first estimate.
    """

    seen: Observations
    lags: Floats
    rise_time: float
    knots: Floats
    levels: Floats
    response: Response
    pool: Workers
    from_rest: bool  # at the first knot, where the plume is otherwise steady

    def __post_init__(self) -> None:
        searched = self.response.levels
        self.levels = self.levels if self.from_rest else self._without_early_starts()
        self.reference = float(np.quantile(self.levels, 0.75))
        highest = min(self.levels.max() + 2, searched[-1])
        self.bounds = self.strength(np.array([searched[0], highest]))
        self._unknown = replace(self.response.unknown, plume=self._local_plume())
        self._grid, self._coarse = self._grids()
        self._last: tuple[bytes, Floats] = b"", np.empty(0)

    def _without_early_starts(self) -> Floats:
        """A top that rises from nothing does not lag, so the source is off until it appears."""
        seen = scipy.ndimage.median_filter(self.seen.distance, 3, mode="nearest")
        seen = np.interp(self.knots, self.seen.times, seen)
        is_early = seen < _ABSENT * self.response.at(self.knots, self.levels)
        return np.where(is_early, self.response.level_of(self.knots, seen), self.levels)

    def strength(self, levels: Floats) -> Floats:
        return 4 * np.exp((levels - self.reference) / 4)

    def level(self, strength: Floats) -> Floats:
        return self.reference + 4 * np.log(np.clip(strength, *self.bounds) / 4)

    def distances(self, strength: Floats) -> Floats:
        if self._last[0] != strength.tobytes():
            self._last = strength.tobytes(), self._run(strength, self._grid)
        return self._last[1]

    def lagged_slopes(self, strength: Floats) -> Floats:
        """Return the Jacobian of the distances, as for a steady plume that lags its source."""
        released, index = self.seen.times - np.outer(_SPREAD, self.lags), np.arange(self.knots.size)
        place = np.interp(released, self.knots, index)
        shares = np.maximum(1 - abs(place[..., None] - index), 0).mean(axis=0)
        ends = np.clip(shares @ strength + [[-_NUDGE], [_NUDGE]], *self.bounds)
        low, high = (self.response.at(self.seen.times, self.level(end)) for end in ends)
        return shares * ((high - low) / (ends[1] - ends[0]))[:, None]

    def measured_slopes(self, strength: Floats) -> Floats:
        """Return the Jacobian. Knots that no height depends on together are nudged in one run."""
        earliest = np.r_[-np.inf, self.knots[:-1]]
        latest = np.r_[self.knots[1:], np.inf] + MEMORY * self.rise_time
        colours = int((np.searchsorted(earliest, latest) - np.arange(latest.size)).max())
        colour = np.arange(latest.size) % colours
        nudge = np.where(strength + _NUDGE < self.bounds[1], _NUDGE, -_NUDGE)
        runs = self.pool.map(
            lambda k: self._run(strength + nudge * (colour == k), self._coarse), range(colours + 1)
        )
        change = (np.array(runs[:-1]) - runs[-1]).T[:, colour]
        times = self.seen.times[:, None]
        return change / nudge * ((times > earliest) & (times < latest))

    def _run(self, strength: Floats, grid: Grid) -> Floats:
        self.pool.check()
        levels, times = self.level(strength), self.seen.times
        plume = self._unknown.following(self.knots, levels)
        begin, check = self.knots[0], self.pool.check
        start = "rest" if self.from_rest else "steady"
        run = Run(plume, start, times, leap_tolerance=0, progress=check, begin=begin)
        return distances_in(run.follow(run.stepper(grid)), self.response.observed)[-times.size :]

    def _local_plume(self) -> Plume:
        """Keep only the ambient's profiles around this stretch, and hold its first and last."""
        plume = copy.copy(self.response.unknown.plume)
        if plume.around.varies:
            known, begin, end = plume.setup.times, self.knots[0], self.seen.times[-1] + 1
            times = np.r_[begin, known[(known > begin) & (known < end)], end]
            ambient = plume.around.at(plume.setup.ambient, times)
            plume.setup = replace(plume.setup, times=times, ambient=ambient)
        return plume

    def _grids(self) -> tuple[Grid, Grid]:
        plume, unknown = self._unknown.plume, self._unknown
        levels = np.minimum([self.levels.max() + 0.5, self.reference], self.response.levels[-1])
        strongest, typical = (
            Plume(
                plume.source.with_quantity(unknown.name, Constant(value)),
                *(plume.around.ambient, plume.model, plume.clock, max(self.knots[-1], 0)),
                span=(self.knots[0], self.seen.times[-1]),
            )
            for value in unknown.value(levels)
        )
        height = domain_height(strongest, None)
        return make_grid(typical, height, _CELLS), make_grid(typical, height, _JACOBIAN_CELLS)
