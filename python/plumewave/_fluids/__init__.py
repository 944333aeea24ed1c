"""What a plume is made of. Nothing outside this package should ask which fluid it has."""

from collections.abc import Callable, Container, Hashable
from functools import cache

from .._inputs.ambient import Ambient
from .._inputs.eruption import Eruption
from .._inputs.model import Model
from .._inputs.source import Source
from .._inputs.surroundings import Surroundings
from .._results.room_variables import ROOM_VARIABLES
from .._results.variables import COMMON
from .buoyant import Buoyant
from .eruption import Erupted
from .fallout import Fallout
from .melting import Melting
from .moist import Moist
from .physics import Physics
from .seawater import Seawater

__all__ = ["RUNNING", "VARIABLES", "Physics", "default_ambient", "physics_of", "tracer_budget_of"]

FLUIDS: tuple[type[Physics], ...] = (Fallout, Erupted, Melting, Seawater, Moist, Buoyant)

# The whole table. A row that a fluid words otherwise stands here in its common form.
VARIABLES = COMMON | ROOM_VARIABLES
VARIABLES |= {n: row for fluid in FLUIDS for n, row in fluid.variables.items() if n not in COMMON}
RUNNING = [name for name, row in VARIABLES.items() if row.is_running]


def physics_of(source: Source, around: Surroundings, model: Model) -> Physics:
    return next(fluid for fluid in FLUIDS if fluid.suits(source, around))(source, around, model)


def tracer_budget_of(names: Container[Hashable]) -> str:
    """Return the `tracer_budget` of the fluid whose run has these variables."""
    held = (fluid.tracer_budget for fluid in FLUIDS if f"{fluid.tracer_budget}_stored" in names)
    return next(held, Physics.tracer_budget)


def default_ambient(source: Source) -> Ambient:
    return _made(Ambient.standard_atmosphere if isinstance(source, Eruption) else Ambient.uniform)


@cache
def _made(make: Callable[[], Ambient]) -> Ambient:
    return make()
