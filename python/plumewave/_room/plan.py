"""What the kernel is told of a room: the `Plan` of cpp/include/plumewave/room.hpp."""

import math
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

from .._base.checks import Floats
from .._column.grid import Grid
from .._column.plume import Plume
from .._inputs.fluid import AIR_HEAT_CAPACITY
from .._inputs.history import Clock, History, Values
from .._inputs.room import Room, head_height, schedules_of, sign_of, supply_speed, values_of
from .._inputs.source_table import SourceTable
from .contents import Contents
from .products import Products
from .shape import Shape, lining_nodes

_STRIPS = 16  # of a tall opening
_CELLS_TO_A_BAND = 10  # of the lining
_FEWEST_BANDS = 8
_LIGHT_LINING = 100.0  # J/(m² K)
_BEAM = 3.6  # the mean beam length, over the volume for each unit of surface (Hottel)


def output_heights(room: Room, levels: int) -> tuple[Floats, Floats]:
    """Return heights from the floor to the ceiling, and the edges of the bands around them."""
    heights = np.linspace(0, room.height, levels)
    return heights, np.r_[0, (heights[1:] + heights[:-1]) / 2, room.height]


def vent_history(room: Room, clock: Clock) -> History:
    schedules = schedules_of(room)
    return History(schedules, clock, {name: sign_of(name) for name in schedules})


def make_plan(
    contents: Contents, plume: Plume, grid: Grid, times: Floats, levels: int, *, is_hurried: bool
) -> SimpleNamespace:
    """A room that `is_hurried` to its steady state stores little heat in its lining."""
    room, cells, up = contents.room, grid.centres.size, plume.around.up
    shape, edges = Shape(room), output_heights(room, levels)[1]
    faces = np.sort(np.clip(room.source_height + up * grid.faces, 0, room.height))
    layers = _initial_layers(contents, shape, faces, edges)
    initial = contents.buoyancy(np.append(layers[:, 1] / layers[:, 0], contents.outside))
    released = plume.fluxes["buoyancy_flux"]

    bands = np.linspace(0, room.height, max(cells // _CELLS_TO_A_BAND, _FEWEST_BANDS) + 1)
    capacities, conductances = lining_nodes(room.lining or ())
    if is_hurried and room.lining:
        capacities *= _LIGHT_LINING / capacities.sum()
    products, fans = Products.of(contents), [*room.exhaust, *room.supply]
    convected = plume.source.convected_part
    openings = list(_strips(room))
    heights = np.unique(np.r_[bands, shape.nodes, [height for height, *_ in openings]])
    patches = shape.patches(bands, contents.kelvin, _swept(contents) if products else None)
    path = _BEAM * shape.volume / sum(area for _, area, *_ in patches)
    return SimpleNamespace(
        volume=shape.volume,
        is_air=contents.is_air,
        moves_mass=contents.moves_mass,
        diffusivity=room.diffusivity,
        heat_capacity=contents.density * AIR_HEAT_CAPACITY,
        # Mixing makes nothing heavier, or lighter, than all that was mixed.
        least=min(initial.min(), 0) if released.min() >= 0 else -math.inf,
        greatest=max(initial.max(), 0) if released.max() <= 0 else math.inf,
        layers=layers,
        faces=shape.places(faces),
        levels=shape.places(heights),
        heights=heights,
        outside=contents.outside,
        openings=[(int(np.searchsorted(heights, strip[0])), *strip[1:]) for strip in openings],
        fans=shape.places([height for height, _ in fans]),
        exhausts=len(room.exhaust),
        flows=_vent_table(vent_history(room, plume.clock), times),
        jets=[0.0] * len(room.exhaust) + [supply_speed(room, height) for height, _ in room.supply],
        bands=shape.places(bands),
        patches=patches if room.lining else [],
        capacities=capacities,
        conductances=conductances,
        radiated=1 / convected - 1,
        optics=products.optics(path) if products else (0, 0, 0, 0),
        links=list(_links(contents, contents.images / convected)),
        fan_delay=math.nan if room.fan_delay is None else room.fan_delay,
        limits=products.limits() if products else (math.inf, math.inf, math.inf),
        outputs=shape.places(edges),
        mark=float(shape.places(head_height(room))),
    )


def _initial_layers(contents: Contents, shape: Shape, faces: Floats, edges: Floats) -> Floats:
    """Return the volume and deficit of a layer for each of the plume's cells, and more beyond."""
    beyond = edges[(edges < faces[0]) | (edges > faces[-1])]
    heights = np.unique(np.r_[faces, beyond, contents.nodes, edges[1]])
    middles = (heights[1:] + heights[:-1]) / 2
    # The lowest band of the output is uniform, so that it shows the heaviest fluid there is.
    middles[middles < edges[1]] = edges[1] / 2
    volumes = shape.volume * np.diff(shape.places(heights))
    return np.c_[volumes, volumes * contents.lightness(middles)][volumes > 0]


def _strips(room: Room) -> Iterator[tuple[float, int, float, float]]:
    """Yield each one's height, channel, part of that area, and share of a round plume or sink."""
    for channel, (height, _) in enumerate(room.openings, len(room.exhaust) + len(room.supply)):
        if isinstance(height, tuple):
            middles = np.linspace(*height, 2 * _STRIPS + 1)[1::2]
            yield from ((middle, channel, 1 / _STRIPS, 0.5 / _STRIPS) for middle in middles)
        else:
            yield height, channel, 1.0, 1.0 if height in (0, room.height) else 0.5


def _links(contents: Contents, strength: float) -> Iterator[tuple[float, float, float, float]]:
    """Yield the ceiling jet of Alpert and Heskestad at each detector, as CFAST has it.

    The jet's speed goes by the whole heat of the fire and of its images in any walls, which is
    `strength` times that in the plume.
    """
    rise = contents.room.height - contents.room.source_height
    for detector in contents.room.detectors:
        reach = detector.distance / rise
        share = min(0.182 * (0.225 + 0.27 * reach) ** (-4 / 3), 1)
        speed = 1.06 * max(reach, 0.17) ** -0.69 * (strength / rise) ** (1 / 3)
        yield share, speed, contents.warmth(detector.temperature), detector.rti


def _swept(contents: Contents) -> float:
    """Return the ceiling's mean coefficient in the jet of a unit buoyancy flux.

    Alpert's is 7.38 ∛(Q/H) (r/H)^(−0.69) W/(m² K), for Q in kW. By a wall the image fire has the
    image room as well, and so nearly the same mean.
    """
    room = contents.room
    rise = room.height - room.source_height
    reach = max(math.sqrt(values_of(room.area).max() / math.pi) / rise, 0.17)
    return float(7.38 * np.cbrt(contents.heat_of_deficit / 1e3 / rise) * 2 / 1.31 * reach**-0.69)


def _vent_table(history: History, times: Floats) -> SourceTable:
    """Return what each fan draws off, each opening's area, and zeros, since there may be none."""

    def channels(values: Values, when: Floats) -> Floats:
        signed = [-flow if name.startswith("supply") else flow for name, flow in values.items()]
        return np.array([*signed, np.zeros(when.shape)])

    history.require_cover(times[0], times[-1])
    return history.table(channels, times[0], times)
