"""A finding, and a field of work, which says what its users want to know of a result."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .view import View


class Finding(NamedTuple):
    """One thing that a result shows. One named "note" is something that the model leaves out.

    A caption has the `text` alone, and a summary has the `details` too.
    """

    name: str
    text: str
    details: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Field:
    name: str  # of its file in `fields`, and of its picture's in `plot/_fields`
    claims: Callable[[View], bool]  # whether a result is of this field
    findings: Callable[[View], Iterable[Finding]]
    headline: Sequence[str]  # the names of the findings that come first, and make the caption
    examples: Mapping[str, str]  # the cases in `examples/`, by their names in `plumewave new`
    flow: str = "Wind"  # what it calls the ambient's motion
    amount_units: str = "m3"  # in which what its source releases is added up
    buoyancy_is_heat: bool = True  # so that in heated air it gives the excess of temperature
