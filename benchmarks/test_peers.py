"""The peers solve the same equations as plumewave, and are not hobbled."""

import numpy as np
import pytest

from . import methods
from .curves import Curve, Point
from .peers import numba_schemes, pyclaw
from .problems import DECREASE, INCREASE, PULSE, SHAPE_FACTOR, Problem, Pulse

needs_pyclaw = pytest.mark.skipif(bool(pyclaw.missing()), reason=f"needs {pyclaw.missing()}")


# At a CFL number below 0.9 the kernel's frame stays at rest, as Numba's always does.
@pytest.mark.parametrize(("scheme", "cfl"), [("kt", 1 / 8), ("upwind", 0.8)])
def test_numba_gives_the_kernels_numbers_from_vectorised_loops(scheme: str, cfl: float) -> None:
    case = (PULSE.initial(1000, False), PULSE.inflow, PULSE.faces(1000), PULSE.end, SHAPE_FACTOR)
    state, steps = numba_schemes.evolve(*case, scheme=scheme, cfl=cfl)
    ours = methods.evolve(PULSE, 1000, scheme=scheme, cfl=cfl, grid="fixed")
    assert steps == ours.steps
    np.testing.assert_allclose(state[1], ours.volume_flux[0], rtol=0, atol=1e-10)
    assert min(numba_schemes.vector_widths().values()) > 1


@pytest.mark.parametrize("problem", [INCREASE, DECREASE], ids=lambda problem: problem.name)
@pytest.mark.parametrize("method", [methods.UPWIND, *methods.NUMBA], ids=lambda method: method.name)
def test_convergence_to_the_similarity_solution(problem: Problem, method: methods.Method) -> None:
    curve = Curve(problem, method)
    assert curve.add(0.04, 0).error < 0.4 * curve.add(0.16, 0).error


def test_the_reference_has_the_converged_norm_of_the_pulse() -> None:
    excess = Pulse(1024).exact(10_000, averaged=False)
    assert 0.01 * (excess**2).sum() == pytest.approx(1.0471e-5, abs=5e-10)


@needs_pyclaw
@pytest.mark.parametrize("problem", [PULSE, INCREASE, DECREASE], ids=lambda problem: problem.name)
def test_pyclaw_converges_to_the_same_solutions(problem: Problem) -> None:
    for settings in pyclaw.BEST[problem.name]:
        curve = Curve(problem, methods.in_pyclaw(settings))
        assert curve.add(0.04, 0).error < 0.4 * curve.add(0.16, 0).error


@pytest.mark.parametrize("error", [0.5, 0.02, 1e-4])
def test_the_time_to_an_error_follows_a_power_law(error: float) -> None:
    points = [Point(1 / cells, cells, 1 / cells**2, 3.0 * cells**2) for cells in (1, 4, 16)]
    assert Curve(PULSE, methods.UPWIND, points).seconds_to(error) == pytest.approx(3 / error)
