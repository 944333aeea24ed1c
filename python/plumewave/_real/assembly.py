"""From the kernel's solution to the variables of a result."""

import numpy as np

from .. import _core
from .._checks import Floats
from .._fields import FIELDS
from .._solver.climb import refusing_overflow
from .._solver.problem import TOTALS, Problem, Solution, source_fluxes
from .grid import Grid
from .result import Variable, source_history, variable, variables
from .scaling import Scaling
from .setting import Setting
from .start import Earlier, restart_variable

# In the order of cpp/include/plumewave/description.hpp.
_SHED = ("detrained_volume", "detrained_buoyancy")
_PROFILES = (*FIELDS, *_SHED)
_HEIGHTS = ("top_height", "neutral_height", "intrusion_height")
_DETRAINED = ("volume_detrained", "buoyancy_detrained")
_AMOUNTS = ("volume_engulfed", "volume_stored", "buoyancy_stored", *_DETRAINED)


def assemble(
    problem: Problem,
    solution: Solution,
    times: Floats,
    sources: Floats,
    setting: Setting,
    grid: Grid,
    earlier: Earlier | None,
) -> dict[str, Variable]:
    """`sources` are the channels just before `times`, of which the first is the start."""
    assert problem.ambient is not None
    scaling, n_squared = setting.scaling, setting.mean_n_squared(grid.faces)
    shed_scales = np.outer([scaling.volume, scaling.buoyancy], np.ones(grid.centres.size))
    with refusing_overflow():
        fields, measures, last_state = _core.describe(
            problem,
            solution,
            times,
            sources=source_fluxes(sources).T.tolist(),
            faces=grid.faces,
            centres=grid.centres,
            stratification=abs(n_squared.max(axis=0)),
            scales=np.concatenate([scaling.field_scales(grid.centres), shed_scales]),
        )
    profiles = dict(zip(_PROFILES, fields, strict=True))
    heights = dict(zip(_HEIGHTS, measures[: len(_HEIGHTS)], strict=True))
    budgets = _budgets(measures[len(_HEIGHTS) :], solution.totals, scaling)
    if earlier is not None:
        for name in (*TOTALS, *_DETRAINED, *_SHED):
            (budgets | profiles)[name] += earlier.last[name].to_numpy()

    if problem.ambient.varies:
        stratification = variable("n_squared", ("time", "z"), problem.ambient.at(n_squared, times))
    else:
        stratification = variable("n_squared", ("z",), n_squared[0])
    given = source_history(setting, setting.history.values(times), times)
    return {
        **variables(("time", "z"), profiles),
        **variables(("time",), heights | given | budgets),
        "n_squared": stratification,
        "restart_state": restart_variable(last_state, times[-1], solution.memory),
    }


def _budgets(amounts: Floats, totals: Floats, scaling: Scaling) -> dict[str, Floats]:
    """Return what the plume holds, and the running totals since the start, in SI units."""
    units = {"volume": scaling.volume, "buoyancy": scaling.buoyancy, "time": 1.0}
    budgets = {
        name: units[name.partition("_")[0]] * column
        for name, column in zip((*_AMOUNTS, *TOTALS), (*amounts, *totals.T), strict=True)
    }
    # The solver counts volume in excess of the still fluid in the reference cone. A plume has
    # entrained that fluid wherever it has come.
    engulfed = budgets.pop("volume_engulfed")
    budgets["volume_entrained"] += engulfed - engulfed[0]
    return budgets
