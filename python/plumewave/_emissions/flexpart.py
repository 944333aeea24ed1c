"""FLEXPART's RELEASES file, a namelist, as its `readreleases` takes it."""

import numpy as np

from .source_term import FileTexts, Format, SourceTerm, joined

_SPECIES = 25  # the aerosol tracer that comes with FLEXPART
_PARTICLES = 50_000  # shared out by mass; FLEXPART 10 is built for 100,000
_FEWEST = 101  # with fewer, FLEXPART would release them all at one moment


def _write(term: SourceTerm) -> FileTexts:
    lines = ["&RELEASES_CTRL", f" NSPEC = 1, SPECNUM_REL = {_SPECIES},", "/"]
    datum, total, particles = 1 if term.altitude is None else 2, term.masses.sum(), 0
    for pulse in term.pulses():
        start, end = term.date(pulse.start), term.date(pulse.start + pulse.seconds)
        masses = pulse.masses.sum(axis=0)
        for layer in np.flatnonzero(masses):
            bottom, top = pulse.edges[layer : layer + 2]
            parts = max(round(_PARTICLES * masses[layer] / total), _FEWEST)
            particles += parts
            lines += [
                "&RELEASE",
                f" IDATE1 = {start:%Y%m%d}, ITIME1 = {start:%H%M%S},",
                f" IDATE2 = {end:%Y%m%d}, ITIME2 = {end:%H%M%S},",
                f" LON1 = {term.longitude:.5f}, LON2 = {term.longitude:.5f},",
                f" LAT1 = {term.latitude:.5f}, LAT2 = {term.latitude:.5f},",
                f" Z1 = {bottom:.2f}, Z2 = {top:.2f}, ZKIND = {datum},",
                f" MASS = {masses[layer]:.6e}, PARTS = {parts},",
                f' COMMENT = "{start:%Y%m%d %H%M} {bottom:.0f} m",',
                "/",
            ]
    return FileTexts(
        (joined(lines),),
        f"Let COMMAND span these times, with an LSYNCTIME that divides {term.common_step} s. There "
        f"are {particles:,} particles, of species {_SPECIES}: change SPECNUM_REL for another.",
    )


FLEXPART = Format("FLEXPART", _write, least_interval=900)  # its usual LSYNCTIME
