"""HYSPLIT's EMITIMES file (its users' guide, S417).

Records that follow each other at one place are a vertical line, whose rate is the lower record's.
So each profile ends with a rate of zero, which also parts it from the next.
"""

import math
from collections import defaultdict

from .._base.errors import InputError
from .source_term import FileTexts, Format, SourceTerm, joined

_HOUR = 3600
_HEADER = (
    "YYYY MM DD HH    DURATION(hhhh) #RECORDS",
    "YYYY MM DD HH MM DURATION(hhmm) LAT LON HGT(m) RATE(/h) AREA(m2) HEAT(w)",
)


def _write(term: SourceTerm) -> FileTexts:
    if term.interval >= 100 * _HOUR:
        raise InputError("HYSPLIT's records last under 100 hours. Give a shorter interval.")

    def record(start: int, seconds: int, height: float, rate: float) -> str:
        when = f"{term.date(start):%Y %m %d %H %M} {seconds // _HOUR:02}{seconds // 60 % 60:02}"
        return f"{when} {term.latitude:.5f} {term.longitude:.5f} {height:.2f} {rate:.6e} 0.0 0.0"

    # A cycle is whole hours, and no record may outlast its own.
    length, cycles = math.lcm(term.interval, _HOUR), defaultdict(list)
    for pulse in term.pulses():
        rates = [*pulse.masses.sum(axis=0) * _HOUR / pulse.seconds, 0.0]
        for height, rate in zip(pulse.edges - term.ground, rates, strict=True):
            cycles[pulse.start // length].append(record(pulse.start, pulse.seconds, height, rate))

    # Every cycle has as many records as CONTROL has starting locations.
    count, lines = max(map(len, cycles.values())), [*_HEADER]
    first, top = int(term.moments[0]) // _HOUR * _HOUR, term.edges[-1] - term.ground
    for cycle in range(first // length, max(cycles) + 1):
        start, records = max(cycle * length, first), cycles[cycle]
        hours = ((cycle + 1) * length - start) // _HOUR
        lines += [f"{term.date(start):%Y %m %d %H} {hours:04} {count}", *records]
        lines += [record(start, _HOUR, top, 0.0)] * (count - len(records))
    ground = "the source" if term.altitude is None else f"ground at {term.ground:g} m"
    return FileTexts(
        (joined(lines),),
        f"Give CONTROL {count} starting locations, one pollutant and a start from "
        f"{term.date(first):%Y-%m-%d %H:%M}, and SETUP.CFG this file as EFILE and a DELT that "
        f"divides {term.common_step // 60} min. Rates are in kg/h, and heights above {ground}.",
    )


HYSPLIT = Format("HYSPLIT", _write)
