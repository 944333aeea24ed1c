"""The paper's dimensionless problems: a point source in a uniform fluid.

The distance is x = (q₀/m₀) z^(4/3), in which the waves of a steady plume travel at constant speed,
and every field is a ratio to that steady plume.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ._base import checks as _checks
from ._base.backends import (
    BACKENDS,
    DEFAULT_CFL,
    FEWEST_CELLS,
    HIGHEST_CFL,
    require_memory,
    scheme_or_default,
)
from ._base.checks import Floats
from ._base.datasets import dataset_of
from ._base.errors import InputError
from ._base.progress import Progress
from ._base.ratios import FIELDS, field_ratios
from ._inputs.conversion import QuantityLike, as_quantity, non_negative
from ._inputs.history import Clock, History
from ._inputs.model import Model
from ._scaled import backends
from ._scaled.problem import STILL, Problem, Solution
from ._scaled.sudden_start import solve_with_fine_start

__all__ = ["evolve", "perturbation_norms"]

_NOT_DENSE = "A point source cannot shoot dense fluid upward."


def evolve(
    initial: Callable[[Floats], Sequence[ArrayLike]] | None = None,
    source: QuantityLike = 1.0,
    *,
    times: ArrayLike,
    domain: tuple[float, float],
    dx: float = 0.01,
    shape_factor: float = 1.1,
    grid: str = "moving",
    scheme: str | None = None,
    cfl: float | None = None,
    backend: str = "compiled",
    theta: float = 2.0,
    progress: Progress = None,
) -> xr.Dataset:
    """Follow a disturbance of the steady plume from t = 0.

    Parameters
    ----------
    initial
        A function of x that returns the ratios (Q, M, F) at t = 0; all three zero is still fluid.
        The default is the steady plume of the source just before t = 0.
    source
        The buoyancy flux ratio at the lower end of the domain: any source quantity.
    times
        The increasing times at which to return the fields.
    domain
        The lower and upper ends in x. The source is at x = 0.
    dx
        The width of a cell, narrowed if need be so that the cells fill the domain.
    grid
        "moving" spends no work on cells that have settled; "fixed" steps them all.
    scheme
        "upwind" (the default), or "kt" for the paper's Kurganov–Tadmor scheme.
    cfl
        The cells that the fastest wave crosses in a step: by default 2.4 for "upwind", whose step
        has ten stages, and 1/8 for "kt".
    backend
        "compiled", or "python" for the NumPy reference.
    theta
        Of the generalised minmod limiter of "kt", from 1 (plain minmod) to 2.
    progress
        As for `simulate`.

    Returns
    -------
    xarray.Dataset
        Each field over its steady value, on (`time`, `x`), where `x` is the middle of a cell.
    """
    model = Model(shape_factor=shape_factor)
    scheme = scheme_or_default(scheme)
    _checks.one_of("backend", backend, BACKENDS)
    outputs = _checks.increasing("times", np.atleast_1d(times))
    if outputs[0] < 0:
        raise InputError(f"times must not be negative, but the first is {outputs[0]:g}.")
    if not 1 <= _checks.finite("theta", theta) <= 2:
        raise InputError(f"theta must be from 1 to 2, not {theta:g}.")
    faces = _faces(domain, dx, outputs.size)
    x = (faces[1:] + faces[:-1]) / 2

    quantities = {"source": non_negative("source", as_quantity("source", source, "1"), _NOT_DENSE)}
    history = History(quantities, Clock.starting(quantities), {"source": _NOT_DENSE})
    history.require_cover(0, outputs[-1])
    if initial is None:
        u = np.cbrt(history.values(np.zeros(1), before=True)["source"][0])
        state = np.repeat([[1], [u], [u * u]], x.size, axis=1)
    else:
        state = _initial_state(initial, x)

    problem = Problem(
        shape_factor=model.shape_factor,
        bottom=float(faces[0]),
        top=float(faces[-1]),
        cells=x.size,
        source=history.table(lambda values, _: values["source"][None], 0.0, outputs),
        scheme=scheme,
        cfl=_cfl(cfl, scheme),
        theta=theta,
        skip_settled=_checks.one_of("grid", grid, ("moving", "fixed")) == "moving",
    )

    def solve(part: Problem, start: Floats, stops: Floats) -> Solution:
        shown = progress if stops is outputs else False
        return backends.solve(part, start, stops, backend=backend, progress=shown)

    if scheme == "upwind":
        solution = solve_with_fine_start(problem, state, outputs, solve, model)
    else:
        solution = solve(problem, state, outputs)
    fields = {
        name: (("time", "x"), ratio, _described(f"{FIELDS[name][1]} over its steady value"))
        for name, ratio in field_ratios(solution.states).items()
    }
    axes = {
        "time": (("time",), outputs, _described("scaled time")),
        "x": (("x",), x, _described("scaled distance from the source")),
    }
    return dataset_of(
        fields | axes,
        attrs={
            "shape_factor": model.shape_factor,
            "dx": problem.width,
            "scheme": scheme,
            "cfl": problem.cfl,
            "grid": grid,
            "backend": backend,
            "steps": solution.steps,
            "cell_updates": solution.cell_updates,
        },
    )


def perturbation_norms(result: xr.Dataset) -> xr.Dataset:
    """Return I = ∫ (ratio − 1)² dx for each of the three fluxes of a result of `evolve`."""
    fluxes = ("volume_flux", "momentum_flux", "buoyancy_flux")
    if not isinstance(result, xr.Dataset) or "x" not in result.dims or result.sizes["x"] < 2:
        raise InputError("perturbation_norms takes a result of scaled.evolve, on (time, x).")
    widths = result.x.copy(data=np.gradient(result.x))
    norms = xr.Dataset({name: ((result[name] - 1) ** 2 * widths).sum("x") for name in fluxes})
    for name in fluxes:
        norms[name].attrs = _described(f"integral of the squared {FIELDS[name][1]} perturbation")
    return norms


def _described(long_name: str) -> dict[str, str]:
    return {"units": "1", "long_name": long_name}


def _cfl(cfl: float | None, scheme: str) -> float:
    if cfl is None:
        return DEFAULT_CFL[scheme]
    if _checks.positive("cfl", cfl) > HIGHEST_CFL[scheme]:
        raise InputError(
            f"cfl = {cfl:g} is unstable with {scheme!r}. Use {HIGHEST_CFL[scheme]:g} or less."
        )
    return float(cfl)


def _faces(domain: tuple[float, float], dx: float, times: int) -> Floats:
    ends = _checks.increasing("domain", domain)
    if ends.size != 2 or ends[0] < 0:
        raise InputError(f"domain must be (lower, upper) with 0 ≤ lower, not {domain!r}.")
    cells = math.ceil(min(float(ends[1] - ends[0]) / _checks.positive("dx", dx), 1e30) - 1e-6)
    if cells < FEWEST_CELLS:
        raise InputError(
            f"dx = {dx:g} leaves {cells} cells in the domain, and {FEWEST_CELLS} are needed. "
            "Make dx smaller."
        )
    require_memory(10, times, cells)
    return np.linspace(ends[0], ends[1], cells + 1)


def _initial_state(initial: Callable[[Floats], Sequence[ArrayLike]], x: Floats) -> Floats:
    if not callable(initial):
        raise InputError(
            f"initial must be a function of x that returns (Q, M, F), not {initial!r}."
        )
    ratios = initial(x.copy())
    if not np.iterable(ratios) or len(ratios) != 3:
        raise InputError("initial(x) must return the three ratios (Q, M, F).")
    arrays = [_checks.finite_array("initial(x)", ratio) for ratio in ratios]
    if any(array.shape not in ((), x.shape) for array in arrays):
        raise InputError("Each ratio from initial(x) must be a number or have the shape of x.")
    q, m, f = table = np.empty((3, x.size))
    q[:], m[:], f[:] = arrays
    still = ~table.any(axis=0)
    if (bad := ~still & ((np.minimum(q, m) <= 0) | (f < 0))).any():
        i = bad.argmax()
        raise InputError(
            f"initial gives (Q, M, F) = ({q[i]:g}, {m[i]:g}, {f[i]:g}) at x = {x[i]:g}. Q and M "
            "must be above zero and F not negative, or all three zero for still fluid."
        )
    u = (m + still) / (q + still)
    return np.array([q / u, q, f / u]) + STILL[:, None] * still
