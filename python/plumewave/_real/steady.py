"""The steady plume."""

import numpy as np
import xarray as xr

from .._checks import count
from .._fields import field_ratios
from .._inputs.ambient import Ambient
from .._inputs.model import Model, model_or_default
from .._inputs.source import Source
from .._solver.backends import require_memory
from .._solver.history import Clock
from .._solver.problem import FEWEST_CELLS, source_fluxes
from .grid import DEFAULT_CELLS, domain_height, make_grid
from .result import make_result, source_history, variables
from .setting import Setting, checked, history_of
from .validity import warn_of_contrast, warn_of_reach


def steady(
    source: Source,
    ambient: Ambient | None = None,
    *,
    model: Model | None = None,
    height: float | None = None,
    cells: int | None = None,
) -> xr.Dataset:
    """Return the steady plume, from its ordinary differential equations.

    A source or an ambient that changes is taken as it is just before time 0, so this is the plume
    from which ``simulate(..., start="steady")`` begins. The arguments are those of `simulate`, and
    the result has its fields, heights, source and ambient, without `time`. The heights do not
    depend on `cells`.
    """
    source, ambient = checked(source, ambient)
    history = history_of(source, Clock.starting(source._quantities))
    setting = Setting(history, ambient, model_or_default(model), 0.0)
    setting.require_ambient_cover(0, 0)
    cells = DEFAULT_CELLS if cells is None else count("cells", cells, FEWEST_CELLS)
    require_memory(20, 1, cells)
    grid = make_grid(setting, domain_height(setting, height), cells)
    scaling, z = setting.scaling, grid.centres
    cells_ambient, channels = setting.on_cells(grid.faces, z), setting.just_before(0.0)

    levels = np.append(z, grid.height) + scaling.offset
    plume = cells_ambient.layers(0).climb(source_fluxes(channels), scaling.offset, levels, 0.03)
    states = scaling.states(plume.profile[:, :-1], z)
    top = plume.height - scaling.offset if plume.stalled else grid.height
    warn_of_contrast(setting, channels[:, None])
    warn_of_reach(setting, np.array([top]), grid.height, None)

    heights = {
        "top_height": top,
        "neutral_height": plume.neutral - scaling.offset,
        "intrusion_height": plume.intrusion - scaling.offset,
    }
    scales = np.where(states[1] > 0, scaling.field_scales(z), 0)
    ratios = field_ratios(states).items()
    profiles = {name: ratio * scale for (name, ratio), scale in zip(ratios, scales, strict=True)}
    profiles["n_squared"] = cells_ambient.at(setting.mean_n_squared(grid.faces), 0)
    given = source_history(setting, history.values(np.zeros(1), before=True), np.zeros(1))
    scalars = heights | {name: values[0] for name, values in given.items()}
    contents = variables(("z",), profiles) | variables((), scalars)
    return make_result(contents, setting, grid, {"title": "Steady buoyant plume"}).dataset()
