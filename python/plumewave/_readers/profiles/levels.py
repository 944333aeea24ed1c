"""Levels that a Dataset only implies: in the labels of a wide table, or by a formula."""

import math
import re
import warnings
from collections import defaultdict
from dataclasses import replace

import xarray as xr

from ..._base.errors import InputError
from ..._units import datum, measures
from ..labelled.flags import is_flag
from ..labelled.table import Column, Table, check_rows, columns_of, name_and_unit
from ..options import Options
from .names import understand
from .quantities import LEVELS, SALINITIES, STATES, meaning_of, recognise

_AT_LEVEL = re.compile(
    r"(?i)(?:^|[ _](?:at[ _])?|@ ?|(?<=[a-z])|(?<=\())-?(\d+(?:(?:\.|,(?!\d{3}))\d+)?)[ _]?"
    r"(hPa|mb(?:ar)?|dbar|c?m|ft)(?:[ _]?(a\.?[gs]\.?l\.?|depth))?"
    r"(?![a-z/\d]|[ _](s|sec|per)(?![a-z]))"
)
_FORMULA = re.compile(r"(ocean|atmosphere)_\w+_coordinate(_g\d)?")


def with_levels(dataset: xr.Dataset, options: Options) -> xr.Dataset:
    """Return `dataset` with a variable of depth, height or pressure, if it implies one."""
    origin = dataset.attrs["about"].origin
    if dataset.sizes.keys() == {"row"}:
        return _from_wide(dataset, options)
    if "bottom_top" in dataset.dims and "PB" in dataset:
        raise InputError(
            f"{origin} is on WRF's terrain-following levels, where T and P are perturbations. "
            "Interpolate it to pressure levels first."
        )
    for name, variable in dataset.variables.items():
        if _FORMULA.fullmatch(kind := str(variable.attrs.get("standard_name"))):
            along = [c for c in columns_of(dataset) if {*variable.dims} <= {*c.dims}]
            found = recognise([column for column in along if column.key != name], options).keys()
            if found & STATES and found.isdisjoint(LEVELS):
                return _from_formula(dataset, str(name), kind, origin)
    return dataset


def _from_wide(dataset: xr.Dataset, options: Options) -> xr.Dataset:
    """Gather columns such as "wind_speed_850hPa" into variables, each on its own levels."""
    columns = columns_of(dataset)
    groups: dict[tuple[str, str, str, str], dict[float, Column]] = defaultdict(dict)
    for column in columns:
        if match := _AT_LEVEL.search(column.label):
            label = column.label.replace(match[0], "", 1).replace("()", "").strip(" _")
            level, unit = float(match[1].replace(",", ".")), match[2].lower()
            level, unit = (level / 100, "m") if unit == "cm" else (level, unit)
            groups[label, column.attrs["units"], unit, match[3] or ""][level] = column
    named = {key: Column(0, key[0], *name_and_unit(*key[:2])) for key in groups}
    given = options.columns.values()
    known = [key for key, c in named.items() if understand(c) or is_flag(c) or c.name in given]
    groups = {key: groups[key] for key in known if len(groups[key]) > 1}
    if not groups:
        return dataset
    found = recognise(list(named.values()), options).keys()
    is_water = found & {*SALINITIES, "water_temperature"} or options.source_depth is not None
    table = Table(dataset, options)
    own = [c for c in table.columns if (m := meaning_of(c)) and m.quantity in LEVELS]
    if any(len(set(table.sample(column))) > 1 for column in own):  # the table has levels already
        return dataset
    wide = dataset.drop_vars([c.key for c in columns if _AT_LEVEL.search(c.label)])
    for i, ((label, units, unit, words), by_level) in enumerate(groups.items()):
        levels = sorted(by_level)
        kind = "altitude" if datum(words) == "sea level" else "height above ground"
        kind = "pressure" if measures(unit, "Pa") else "depth" if is_water else kind
        dim = f"{kind} {levels} {unit}"
        wide.coords[dim] = dim, levels, {"column_label": kind, "units": unit}
        attrs = {"column_label": label, "units": units}
        cells = table.side_by_side([by_level[level] for level in levels])
        wide[f"variable {i}"] = ("row", dim), cells, attrs
    return wide.assign_attrs(about=replace(table.about, kind="wide table"))


def _from_formula(dataset: xr.Dataset, name: str, kind: str, origin: str) -> xr.Dataset:
    """Replace a terrain-following coordinate by the depth, height or pressure that it means."""
    import cf_xarray  # noqa: F401, which gives xarray its accessor `cf`

    terms = dict(re.findall(r"(\w+): *(\S+)", str(dataset[name].attrs.get("formula_terms"))))
    terms = {term.lower(): variable for term, variable in terms.items()}
    # The datum cancels in a depth below the surface, but cf-xarray wants it named.
    datums = {"eta": "sea_surface_height_above_geoid", "depth": "sea_floor_depth_below_geoid"}
    datums |= {"zlev": "altitude", "orog": "surface_altitude"}
    sizes = dataset[[name for name in terms.values() if name in dataset]].sizes
    check_rows(math.prod(sizes.values()), origin)
    try:
        parts = dataset[list({name, *terms.values()})].copy()
        for term in datums.keys() & terms.keys():
            parts[terms[term]].attrs["standard_name"] = datums[term]
        with warnings.catch_warnings(action="ignore"):  # of variables that a subset has lost
            parts.cf.decode_vertical_coords(outnames={name: "decoded"})
        quantity, level, unit = "altitude", parts["decoded"].variable, "m"
    except (TypeError, ValueError, KeyError, NotImplementedError):
        raise InputError(
            f"{name!r} in {origin} is a terrain-following coordinate ({kind}) whose formula_terms "
            "are incomplete. Keep the variables that they name, or add a depth, height or pressure."
        ) from None
    if kind.startswith("ocean"):
        quantity, level = "depth", parts[terms["eta"]].variable - level
    elif scale := terms.get("ps") or terms.get("p0"):
        quantity, unit = "air_pressure", dataset[scale].attrs.get("units", "Pa")
    level.attrs = {"standard_name": quantity, "units": unit}
    # The coordinate's own name, such as "sigma", and the sea floor's must not be read.
    spent = {name, *(variable for term, variable in terms.items() if term not in ("ps", "orog"))}
    return dataset.drop_vars(spent).assign({f"{quantity} from {name}": level})
