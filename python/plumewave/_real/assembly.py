"""From the kernel's solution to the variables of a result."""

import numpy as np
import xarray as xr

from .._checks import Floats
from .._problem import TOTALS, Problem, Solution, source_fluxes
from .grid import Grid
from .heights import find_heights
from .result import source_history, variable, variables
from .setting import Setting
from .start import Earlier, restart_variable


def assemble(
    problem: Problem,
    solution: Solution,
    times: Floats,
    sources: Floats,
    setting: Setting,
    grid: Grid,
    earlier: Earlier | None,
) -> dict[str, xr.Variable]:
    """`sources` are the channels just before `times`, of which the first is the start."""
    assert problem.ambient is not None
    states, leaving, detrained = solution.states, solution.tops.astype(bool), solution.detrained
    if setting.is_vent:
        # The first cell holds the steady plume that carries the vent's fluid to the kernel's.
        offset, centre = setting.scaling.offset, grid.centres[:1]
        inlet = problem.ambient.layers(times).climb(
            source_fluxes(sources), offset, offset + centre, 0.2
        )
        first = setting.scaling.states(inlet.profile, centre).swapaxes(0, 1)
        states = np.concatenate([first, states], axis=2)
        leaving = np.c_[np.zeros(times.size, dtype=bool), leaving]
    else:
        detrained[:, :, 1] += detrained[:, :, 0]
        detrained = detrained[:, :, 1:]
    heights = find_heights(states, leaving, sources, times, setting, problem.ambient, grid)

    scaling = setting.scaling
    outflow = {
        "detrained_volume": scaling.volume * detrained[:, 0],
        "detrained_buoyancy": scaling.buoyancy * detrained[:, 1],
    }
    stored, totals = _budgets(problem, solution, heights.inside, setting)
    totals["volume_detrained"] = outflow["detrained_volume"].sum(axis=1)
    totals["buoyancy_detrained"] = outflow["detrained_buoyancy"].sum(axis=1)
    if earlier is not None:
        for name, running in (totals | outflow).items():
            running += earlier.last[name].to_numpy()

    n_squared = setting.mean_n_squared(grid.faces)
    if problem.ambient.varies:
        stratification = variable("n_squared", ("time", "z"), problem.ambient.at(n_squared, times))
    else:
        stratification = variable("n_squared", ("z",), n_squared[0])
    levels = {
        "top_height": heights.top,
        "neutral_height": heights.neutral,
        "intrusion_height": heights.intrusion,
    }
    given = source_history(setting, setting.history.values(times), times)
    return {
        **variables(("time", "z"), scaling.fields(states, grid.centres, heights.inside) | outflow),
        **variables(("time",), levels | given | stored | totals),
        "n_squared": stratification,
        "restart_state": restart_variable(states[-1], times[-1], solution.memory),
    }


def _budgets(
    problem: Problem, solution: Solution, inside: np.ndarray, setting: Setting
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return what the plume holds, and the running totals since the start."""
    scaling, widths = setting.scaling, np.diff(problem.faces)
    units = {"volume": scaling.volume, "buoyancy": scaling.buoyancy, "time": 1.0}
    totals = {
        name: units[name.partition("_")[0]] * column
        for name, column in zip(TOTALS, solution.totals.T, strict=True)
    }
    # The kernel counts volume in excess of the still fluid in the reference cone. A plume has
    # entrained that fluid wherever it has come.
    cone = scaling.volume * problem.centres**1.25 * widths
    engulfed = (inside[:, -cone.size :] * cone).sum(axis=1)
    totals["volume_entrained"] += engulfed - engulfed[0]
    stored = {
        "volume_stored": ((solution.states[:, 0] - 1) * cone).sum(axis=1) + engulfed,
        "buoyancy_stored": scaling.buoyancy * (solution.states[:, 2] * widths).sum(axis=1),
    }
    return stored, totals
