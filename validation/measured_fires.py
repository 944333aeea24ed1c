"""The rooms and the fires of VTT and of Factory Mutual and Sandia, from NIST's inputs."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

import plumewave as pw

CONVECTED = 0.6  # of the whole heat release, as in NIST's inputs for these tests

STEEL, WOOL = (0.001, 54, 7850, 425), (0.05, 0.2, 150, 150)
BOARD = (0.025, 0.23, 1000, 1160)
DISCHARGE = 0.7  # an opening's effective area over its true one, as in CFAST
VTT_TREE = [2, 4, 6, 8, 10, 12, 14, 16, 17, 18]
BURNER = {"diameter": 0.9, "heat_of_combustion": 46.4e6, "soot_yield": 0.02}
HEPTANE = {"heat_of_combustion": 44.6e6, "soot_yield": 0.015}
FM_TREE = [5.98, 5.49, 4.27, 3.05, 1.83]


@dataclass(frozen=True)
class Fire:
    layer_file: str
    trees_file: str | None  # whose first row gives the room's temperature, if it is not uniform
    room: pw.Room
    seconds: list
    kilowatts: list
    tree: list
    fuel: dict  # and the other keywords of the fire
    peers: tuple = ("—",) * 4  # RMS errors of CFAST and FDS in height, then in temperature

    def room_at_first(self, folder):
        """Take the mean of the three trees, with any air that lies on warmer air mixed into it."""
        if not self.trees_file:
            return self.room
        first = pd.read_csv(folder / "rooms" / self.trees_file, index_col=0).iloc[0].to_numpy()
        mean = first[: 3 * len(self.tree)].reshape(3, -1).mean(axis=0)
        heights, mean = zip(*sorted(zip(self.tree, mean, strict=True)), strict=True)
        return replace(self.room, temperature=(heights, isotonic_regression(mean).x))

    def run(self, room, times, **options):
        record = np.append(self.seconds, 1e4), 1e3 * np.append(self.kilowatts, 0)
        source = pw.Fire(record, **{"radiative_fraction": 1 - CONVECTED} | self.fuel)
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "The flame|A supply fan|The layer passes", pw.PlumeWarning
            )
            return pw.simulate(source, room, times=times, **options)


def vtt_hall(doors=(), exhaust=()):
    return pw.Room(
        height=19,
        area=([12.1, 16.9], [372.6, 108]),
        perimeter=([12.1, 16.9], [81.6, 62]),
        source_height=1,
        lining=[STEEL, WOOL],
        openings=[(0, DISCHARGE), (12, DISCHARGE), *doors],
        exhaust=exhaust,
    )


def fm_room(supply=0.38):
    return pw.Room(
        height=6.1,
        area=18.3 * 12.2,
        perimeter=61,
        source_height=0.2,
        lining=[BOARD],
        supply=[(4.9, supply)],
        openings=[(6.1, DISCHARGE * 1.08)],
    )


def t_squared(peak, off):
    growth = np.linspace(0, 240, 25)
    return [*growth, off, off + 1], [*peak * (growth / 240) ** 2, peak, 0]


FIRES = {
    "VTT 1": Fire(
        "BE2_Case_1_layer.csv",
        "BE2_Case_1.csv",
        vtt_hall(),
        [0, 13, 90, 288, 327, 409, 438],
        [0, 1245, 1709, 1858, 1783, 1356, 0],
        VTT_TREE,
        HEPTANE | {"diameter": 1.17},
        ("1.6", "1.4", "8.3", "1.7"),
    ),
    "VTT 3": Fire(
        "BE2_Case_3_layer.csv",
        "BE2_Case_3.csv",
        vtt_hall([((0, 4), DISCHARGE * 2 * 0.8 * 4)], [(12, 11)]),
        [0, 13, 63, 166, 256, 292, 330, 345],
        [0, 2426, 3184, 3601, 3639, 3450, 2654, 0],
        VTT_TREE,
        HEPTANE | {"diameter": 1.6},
        ("0.6", "1.5", "15.8", "3.1"),
    ),
    "FM/SNL 4": Fire(
        "FM_SNL_Test_4_Layer.csv",
        "FM_SNL_Test_4_TC_extract.csv",
        fm_room(),
        *t_squared(516, 600),
        FM_TREE,
        BURNER,
        ("1.2", "0.4", "9", "5"),
    ),
    "FM/SNL 8": Fire(
        "FM_SNL_Test_8_Layer.csv",
        "FM_SNL_Test_8_TC_extract.csv",
        fm_room(),
        *t_squared(1000, 780),
        FM_TREE,
        BURNER,
        ("2.1", "—", "16", "—"),
    ),
}
# Other readings of the inputs.
VARIANTS = {
    ("VTT 3", "from a uniform 20 °C"): replace(FIRES["VTT 3"], trees_file=None),
    ("FM/SNL 8", "as lit in FDS"): replace(
        FIRES["FM/SNL 8"],
        seconds=[0, 165, 225, 285, 345, 780, 781],
        kilowatts=[0, 62.5, 250, 562.5, 1000, 1000, 0],
        peers=("—", "0.5", "—", "17"),
    ),
}


def fm_test(number, changes, history, fuel=BURNER):
    """The room has so many changes of air in an hour."""
    room = fm_room(0.378 * changes)
    return Fire(f"FM_SNL_Test_{number}_Layer.csv", None, room, *history, FM_TREE, fuel)


def held(kilowatts, full, off, lit=0):
    return [0, lit + 1e-3, full, off, off + 1], [0, 0, kilowatts, kilowatts, 0]


def as_built(fire):
    """Six ducts 0.6 m square, and a vent that is beside a wall and so draws as one in it."""
    ((height, flow),), ((_, area),) = fire.room.supply, fire.room.openings
    ducts = {"supply": [(height, flow.value / 6)] * 6, "supply_speed": flow.value / 6 / 0.36}
    return replace(fire, room=replace(fire.room, **ducts, openings=[(6.09, area)]))


# These are run if their files are there.
VENTILATED = {
    "FM/SNL 1": fm_test(1, 10, held(516, 0.01, 580)),
    "FM/SNL 2": fm_test(2, 10, held(516, 0.01, 580)),
    "FM/SNL 3": fm_test(3, 10, held(2000, 30, 300)),
    "FM/SNL 5": fm_test(5, 10, t_squared(516, 600)),
    "FM/SNL 9": fm_test(9, 8, t_squared(1000, 780)),
}
POOL = BURNER | HEPTANE | {"soot_yield": 0.2, "position": "wall"}
METHANOL = POOL | {"heat_of_combustion": 2e7, "soot_yield": 0, "radiative_fraction": 0.2}
OTHERS = {
    "VTT 2": Fire(
        "BE2_Case_2_layer.csv",
        "BE2_Case_2.csv",
        vtt_hall(),
        [0, 14, 30, 91, 193, 282, 340, 372, 395],
        [0, 2151, 2542, 3063, 3259, 3129, 2737, 2275, 0],
        VTT_TREE,
        HEPTANE | {"diameter": 1.6},
    ),
    "FM/SNL 7": fm_test(7, 1, held(516, 30, 600)),
    **VENTILATED,
    **{f"{name}, as built": as_built(fire) for name, fire in VENTILATED.items()},
    "FM/SNL 6": fm_test(6, 1, held(500, 40, 675), POOL),
    "FM/SNL 10": fm_test(10, 4.4, held(1000, 75, 645, lit=70), POOL),
    "FM/SNL 11": fm_test(11, 4.4, held(500, 12, 540), METHANOL),
    "FM/SNL 12": fm_test(12, 4.4, held(2000, 10, 570), POOL),
    "FM/SNL 13": fm_test(13, 8, held(2000, 10, 630), POOL),
    "FM/SNL 14": fm_test(14, 1, held(500, 10, 575), METHANOL),
    "FM/SNL 15": fm_test(15, 1, held(500, 10, 1365), POOL),
    "FM/SNL 16": fm_test(16, 1, held(500, 10, 695), POOL | {"position": "corner"}),
    "FM/SNL 17": fm_test(17, 10, held(500, 30, 1395), POOL | {"position": "corner"}),
}
