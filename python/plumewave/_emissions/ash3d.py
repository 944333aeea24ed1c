"""Block 2 of Ash3d's control file, for a source of type `profile`, as its `Input_Data` takes it."""

import numpy as np

from .._base.errors import InputError
from .source_term import FileTexts, Format, SourceTerm, joined

_MOST_LAYERS = 50  # counted from sea level
_DENSE_ROCK = 2500e9  # kg/km³, by which Ash3d turns the volume back into a mass


def _write(term: SourceTerm) -> FileTexts:
    if term.edges[0] < 0 and term.masses[..., term.edges[:-1] < 0].any():
        raise InputError("Ash3d's layers begin at sea level, but some of this ash is below it.")
    pulses = []
    for pulse in term.pulses():
        under = int(pulse.edges[:2].mean() // term.thickness)
        masses = np.pad(pulse.masses.sum(axis=0), (under, 0))
        if masses.size > _MOST_LAYERS:
            raise InputError(
                f"Ash3d takes {_MOST_LAYERS} layers from sea level, and this cloud reaches "
                f"{term.edges[-1]:g} m. Give a larger thickness, or none."
            )
        start, step = term.date(pulse.start), term.thickness / 1000
        pulses += [
            f"{start:%Y %m %d} {pulse.start / 3600 % 24:.7f} {pulse.seconds / 3600:.7f} "
            f"{step * masses.size:.7g} {masses.sum() / _DENSE_ROCK:.7e} {step:.7g} {masses.size}",
            " ".join(f"{share:.9g}" for share in masses / masses.sum()),
        ]
    lines = [
        "******************* BLOCK 2 ***************************************************",
        "# year month day hour (UTC), duration (h), top (km), volume (km3 DRE), dz (km), nz",
        "# and then the share of each layer, from sea level",
    ]
    advice = (
        f"Put this in the control file as block 2. In block 1, give the source type profile and "
        f"{len(pulses) // 2} eruptions. Volumes are of rock at 2,500 kg/m3."
    )
    if term.grains:
        lines.append("# For block 7: diameter (mm), share of this mass, density (kg/m3)")
        shares = term.masses.sum(axis=(0, 2)) / term.masses.sum()
        for diameter, share in zip(term.grains.diameters, shares, strict=True):
            lines.append(f"# {1000 * diameter:.6g} {share:.8f} {term.grains.density:g}")
        advice += " Its comments give the grain sizes for block 7."
    return FileTexts((joined([*lines, *pulses, "*" * 79]),), advice)


ASH3D = Format("Ash3d", _write, has_fallout=True, least_thickness=lambda top: top / _MOST_LAYERS)
