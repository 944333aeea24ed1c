"""A picture of any one similarity solution."""

import numpy as np
from matplotlib.figure import Figure

from .._checks import Floats
from ..similarity import Solution
from .drawing import BLUE, SYMBOLS, mark_heights, panels, typeset

LANDMARKS = {
    "rear": "rear",
    "contact": "contact",
    "shock": "internal shock",
    "sonic": "sonic point",
    "front": "front",
}


def landmarks(solution: Solution) -> dict[str, float]:
    """Return the positions in η of the features that the solution has."""
    return {name: eta for name in LANDMARKS if (eta := getattr(solution, name)) is not None}


def _limits(values: Floats, eta: Floats) -> tuple[float, float]:
    """Return limits for a field, which cut off a narrow spike at the contact."""
    even = np.interp(np.linspace(eta[0], eta[-1], 1000), eta, values)
    high = min(values.max(), 2 * np.quantile(even, 0.98))
    return -0.04 * high, 1.08 * high


def draw_similarity(solution: Solution) -> Figure:
    """Return a figure of a similarity solution's six fields, with its features marked."""
    profile = solution.profile()
    eta = profile.eta.values
    marks = [(position, LANDMARKS[name]) for name, position in landmarks(solution).items()]
    figure, axes = panels(2, 3, height=6.0, sharey=True)
    for number, (axis, (name, symbol)) in enumerate(zip(axes, SYMBOLS.items(), strict=True)):
        values = profile[name].values
        axis.plot(values, eta, color=BLUE)
        axis.set(xlim=_limits(values, eta), ylim=eta[[0, -1]])
        axis.set_xlabel(f"{name.replace('_', ' ')} ${symbol}/{symbol}_1$")
        mark_heights(axis, marks, named=number % 3 == 2)
    for axis in axes[::3]:
        axis.set_ylabel(r"$\eta$")
    figure.suptitle(
        f"$F_0/F_1$ = {solution.ratio:g}, $S$ = {solution.shape_factor:g}: {solution.regime}"
    )
    return typeset(figure)
