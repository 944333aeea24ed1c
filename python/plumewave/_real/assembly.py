"""From the kernel's description of a run to the variables of a result."""

import numpy as np

from .._checks import Floats
from .._core import Description
from .._fields import FIELDS
from .._solver.problem import TOTALS, Problem, source_fluxes
from .grid import Grid
from .result import Variable, source_history, variable, variables
from .scaling import Scaling
from .setting import Setting
from .start import Earlier

# In the order of cpp/include/plumewave/description.hpp.
_SHED = ("detrained_volume", "detrained_buoyancy")
_PROFILES = (*FIELDS, *_SHED)
_HEIGHTS = ("top_height", "neutral_height", "intrusion_height")
_DETRAINED = ("volume_detrained", "buoyancy_detrained")
_AMOUNTS = ("volume_engulfed", "volume_stored", "buoyancy_stored", *_DETRAINED)


def blank_description(
    problem: Problem, sources: Floats, scaling: Scaling, grid: Grid, n_squared: Floats
) -> Description:
    """Return what a run will fill in. `sources` are the channels just before each output time."""
    shed_scales = np.outer([scaling.volume, scaling.buoyancy], np.ones(grid.centres.size))
    return Description(
        source_level=scaling.offset,
        faces=grid.faces,
        centres=grid.centres,
        stratification=abs(n_squared.max(axis=0)),
        solver_faces=problem.faces,
        solver_centres=problem.centres,
        sources=source_fluxes(sources),
        scales=np.concatenate([scaling.field_scales(grid.centres), shed_scales]),
    )


def assemble(
    problem: Problem,
    description: Description,
    times: Floats,
    setting: Setting,
    n_squared: Floats,
    earlier: Earlier | None,
) -> dict[str, Variable]:
    """The first of `times` is the start."""
    assert problem.ambient is not None
    levels, amounts = description.measures[: len(_HEIGHTS)], description.measures[len(_HEIGHTS) :]
    profiles = dict(zip(_PROFILES, description.profiles, strict=True))
    heights = dict(zip(_HEIGHTS, levels, strict=True))
    budgets = _budgets(amounts, description.totals, setting.scaling)
    if earlier is not None:
        running = budgets | profiles
        for name in (*TOTALS, *_DETRAINED, *_SHED):
            running[name] += earlier.last[name].to_numpy()

    if problem.ambient.varies:
        stratification = variable("n_squared", ("time", "z"), problem.ambient.at(n_squared, times))
    else:
        stratification = variable("n_squared", ("z",), n_squared[0])
    given = source_history(setting, setting.history.values(times), times)
    return {
        **variables(("time", "z"), profiles),
        **variables(("time",), heights | given | budgets),
        "n_squared": stratification,
    }


def _budgets(amounts: Floats, totals: Floats, scaling: Scaling) -> dict[str, Floats]:
    """Return what the plume holds, and the running totals since the start, in SI units."""
    units = {"volume": scaling.volume, "buoyancy": scaling.buoyancy, "time": 1.0}
    budgets = {
        name: units[name.partition("_")[0]] * column
        for name, column in zip((*_AMOUNTS, *TOTALS), (*amounts, *totals), strict=True)
    }
    # The solver counts volume in excess of the still fluid in the reference cone. A plume has
    # entrained that fluid wherever it has come.
    engulfed = budgets.pop("volume_engulfed")
    budgets["volume_entrained"] += engulfed - engulfed[0]
    return budgets
