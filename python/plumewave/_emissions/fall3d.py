"""FALL3D's source and granulometry files, as its `mod_Src` and `mod_Grn` (version 8) read them."""

from collections import Counter

import numpy as np

from .._base.checks import Floats
from .source_term import FileTexts, Format, GrainClasses, SourceTerm, joined

# For a run without grains: the normal distribution of φ in FALL3D's own example.
_PHI, _MEAN, _DEVIATION = np.arange(-2.0, 9.0), 2.5, 1.5
_ASSUMED = GrainClasses(1e-3 * 2**-_PHI, 2500.0, 0.9)
# FALL3D's names for classes, by their greatest diameter.
_NAMES = {64e-6: "fine_ash", 2e-3: "coarse_ash", 64e-3: "lapilli", np.inf: "bomb"}


def _write(term: SourceTerm) -> FileTexts:
    shares = np.ones(1) if term.grains else np.exp(-(((_PHI - _MEAN) / _DEVIATION) ** 2) / 2)
    shares = shares[:, None] / shares.sum()
    lines = []
    for pulse in term.pulses():
        rates = shares * pulse.masses / pulse.seconds
        altitudes = (pulse.edges[:-1] + pulse.edges[1:]) / 2
        lines += [
            f"{pulse.start} {pulse.start + pulse.seconds}",
            f"{altitudes.size} {len(rates)}",
            f"{rates.sum():.7e}",
        ]
        for altitude, of_classes in zip(altitudes, rates.T, strict=True):
            place = f"{term.longitude:.5f} {term.latitude:.5f} {altitude:.2f}"
            lines.append(" ".join([place, *(f"{rate:.7e}" for rate in of_classes)]))
    totals = (shares * term.masses).sum(axis=(0, 2))
    advice = (
        f"Use both files in place of the task SetSrc, with the date {term.midnight:%Y-%m-%d} in "
        "TIME_UTC: times count from 00:00 UTC then."
    )
    if not term.grains:
        advice += (
            f" The run has no grains, so phi is ASSUMED normal, {_MEAN} +/- {_DEVIATION} as in "
            "FALL3D's example, with a density of 2,500 kg/m3."
        )
    return FileTexts((joined(lines), _classes(term.grains or _ASSUMED, totals)), advice)


def _classes(grains: GrainClasses, totals: Floats) -> str:
    """Each is of category 1 and species 1, particles of tephra, and is followed (T)."""
    lines, counts = [f"{totals.size} {totals.size}"], Counter[str]()
    for diameter, share in zip(grains.diameters, totals / totals.sum(), strict=True):
        name = next(name for most, name in _NAMES.items() if diameter <= most)
        counts[name] += 1
        lines.append(
            f"{1000 * diameter:.7g} {grains.density:.1f} {grains.sphericity:.3f} {share:.9e} 1 1 "
            f"tephra {name}-{counts[name]:02} T"
        )
    return joined(lines)


FALL3D = Format("FALL3D", _write, has_fallout=True, companions=(".grn",))
