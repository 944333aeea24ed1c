"""What a fluid must say of itself in Python. Its formulas are in cpp/physics."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from .._base.checks import Floats
from .._inputs.fluid import Air
from .._inputs.history import Values
from .._inputs.model import Model
from .._inputs.source import Source, has_flow
from .._inputs.surroundings import Surroundings
from .._inputs.turbulence import LEVELS
from .._kernel import Readings
from .._results.result import Result
from .._results.row import Row, Variable
from .._results.variables import COMMON


class Physics(ABC):
    name: str  # in the kernel
    carried: tuple[str, ...]
    profiles: tuple[str, ...] = ()  # which the kernel must record for `fields`
    variables: ClassVar[dict[str, Row]] = {}  # which it adds to the table, or words otherwise
    tracer_budget = "tracer"  # the budget of the source's own fluid
    may_pass_behind: ClassVar[bool] = True  # its port, as a jet does before it turns
    may_collapse: ClassVar[bool] = False  # so a weaker source may give a higher plume
    may_be_point: ClassVar[bool] = False  # a source of its buoyancy alone makes a plume
    always_has_axis: ClassVar[bool] = False  # `east` and `north`, even in still surroundings
    highest_seen: ClassVar[tuple[float, str]] = np.inf, ""  # m above the source, and in words

    def __init__(self, source: Source, around: Surroundings, model: Model) -> None:
        self.source, self.around, self.model = source, around, model
        self.names, self.outlet = source.quantities.keys(), source.outlet
        self.has_flow = has_flow(self.names)
        # A flow with no size starts as a pure plume.
        self.is_pure = self.has_flow and not self.names & {"radius", "width"}

    @classmethod
    @abstractmethod
    def suits(cls, source: Source, around: Surroundings) -> bool:
        """Say whether this is the source's fluid, if none before it in `FLUIDS` is."""

    @cached_property
    def table(self) -> dict[str, Row]:
        return COMMON | self.variables

    @property
    def constants(self) -> Floats:
        return np.empty(0)

    @property
    def mass_of_volume(self) -> float:
        """The kernel's measure of mass for each m³ of a result's budget of volume."""
        return 1.0

    @abstractmethod
    def levels(self) -> Floats:
        """Return the distances from the source between which `ambient` is nearly linear."""

    @abstractmethod
    def ambient(self, z: Floats) -> list[Any]:
        """Return each carried quantity and then each field, to be broadcast on (times, z)."""

    @abstractmethod
    def fluxes(self, values: Values, times: Floats) -> Values:
        """Return what a result says of the source beyond what was given, with its buoyancy_flux."""

    @abstractmethod
    def channels(self, values: Values, times: Floats) -> list[Any]:
        """Return the mass flux Q, then Q/U, then each carried flux in excess of the ambient's."""

    @property
    def is_in_air(self) -> bool:
        """Whether the ambient is said to be air, or is taken for it to give heat its buoyancy."""
        fluid, is_told = self.around.fluid, self.around.ambient.turbulence.is_given
        is_heated = self.names & {"heat_release", "temperature"}
        return isinstance(fluid, Air) and bool(fluid.density or is_heated or is_told)

    def stirred(self, z: Floats) -> tuple[Floats, Any]:
        """Return the acceleration of the ambient's eddies, after levels that resolve it too."""
        around = self.around
        if around.wind is None or around.up < 0 or not self.is_in_air:
            return z, 0
        finer = np.union1d(z, LEVELS[z[-1] > LEVELS])
        stirring = around.ambient.turbulence.stirring(around, finer, self.model.shape_factor)
        is_needed = np.convolve(stirring.any(axis=0), [1, 1, 1])[1:-1] > 0
        kept = is_needed | np.isin(finer, z)
        return finer[kept], stirring[:, kept]

    def options(self, z: Floats) -> dict[str, Any]:
        """Return those of the optional members of a `Setup` that this plume uses, on levels `z`."""
        return {}

    def passive(self, values: Values, channels: list[Any]) -> dict[str, Any]:
        """Return the flux of each passive quantity, or a list of those of its classes.

        The first is the tracer, with which a source that has no fluid marks its buoyancy. Each of
        the others has its `passive_rows` in `variables`.
        """
        return {"tracer": channels[0] if self.has_flow else abs(channels[2])}

    def carrying(self, buoyancy: Floats) -> Values:
        """Return what it would carry, beyond the ambient's, to have another fluid's `buoyancy`."""
        return {"buoyancy": buoyancy}

    def coordinates(self) -> dict[str, Variable]:
        """Return those of any classes of its passive quantities."""
        return {}

    def fields(self, profiles: Values, z: Floats, times: Floats) -> Values:
        """Return this fluid's own variables on (times, z), from the kernel's `profiles`."""
        return {}

    def series(self, readings: Readings, faces: Floats) -> dict[str, Any]:
        """Return its own variables in time alone, at a run's outputs or on its track."""
        return {}

    def tallied(self, tallies: Values, z: Floats) -> Values:
        """Return its own running totals by cell, from the slots that its `options` have tallied.

        This and `by_cell` work in place, since these arrays are most of a result.
        """
        return {}

    def by_cell(self, tallies: Values, z: Floats) -> Values:
        """Return where fluid has come from and gone, given in the kernel's measure of mass."""
        return tallies

    @abstractmethod
    def budgets(self, totals: Values) -> Values:
        """Return each budget's terms in SI units, from the kernel's `totals` of each slot."""

    @abstractmethod
    def warn(self, result: Result, source: Values, top: float) -> None:
        """Warn where this fluid's model does not apply. `source` shows its whole range."""
