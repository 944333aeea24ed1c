"""A room's geometry, and its lining as the kernel steps it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats
from .._inputs.room import Room, nodes_of, profile_at

# W/(m² K): one over the indoor surface resistances of ISO 6946, for heat that flows sideways and
# upward. They stand for convection and for radiation at room temperature together.
_WALL_FILM, _CEILING_FILM = 1 / 0.13, 1 / 0.10

# Free convection, in W/(m² K^(4/3)) (Holman).
_WALL_FREE, _LEVEL_FREE = 1.31, 1.52

_QUICKEST = 0.25  # s: heat crosses the lining's first cell in this time
_WIDENING = 1.4  # from one of its cells to the next
_MOST_CELLS = 24  # in one material


class Shape:
    """A place is the fraction of the room's volume that lies below a height."""

    def __init__(self, room: Room) -> None:
        self.room = room
        self.nodes = np.union1d(nodes_of(room.area), (0, room.height))
        # The area just above each node and just below the next.
        self._depths = np.diff(self.nodes)
        self._lower = profile_at(room.area, self.nodes[:-1])
        self._upper = 2 * profile_at(room.area, self.nodes[:-1] + self._depths / 2) - self._lower
        self._below = np.append(0, np.cumsum(self._depths * (self._lower + self._upper) / 2))
        self._slopes = (self._upper - self._lower) / self._depths
        self.volume = float(self._below[-1])

    def places(self, heights: ArrayLike) -> Floats:
        heights = np.asarray(heights, float)
        k = np.searchsorted(self.nodes[1:-1], heights, side="right")
        rise = heights - self.nodes[k]
        below = self._below[k] + rise * (self._lower[k] + self._slopes[k] * rise / 2)
        return np.where(heights < self.room.height, np.clip(below / self.volume, 0, 1), 1.0)

    def heights(self, places: Floats) -> Floats:
        k = np.searchsorted(self._below[1:-1], places * self.volume, side="right")
        more, lower = places * self.volume - self._below[k], self._lower[k]
        area = np.sqrt(np.maximum(lower**2 + 2 * self._slopes[k] * more, 0))
        rise = np.divide(2 * more, lower + area, out=np.zeros_like(more), where=more > 0)
        return np.where(places < 1, self.nodes[k] + rise, self.room.height)

    def patches(self, edges: Floats, kelvin: float, jet: float | None) -> list[Any]:
        """Return a row for each surface, as the kernel's `Patch`.

        Where the room narrows upward, the wall leans over it and counts partly as ceiling. The flat
        ceiling comes last. Only a flame warms the floor, and has a `jet`: see `Patch::swept`.
        """
        room, middles = self.room, (edges[1:] + edges[:-1]) / 2
        sections = profile_at(room.area, np.nextafter(edges, -1))
        perimeter = 4 * np.sqrt(profile_at(room.area, middles))
        if room.perimeter is not None:
            perimeter = profile_at(room.perimeter, middles)
        upright = np.r_[0, perimeter * np.diff(edges), 0]
        level = np.r_[sections[0] * (jet is not None), -np.diff(sections), sections[-1]].clip(0)
        bands, areas = np.r_[0, : middles.size, middles.size - 1], np.hypot(upright, level)
        flat = np.cos(np.arctan2(upright, level)) ** 2
        still = _WALL_FILM + flat * (_CEILING_FILM - _WALL_FILM)
        free = (_WALL_FREE + flat * (_LEVEL_FREE - _WALL_FREE)) * np.cbrt(kelvin)
        swept = np.r_[0, flat[1:]] * (jet or 0)
        rows = zip(bands, areas, still, upright, free, swept, strict=True)
        return [row for row in rows if row[1] > 0]


def lining_nodes(lining: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
    """Return each node's heat capacity and the conductances between them, for a square metre.

    There is a node on each face of each material, and cells widen away from the room.
    """
    held, conductances = [np.zeros(1)], [np.empty(0)]
    for thickness, conductivity, density, heat_capacity in lining:
        first = math.sqrt(_QUICKEST * conductivity / (density * heat_capacity))
        count = math.ceil(math.log1p((_WIDENING - 1) * thickness / first) / math.log(_WIDENING))
        widths = _WIDENING ** np.arange(min(count, _MOST_CELLS))
        widths *= thickness / widths.sum()
        held.append(density * heat_capacity * widths)
        conductances.append(conductivity / widths)
    cells = np.append(np.concatenate(held), 0)
    return (cells[1:] + cells[:-1]) / 2, np.concatenate(conductances)
