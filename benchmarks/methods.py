"""Every solver under test, behind one call: from a problem and a number of cells to Q."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import xarray as xr

import plumewave as pw

from .peers import numba_schemes, pyclaw
from .problems import SHAPE_FACTOR, Floats, Problem

CFL = {"kt": 1 / 8, "upwind": 2.4}


@dataclass(frozen=True)
class Method:
    name: str
    solve: Callable[[Problem, int], Floats]
    averaged: bool = False  # whether its unknowns are cell averages or point values


def evolve(problem: Problem, cells: int, **settings: Any) -> xr.Dataset:
    lower, upper = problem.domain
    return pw.scaled.evolve(
        problem.fluxes,
        problem.source,
        times=[problem.end],
        domain=problem.domain,
        dx=(upper - lower) / cells,
        shape_factor=SHAPE_FACTOR,
        progress=False,
        **settings,
    )


def ours(name: str, **settings: Any) -> Method:
    return Method(name, lambda *case: evolve(*case, **settings).volume_flux.data[0])


def in_numba(scheme: str) -> Method:
    def solve(problem: Problem, cells: int) -> Floats:
        case = (problem.initial(cells, False), problem.inflow, problem.faces(cells), problem.end)
        return numba_schemes.evolve(*case, SHAPE_FACTOR, scheme=scheme, cfl=CFL[scheme])[0][1]

    return Method(f"Numba {scheme}", solve)


def in_pyclaw(settings: pyclaw.Settings) -> Method:
    def solve(problem: Problem, cells: int) -> Floats:
        initial = problem.initial(cells, settings.averaged)
        case = (initial, problem.inflow, problem.domain, problem.end)
        return pyclaw.evolve(*case, SHAPE_FACTOR, settings)[1]

    return Method(settings.name, solve, settings.averaged)


UPWIND = ours("upwind")
UPWIND_FIXED = ours("upwind, fixed grid", grid="fixed")
KT = {theta: ours(f"kt, θ = {theta}", scheme="kt", theta=theta) for theta in (2, 1)}
NUMPY = [ours(f"NumPy {scheme}", scheme=scheme, backend="python") for scheme in ("upwind", "kt")]
NUMBA = [in_numba(scheme) for scheme in ("upwind", "kt")]
