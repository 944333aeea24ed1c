"""A run's umbrella cloud, from its track."""

import numpy as np

from .._results.result import Result
from .._results.track import PREFIX, TIME
from .checkpoint import Checkpoint
from .cloud import umbrella
from .plume import Plume


def with_umbrella(result: Result, plume: Plume, earlier: Checkpoint | None) -> Result:
    """A plume on a wall has no round cloud, and a run cannot go on with one that it never had."""
    around, moments = plume.around, result[TIME]
    if not around.is_stratified or plume.outlet.wall:
        return result
    if earlier and "umbrella_radius" not in earlier.last:
        return result
    faces = np.concatenate([[0], abs(result["z_bounds"][:, 1])])
    wind = np.zeros((1, result["z"].size))
    if around.wind is not None:
        wind = np.hypot(*around.wind.at(abs(result["z"])).swapaxes(0, 1))
    series = umbrella(
        result["time"],
        moments,
        faces,
        result[PREFIX + "intruded_volume"],
        *(around.at(r, moments) if len(r) > 1 else r for r in (around.n_squared(faces), wind)),
        has_lid=bool(result.attrs["has_lid"]),
        first_radius=float(earlier.last.umbrella_radius) if earlier else 0.0,
        held_until=float(earlier.last.umbrella_holds_until) if earlier else 0.0,
    )
    added = {name: plume.physics.table[name].holding(values) for name, values in series.items()}
    return Result(result.variables | added, result.attrs)
