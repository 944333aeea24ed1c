"""One run on one grid: into the scaled problem, through a back end, and out as a result."""

from dataclasses import dataclass

import numpy as np

from .._checks import Floats
from .._progress import Progress
from .._solver import backends
from .._solver.history import Clock
from .._solver.problem import DEFAULT_CFL, Problem
from .assembly import assemble, blank_description
from .grid import Grid
from .result import Result, Variable, make_result
from .setting import Setting
from .start import Earlier, restart_variable, state_at_rest, steady_state


@dataclass(frozen=True)
class Run:
    """Everything about a run but its grid."""

    setting: Setting
    clock: Clock
    start: str | Earlier
    outputs: Floats
    scheme: str
    backend: str
    leap_tolerance: float
    progress: Progress

    def on(self, grid: Grid) -> Result:
        setting, scaling = self.setting, self.setting.scaling
        earlier = self.start if isinstance(self.start, Earlier) else None
        # The budgets count from the start, whether or not the user asked to see it.
        times = np.union1d(earlier.time if earlier else 0.0, self.outputs)
        dates = None if self.clock.date is None else self.clock.dates(times)
        problem = self._problem(grid, times)
        sources = problem.source.just_before(times)
        if earlier:
            state = earlier.state[:, -problem.centres.size :]
        elif self.start == "rest":
            state, sources[:, 0] = state_at_rest(problem), 0
        else:
            state, sources[:, 0] = (
                steady_state(problem, setting, self.backend, self.progress),
                setting.just_before(0),
            )
        n_squared = setting.mean_n_squared(grid.faces)
        description = blank_description(problem, sources, scaling, grid, n_squared)
        solution = backends.solve(
            problem,
            state,
            times,
            backend=self.backend,
            place=lambda x: f"{scaling.z(np.array(x)):.6g} m above the source",
            memory=earlier.memory if earlier else None,
            progress=self.progress,
            description=description,
        )

        contents = assemble(problem, description, times, setting, n_squared, earlier)
        contents["restart_state"] = restart_variable(
            description.last_state, times[-1], solution.memory
        )
        contents["time"] = Variable(
            ("time",), times, {"units": "s", "long_name": "time since start"}
        )
        if dates is not None:
            contents["date"] = Variable(("time",), dates, {"long_name": "date"})
        attrs = {
            "title": "Unsteady buoyant plume",
            "start": "continued" if earlier else self.start,
            "scheme": self.scheme,
            "backend": self.backend,
            "leap_tolerance": self.leap_tolerance,
            "steps": solution.steps,
            "cell_updates": solution.cell_updates,
            "leaps": solution.leaps,
            "reference_origin": scaling.offset,
            "record_origin": self.clock.seconds,
        }
        result = make_result(contents, setting, grid, attrs)
        return result if times.size == self.outputs.size else result.after_first_time()

    def _problem(self, grid: Grid, times: Floats) -> Problem:
        setting = self.setting
        first = int(setting.is_vent)
        faces, centres = grid.faces[first:], grid.centres[first:]
        return Problem(
            shape_factor=setting.model.shape_factor,
            buoyancy_shape_factor=setting.model.buoyancy_shape_factor,
            faces=setting.scaling.x(faces),
            centres=setting.scaling.x(centres),
            source=setting.table(times[0], times),
            ambient=setting.on_cells(faces, centres),
            scheme=self.scheme,
            cfl=DEFAULT_CFL[self.scheme],
            leap_tolerance=self.leap_tolerance,
        )
