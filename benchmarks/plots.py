"""The work-precision plot."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from .curves import Curve

# Colour tells the scheme, and the line tells the implementation.
_UPWIND, _KT, _PYCLAW = "#0072B2", "#D55E00", "#333333"
_STYLES = {
    "upwind": (_UPWIND, "o-"),
    "upwind, fixed grid": ("#56B4E9", "o-"),
    "Numba upwind": (_UPWIND, "s--"),
    "NumPy upwind": (_UPWIND, "^:"),
    "kt, θ = 2": (_KT, "o-"),
    "kt, θ = 1": ("#E69F00", "o-"),
    "Numba kt": (_KT, "s--"),
    "NumPy kt": (_KT, "^:"),
    "PyClaw classic": (_PYCLAW, "D-."),
    "PyClaw classic, NumPy limiter": ("#999999", "D-."),
    "PyClaw SharpClaw": ("#009E73", "D-."),
}


def work_precision(curves: Sequence[Curve], path: Path) -> None:
    figure = Figure(figsize=(9, 5), layout="constrained")
    axes = figure.subplots()
    for name, (colour, line) in _STYLES.items():
        for curve in (curve for curve in curves if curve.method.name == name):
            seconds, errors = zip(*((p.seconds, p.error) for p in curve.points), strict=True)
            axes.loglog(seconds, errors, line, color=colour, label=name, markersize=4)
    problem = curves[0].problem
    axes.set(
        title=f"{problem.title}, t = {problem.end:g}",
        xlabel="processor time of the whole call (s)",
        ylabel="relative L1 error of Q − 1",
    )
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False, handlelength=3)
    figure.savefig(path, dpi=130)
