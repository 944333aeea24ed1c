"""A picture as panels in a layout, which is how each field describes its own."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._base.checks import Floats
from .._base.errors import InputError, collecting_warnings
from .._findings.fields import field_of
from .._findings.view import View
from .._results.track import derived
from .._spreading.delivery import Delivery
from ._ambient import changing_speed
from ._data import evenly, is_unsteady
from ._labels import TimeAxis
from ._outline import leaning_plane


class Sheet:
    """A result, with what the panels of its picture must agree on."""

    def __init__(self, result: xr.Dataset) -> None:
        self.result, self.view, self.field = result, View(result), field_of(result)

    @cached_property
    def clock(self) -> TimeAxis:
        return TimeAxis.of(self.result)

    @cached_property
    def row(self) -> int:
        """The output at which the plume is strongest, of those at which it is highest."""
        if not is_unsteady(self.result):
            return 0
        tops = abs(self.view.series("top_height"))
        highest = np.flatnonzero(tops >= 0.99 * tops.max())
        highest = highest[evenly(highest.size)]
        flux = abs(self.result.volume_flux.isel(time=highest).to_numpy())
        return int(highest[np.argmax(flux[:, 0] * flux.mean(axis=1))])

    @cached_property
    def speed(self) -> tuple[list[int], Floats] | None:
        return changing_speed(self.result)

    @cached_property
    def farthest(self) -> list[int]:
        """The output at which a wind that changes carries the plume farthest, if it is another."""
        if not (self.speed and self.view.is_bent):
            return []
        ends = derived(self.result.variables)
        rows = [int(np.hypot(ends["end_east"], ends["end_north"]).argmax())]
        return [row for row in rows if row != self.row and self.view.series("top_height")[row]]

    @cached_property
    def delivery(self) -> Delivery | None:
        """What it puts into each layer, unless it leaves the domain."""
        with suppress(InputError), collecting_warnings():  # the caption has them
            return Delivery.of(self.result)
        return None

    @cached_property
    def plane(self) -> Floats:
        return leaning_plane(self.result, [self.row, *self.farthest])


class Panel(NamedTuple):
    """`draw` fills the axes, and may return artists for the picture's key. Lengths are inches."""

    draw: Callable[[Axes, Sheet], Sequence[Artist] | None]
    width: float = 1.9
    applies: Callable[[Sheet], bool] = lambda _: True
    margin: float = 0.3  # on its right, where a colour bar needs more


class Layout(NamedTuple):
    """`rows` of panels against height, between strips against time, `above` and `below`.

    If there are strips, the first panel of each row is against time too.
    """

    rows: Sequence[Sequence[Panel]]
    above: Sequence[Panel] = ()
    below: Sequence[Panel] = ()


class Scene(NamedTuple):
    """An animation: what `show` redraws for an output, side view first, beside a fixed history."""

    moving: Sequence[Axes]
    history: Axes
    show: Callable[[int], None]


@dataclass(frozen=True, kw_only=True)
class Picture:
    """The `first` layouts have at most four panels, and answer the field's question."""

    first: Layout
    full: Layout
    first_steady: Layout
    full_steady: Layout
    scene: Callable[[Sheet, Sequence[int]], Scene]
    on_z: bool = True  # whether the data of the vertical axes are z
