"""Making a Dataset of many variables."""

from collections.abc import Container, Mapping
from typing import Any

import xarray as xr

Parts = tuple[tuple[str, ...], Any, Mapping[str, Any]]  # dimensions, values and attributes


def dataset_of(
    variables: Mapping[str, Parts], attrs: Mapping[str, Any], coordinates: Container[str] = ()
) -> xr.Dataset:
    """A variable along a dimension of its own name is a coordinate without being named one."""
    data: dict[str, Any] = {}
    coords: dict[str, Any] = {}
    for name, (dims, values, _) in variables.items():
        (coords if name in coordinates and dims != (name,) else data)[name] = dims, values
    dataset = xr.Dataset(data, coords, attrs)
    # The constructor would copy each variable that came with attributes.
    for key, variable in dataset.variables.items():
        variable.attrs = variables[str(key)][2]
    return dataset
