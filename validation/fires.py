"""Fires and rooms, beside exact solutions, correlations, measurements, CFAST and FDS."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq

import plumewave as pw

from .classical import (
    DEFAULT,
    FLAME_TIP,
    MCCAFFREY_EXCESS,
    MCCAFFREY_VELOCITY,
    PROFILES,
    RADIATED,
    centreline,
    markdown,
)
from .measured_fires import CONVECTED, DISCHARGE, FIRES, OTHERS, VARIANTS

MODELS = {"paper": DEFAULT, "fire": pw.Model.fire()}
C = 2.4852 * 0.1 ** (4 / 3) * 1.1 ** (-1 / 3)  # the paper's plume has Q = C B^(1/3) z^(5/3)
HELIUM_IN_AIR = 6.97e-5  # m²/s, at 20 °C
SENSORS = np.linspace(0.093, 0.65, 7)

KELVIN = 273.15


def two_zones(heights, celsius, ceiling):
    """Reduce one tree's readings to a layer's height and temperature, as the measurers did."""
    z = np.linspace(0, ceiling, 2001)
    kelvin = np.interp(z, heights, celsius) + KELVIN
    lowest = kelvin[0]
    if kelvin[-1] - lowest < 1:
        return ceiling, celsius[-1]
    i1, i2 = np.trapezoid(kelvin, z), np.trapezoid(1 / kelvin, z)
    height = lowest * (i1 * i2 - ceiling**2) / (i1 + i2 * lowest**2 - 2 * lowest * ceiling)
    return height, kelvin[z >= min(height, ceiling)].mean() - KELVIN


def compare(fire, folder, **options):
    """Return the measured and the predicted height and rise in temperature, on the file's times."""
    table = pd.read_csv(folder / "rooms" / fire.layer_file).rename(columns=str.strip)
    table = table.drop_duplicates("Time").set_index("Time")
    run = fire.run(fire.room_at_first(folder), table.index.to_numpy(float), **options)
    tree = sorted(fire.tree)
    readings = run.room_temperature.interp(room_z=tree).to_numpy()
    lowest = readings[:, 0]
    height, upper = np.transpose([two_zones(tree, row, fire.room.height) for row in readings])
    return pd.DataFrame(
        {
            "measured height": table.Height,
            "height": height,
            "measured rise": table.T_upper - table.T_upper.iloc[0],
            "rise": upper - upper[0],
            "lower error": lowest - lowest[0] - (table.T_lower - table.T_lower.iloc[0]),
        }
    )


def rms_errors(table):
    """Of the height and the temperature, after the first row, which agrees by definition."""
    return [
        float(np.sqrt(np.mean((table[name] - table[f"measured {name}"]).iloc[1:] ** 2)))
        for name in ("height", "rise")
    ]


def rooms_table(data):
    rows = []
    for name, fire in (FIRES | {", ".join(key): f for key, f in VARIANTS.items()}).items():
        height, rise = rms_errors(compare(fire, data))
        rows.append([name, f"{height:.1f}", *fire.peers[:2], f"{rise:.1f}", *fire.peers[2:]])
    header = ["Test", "Height (m)", "CFAST", "FDS", "Temperature (K)", "CFAST", "FDS"]
    return markdown(header, rows)


def bias_table(data):
    """Mean errors, whose sign says on which side we are."""
    rows = []
    for name, fire in (FIRES | OTHERS).items():
        if name != "FM/SNL 8" and (data / "rooms" / fire.layer_file).exists():
            table = compare(fire, data)
            errors = [table[key] - table[f"measured {key}"] for key in ("height", "rise")]
            means = [f"{error.iloc[1:].mean():+.1f}" for error in (*errors, table["lower error"])]
            peak = f"{table['rise'].max() - table['measured rise'].max():+.1f}"
            rows.append([name, *(f"{error:.1f}" for error in rms_errors(table)), *means, peak])
    header = ["Test", "RMS (m)", "RMS (K)", "Height (m)", "Layer (K)", "Beneath it (K)", "Peak (K)"]
    return markdown(header, rows)


def helium(data, diffusivity):
    """Return the measured and the predicted volume % at the seven sensors, over two hours."""
    table = pd.read_csv(data / "rooms" / "helium_3600_LC_SSV.csv", index_col="Time").loc[:7200]
    box = pw.Room(
        height=0.75,
        area=2.25,
        density=1.2,
        source_height=0.21,
        openings=[((0.363, 0.387), DISCHARGE * 0.024**2)],
        diffusivity=diffusivity,
    )
    flow = pw.step(14.8e-3 / 60, 0, at=3600)
    source = pw.Source(density=0.166, volume_flux=flow, radius=np.sqrt(1e-3 / np.pi))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The source's density", pw.PlumeWarning)
        run = pw.simulate(source, box, times=table.index.to_numpy(), cells=100)
    ours = 100 * run.room_source_fraction.interp(room_z=SENSORS).to_numpy()
    return table.iloc[:, :7], pd.DataFrame(ours, table.index, table.columns[:7])


def helium_table(data):
    rows = []
    for name, diffusivity in (("Helium's in air", HELIUM_IN_AIR), ("None", 0)):
        measured, ours = helium(data, diffusivity)
        errors = [
            (ours - measured).loc[span].to_numpy() for span in (slice(3600), slice(3601, None))
        ]
        rows.append([name, *(f"{np.sqrt(np.mean(error**2)):.1f}" for error in errors)])
    return markdown(["Diffusivity", "During the release", "In the next hour"], rows)


def heskestad(kilowatts, height, diameter):
    """Return his mass flow for so much convected heat; from a pan, in full, as CFAST has it."""
    scale = (kilowatts / CONVECTED) ** 0.4
    origin, flame = (k * scale - 1.02 * diameter if diameter else 0 for k in (0.083, 0.235))
    z = max(height, flame)
    return (
        (0.071 * kilowatts ** (1 / 3) * (z - origin) ** (5 / 3) + 0.0018 * kilowatts) * height / z
    )


def over_heskestad(kind, kilowatts, height, diameter):
    source = pw.Source(heat_release=1e3 * kilowatts)
    if kind is pw.Fire:
        total, radiated = 1e3 * kilowatts / CONVECTED, 1 - CONVECTED
        source = pw.Fire(total, diameter=diameter or None, radiative_fraction=radiated)
    plume = pw.steady(source, height=2 * height)
    return float(plume.mass_flux.interp(z=height)) / heskestad(kilowatts, height, diameter)


def heskestad_table():
    rows = [
        [f"{power:,}", f"{pan or '—'}", f"{z}"]
        + [f"{over_heskestad(kind, power, z, pan):.2f}" for kind in (pw.Fire, pw.Source)]
        for power, pan, heights in (
            (100, 0, [20]),
            (3500, 0, [50, 20]),
            (2160, 1.6, [15, 5, 2]),
            (2160, 3, [15, 5]),
        )
        for z in heights
    ]
    return markdown(["Convected (kW)", "Pan (m)", "Height (m)", "`Fire`", "`Source`"], rows)


def over_mccaffrey(model, kilowatts, profile):
    """Return the axis's velocity and excess temperature over his; neither depends on height."""
    source = pw.Source(heat_release=1e3 * kilowatts * (1 - RADIATED[kilowatts]))
    plume = pw.steady(source, model=model, height=5 * FLAME_TIP * kilowatts**0.4).isel(z=-1)
    velocity, excess = centreline(plume, profile)
    zeta = float(plume.z) / kilowatts**0.4
    return (
        float(velocity) / (MCCAFFREY_VELOCITY * kilowatts**0.2 * zeta ** (-1 / 3)),
        float(excess) / (MCCAFFREY_EXCESS * zeta ** (-5 / 3)),
    )


def mccaffrey_table():
    rows = []
    for name, model in MODELS.items():
        for profile in PROFILES:
            ratios = np.transpose([over_mccaffrey(model, power, profile) for power in RADIATED])
            rows.append([name, profile, *(f"{r.min():.2f} to {r.max():.2f}" for r in ratios)])
    return markdown(["Model", "Gaussian", "Velocity", "Excess temperature"], rows)


def front_error(cells):
    """Return the largest relative error of the first front over three filling times."""
    flux, tank = 1e-3, pw.Room(height=2, area=4000, density=1000)
    filling = tank.area / (C * flux ** (1 / 3) * tank.height ** (2 / 3))
    run = pw.simulate(
        pw.Source(buoyancy_flux=flux), tank, duration=3 * filling, cells=cells, times=7
    )
    return float(abs(run.layer_height / (2 * (1 + 2 / 3 * run.time / filling) ** -1.5) - 1).max())


def ventilated_error(cells):
    tank = pw.Room(height=3, area=100, density=1000, openings=[(0, 0.5), (3, 0.1)])
    both = np.sqrt(2) * 0.5 * 0.1 / np.hypot(0.5, 0.1)
    exact = 3 * brentq(lambda x: C**1.5 * np.sqrt(x**5 / (1 - x)) - both / 9, 0.01, 0.99)
    layer = pw.steady(pw.Source(buoyancy_flux=0.01), tank, cells=cells).layer_height
    return abs(float(layer) / exact - 1)


def theory_table():
    rows = [
        [f"{cells}", *(f"{100 * error(cells):.2f}" for error in (front_error, ventilated_error))]
        for cells in (25, 100, 400)
    ]
    return markdown(["Cells", "First front (%)", "Ventilated layer (%)"], rows)


def tables(data):
    yield from (theory_table(), heskestad_table(), mccaffrey_table())
    if data:
        yield from (rooms_table(data), bias_table(data), helium_table(data))


def picture(data):
    figure, axes = plt.subplots(2, 5, figsize=(14, 5.5), layout="constrained")
    columns = dict(zip(FIRES, axes.T[:4], strict=True))
    for (name, variant), fire in ({(n, None): f for n, f in FIRES.items()} | VARIANTS).items():
        table = compare(fire, data)
        for ax, key in zip(columns[name], ("height", "rise"), strict=True):
            if not variant:
                shown = table[f"measured {key}"].iloc[:: max(len(table) // 30, 1)]
                ax.plot(shown, "ko", ms=3, label="measured")
                ax.set(title=name * (key == "height"), xlabel="time (s)" * (key == "rise"))
            # Before the fire, our profile is reduced to the foot of the hall's own warm air.
            ax.plot(table[key].iloc[int(key == "height") :], label=variant or "plumewave")
            ax.set_ylim(bottom=0)
    axes[0, 0].set_ylabel("height of the layer (m)")
    axes[1, 0].set_ylabel("rise in its temperature (K)")
    for name, _ in VARIANTS:
        columns[name][0].legend(frameon=False)
    for ax, diffusivity in zip(axes[:, 4], (HELIUM_IN_AIR, 0), strict=True):
        measured, ours = helium(data, diffusivity)
        ax.plot(measured.iloc[::6, ::3], "ko", ms=3)
        ax.plot(ours.iloc[:, ::3], "C0")
        ax.set(
            title="Helium" + ", no diffusion" * (not diffusivity), ylabel="volume % at 3 heights"
        )
    axes[1, 4].set_xlabel("time (s)")
    return figure
