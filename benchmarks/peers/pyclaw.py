"""PyClaw's classic and SharpClaw solvers, with the Riemann solver and the source in Fortran.

plume.f90 is compiled for this processor on first use, into the repository's build folder.
"""

import contextlib
import functools
import hashlib
import importlib.util
import logging
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_FORTRAN = Path(__file__).with_name("plume.f90")
_FLAGS = "-O3 -march=native -funroll-loops -fno-trapping-math -fno-protect-parens"
_LAST_FORTRAN_LIMITER = 5


@dataclass(frozen=True)
class Classic:
    """PyClaw numbers the limiters. Those above 5, the third-order ones too, are only in NumPy."""

    limiter: int
    cfl: float
    strang: bool = True
    averaged: bool = True

    @property
    def in_fortran(self) -> bool:
        return self.limiter <= _LAST_FORTRAN_LIMITER

    @property
    def name(self) -> str:
        return "PyClaw classic" if self.in_fortran else "PyClaw classic, NumPy limiter"


@dataclass(frozen=True)
class SharpClaw:
    weno_order: int
    cfl: float
    integrator: str = "SSP104"
    averaged: bool = True
    name = "PyClaw SharpClaw"


Settings = Classic | SharpClaw

# The fastest settings found for each problem; `python -m benchmarks.tune_pyclaw` searches again.
BEST: dict[str, tuple[Settings, ...]] = {
    "pulse": (
        Classic(4, 1.0, averaged=False),
        Classic(10, 1.0, averaged=False),
        SharpClaw(9, 2.45),
    ),
    "step-0.05": (Classic(2, 0.98, averaged=False), SharpClaw(7, 2.45)),
    "step-20": (Classic(2, 1.0), SharpClaw(7, 2.45)),
}


def missing() -> list[str]:
    """Return what must be installed before PyClaw can run."""
    modules = {"clawpack": "clawpack", "meson": "mesonbuild"}
    absent = [name for name, module in modules.items() if not importlib.util.find_spec(module)]
    return absent + [tool for tool in ("gfortran", "ninja") if not shutil.which(tool, path=_path())]


def _path() -> str:
    return os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])


@functools.cache
def _fortran() -> Any:
    digest = hashlib.sha256(_FORTRAN.read_bytes() + (_FLAGS + np.__version__).encode()).hexdigest()
    folder = Path(__file__).parents[2] / "build" / f"pyclaw-{digest[:12]}"
    library = folder / f"plume{sysconfig.get_config_var('EXT_SUFFIX')}"
    if not library.exists():
        folder.mkdir(parents=True, exist_ok=True)
        command = [sys.executable, "-m", "numpy.f2py", "-c", str(_FORTRAN), "-m", "plume"]
        build = subprocess.run(
            [*command, "--backend", "meson"],
            cwd=folder,
            env=os.environ | {"PATH": _path(), "FFLAGS": _FLAGS},
            capture_output=True,
            text=True,
        )
        if build.returncode:
            raise RuntimeError(f"{_FORTRAN.name} did not compile:\n{build.stdout}{build.stderr}")
    spec = importlib.util.spec_from_file_location("plume", library)
    assert spec is not None
    return importlib.util.module_from_spec(spec)


@functools.cache
def _pyclaw() -> Any:
    # Importing PyClaw opens a log in the working directory, and then logs every step to it.
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        contextlib.chdir(scratch),
    ):
        module = importlib.import_module("clawpack.pyclaw")
    logging.disable(logging.INFO)
    return module


def _roe_for_numpy(below: Floats, above: Floats, *_: object) -> tuple[Floats, ...]:
    states, no_aux = np.concatenate([below[:, :1], above], axis=1), np.zeros(1)
    cells = states.shape[1] - 2  # with one ghost at each end
    outputs = _fortran().roe(cells, 3, 3, 0, 1, cells, states, states, no_aux, no_aux)
    return tuple(np.ascontiguousarray(output[..., 1:]) for output in outputs)


def _classic(settings: Classic, inverse_x: Floats) -> Any:
    solver, source_step = _pyclaw().ClawSolver1D(), _fortran().source_step
    solver.kernel_language = "Fortran" if settings.in_fortran else "Python"
    solver.rp = SimpleNamespace(rp1=_fortran().roe) if settings.in_fortran else _roe_for_numpy
    solver.num_waves, solver.limiters = 3, settings.limiter
    solver.step_source = lambda _, state, dt: source_step(state.q, inverse_x, dt)
    solver.source_split = 2 if settings.strang else 1
    return solver


def _sharpclaw(settings: SharpClaw, inverse_x: Floats) -> Any:
    solver, source_increment = _pyclaw().SharpClawSolver1D(), _fortran().source_increment
    solver.kernel_language, solver.rp = "Fortran", SimpleNamespace(rp1=_fortran().jump)
    solver.num_waves, solver.weno_order = 1, settings.weno_order
    solver.time_integrator = settings.integrator
    solver.dq_src = lambda _, state, dt: source_increment(state.q, inverse_x, dt)
    return solver


def evolve(
    initial: Floats,
    inflow: Floats,
    domain: tuple[float, float],
    end: float,
    shape: float,
    settings: Settings,
) -> Floats:
    """Return (a, q, g) at t = `end`, for a constant `inflow` state."""
    pyclaw = _pyclaw()
    _fortran().cparam.shape_factor = shape
    grid = pyclaw.Domain(pyclaw.Dimension(*domain, initial.shape[1], name="x"))
    state = pyclaw.State(grid, 3)
    state.q[...] = initial
    state.problem_data["shape_factor"] = shape
    # PyClaw's own list of centres is made in a slow loop.
    inverse_x = 1 / (domain[0] + state.grid.delta[0] * (np.arange(initial.shape[1]) + 0.5))
    if isinstance(settings, Classic):
        solver = _classic(settings, inverse_x)
    else:
        solver = _sharpclaw(settings, inverse_x)

    def admit(_state: Any, _dim: Any, _t: float, padded: Floats, _aux: Any, ghosts: int) -> None:
        padded[:, :ghosts] = inflow[:, None]

    solver.num_eqn, solver.fwave, solver.max_steps = 3, False, 10**8
    solver.bc_lower[0], solver.user_bc_lower = pyclaw.BC.custom, admit
    solver.bc_upper[0] = pyclaw.BC.extrap
    # With this slack a step is seldom retaken, and the first is already of the right length.
    solver.cfl_desired, solver.cfl_max = settings.cfl, 1.1 * settings.cfl
    fastest = 4 / 3 * (shape + np.sqrt(shape * (shape - 1)))
    speed = fastest * max(inflow[1] / inflow[0], (initial[1] / initial[0]).max())
    solver.dt = solver.dt_initial = settings.cfl * state.grid.delta[0] / speed
    solution = pyclaw.Solution(state, grid)
    solver.setup(solution)
    solver.evolve_to_time(solution, end)
    return solution.state.q
