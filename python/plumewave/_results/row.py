"""What is said of a result's variable, and the families of rows that budgets and passives make."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from .track import TIME

SERIES, PROFILE = ("time",), ("time", "z")

# In the kernel's order.
BUDGET_TERMS = {
    "stored": "in the plume",
    "released": "released by the source",
    "entrained": "taken in from the ambient and any wall",
    "detrained": "that has left the plume inside the domain",
    "escaped": "that has left through the top of the domain",
}


class Variable(NamedTuple):
    """What xarray takes for a variable."""

    dims: tuple[str, ...]
    data: Any
    attrs: dict[str, Any]


@dataclass(frozen=True)
class Row:
    units: str
    meaning: str
    dims: tuple[str, ...] = SERIES  # in a run; one that is on the track alone has the track's time
    standard_name: str = ""  # of the CF conventions
    is_running: bool = False  # it adds up from the start, so a continued run carries it on
    is_tracked: bool = False  # it is on the track, as `track_` and its name

    @cached_property
    def attrs(self) -> dict[str, str]:
        told = {"units": self.units, "long_name": self.meaning, "standard_name": self.standard_name}
        return {name: text for name, text in told.items() if text}

    def holding(self, values: Any, **attrs: Any) -> Variable:
        """Values that do not change may lack the first dimension."""
        return Variable(self.dims[len(self.dims) - values.ndim :], values, self.attrs | attrs)

    def on_track(self, values: Any) -> Variable:
        return Variable((TIME, *self.dims[1:]), values, self.attrs.copy())


def track_row(units: str, meaning: str) -> Row:
    """Return the row of a series that has no twin at the outputs."""
    return Row(units, meaning, (TIME,), is_tracked=True)


def budget_names(kind: str) -> list[str]:
    names = [f"{kind}_{term}" for term in BUDGET_TERMS]
    return [name.replace("buoyancy_entrained", "buoyancy_from_ambient") for name in names]


def budget_rows(kind: str, units: str, counted: str, *dims: str) -> dict[str, Row]:
    return {
        name: Row(units, f"{counted} {meaning}", ("time", *dims), is_running=term != "stored")
        for name, (term, meaning) in zip(budget_names(kind), BUDGET_TERMS.items(), strict=True)
    }


def intruded_row(units: str, counted: str, *dims: str) -> Row:
    meaning = f"{counted} that has left the plume and floats in each cell"
    return Row(units, meaning, ("time", *dims, "z"), is_running=True, is_tracked=True)


def passive_rows(name: str, units: str, counted: str, *dims: str) -> dict[str, Row]:
    """Return the rows of a passive quantity, which has a dimension if it comes in classes."""
    intruded = {f"intruded_{name}": intruded_row(units, counted, *dims)}
    return intruded | budget_rows(name, units, counted, *dims)
