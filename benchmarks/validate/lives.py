"""Growth laws against measured lives and paths. The data are other people's, and are read from ../shared/public."""

import csv
import math
import os
from pathlib import Path

import numpy as np

import common

TITLE = "Lives under a growth law"
ORDER = 7
PUBLIC = Path(os.environ.get("GLOFRAC_PUBLIC", common.ROOT.parent / "shared" / "public"))


def rows_of(name: str) -> list[list[str]]:
    if not (PUBLIC / name).exists():
        raise SystemExit(f"{PUBLIC / name} is absent. Set GLOFRAC_PUBLIC to the folder of the public data.")
    with open(PUBLIC / name, encoding="utf-8") as stream:
        return list(csv.reader(stream))[1:]


def panel(label: str, width: float, half_length: float, stress: float, *settings: str) -> common.Run:
    """A quarter of an aluminium panel with a centre crack, in m and MPa."""
    return common.run("life_centre_crack", label, f"Geometry/Size={width / 2}, {2 * width}", "Geometry/Cells=10, 40",
                      f"Geometry/Cracks=0, 0, {half_length}, 0", "Material/Young modulus=72000",
                      "Crack growth/Critical K=", f"Loading/Steps=1 x {stress}", "Output/Field interval=0", *settings)


def virkler() -> None:
    result = panel("virkler", 0.1524, 0.009, 48.28 / 0.8, "Loading/Load ratio=0.2", "Crack growth/Exponent=3.41",
                   "Crack growth/Coefficient=2.51e-11", "Loading/Stop when=crack_size > 0.0498")
    print(f"""Virkler et al. 1979 broke 68 panels of 2024-T3. C = 2.51e-11 and m = 3.41 are **fitted** to their median,
so this checks K and the integration, and not the law. From 9 to 49.8 mm the life is
{result.summary['life']:,.0f} cycles, where those constants give 235,600 with the handbook's K.
A panel that has ended counts as longer than any other.""")
    common.heading("Cycles", "Median half length, mm", "Ours", "Our cycles to the median")
    data = np.array(rows_of("fatigue/virkler.csv"), dtype=float)
    sizes = 1000 * np.array(result.history["crack_size"])
    for thousands in (40, 80, 120, 160, 200, 220):
        measured = data[data[:, 1] == thousands, 2]
        median = np.median(np.pad(measured, (0, 68 - len(measured)), constant_values=math.inf))
        ours = np.interp(1000 * thousands, result.history["cycles"], sizes)
        common.row(f"{1000 * thousands:,}", f"{median:.1f}", f"{ours / median - 1:+.1%}",
                   f"{np.interp(median, sizes, result.history['cycles']) / (1000 * thousands) - 1:+.1%}")


def spectra() -> None:
    print("""
White and Mongru 2014 grew centre cracks in AA7050 under two spectra. The law is their table, and nothing is fitted.
Willenborg's model takes a flow stress of 450 MPa, in plane stress.""")
    common.heading("Sequence", "Integrated blocks", "Ours", "Last half length, mm", "With retardation", "Measured")
    for number, stress, integrated, measured in [(2, 75, 64.1, 101.4), (3, 60, 93.2, 277.6)]:
        law = ["Crack growth/Law=table", "Crack growth/Coefficient=", "Crack growth/Exponent=", "Loading/Load ratio=0",
               f"Crack growth/Table={PUBLIC}/fatigue/aa7050_dadn_table.csv",
               f"Loading/Spectrum={PUBLIC}/fatigue/aa7050_sequence_{number}.txt"]
        plain = panel("spectrum", 0.096, 0.006, stress, *law).history
        retarded = panel("retarded", 0.096, 0.006, stress, *law, "Crack growth/Retardation=willenborg",
                         "Crack growth/Flow stress=450").history
        common.row(number, integrated, f"{plain['blocks'][-1]:.1f} ({plain['blocks'][-1] / integrated - 1:+.1%})",
                   f"{1000 * plain['crack_size'][-1]:.1f}", f"{retarded['blocks'][-1]:.0f}", measured)


def wagner() -> None:
    print("""
`life_holed_specimen` is Wagner's plate of 2018. The table has the largest distance of a measured point from our
path, in mm. Nothing is fitted.""")
    common.heading("Specimen", "Measured hole", "Ours", "Largest distance", "CPU seconds")
    holes = {"upper": (28, 34, 4), "lower": (35, 14, 4), "small": (40, 24, 2)}
    rows = rows_of("experiments/wagner_ct_holes_paths.csv")
    for name, height, hole in [("17-157", 25.6, "upper"), ("17-155", 24.8, "small"), ("17-159", 22.4, "lower")]:
        result = common.run("life_holed_specimen", name, f"Geometry/Cracks=0, {height}, 18, {height}")
        tips = common.read_table(result.folder / "tips.csv")
        corners = list(zip(tips["x"], tips["y"]))
        path = np.concatenate([np.linspace(start, end, 100) for start, end in zip(corners, corners[1:])])
        distance = max(np.linalg.norm(path - (float(x) + 10, float(y) + 24), axis=1).min()
                       for specimen, x, y in rows if specimen == name)
        ours = [own for own, (x, y, radius) in holes.items() if math.dist(corners[-1], (x, y)) < radius + 1]
        common.row(name, hole, ours[0] if ours else "none", f"{distance:.2f}", f"{result.cost.cpu_seconds:.1f}")
    print("""
The aim of 1 mm is missed: our cracks are drawn more to the large holes than the measured ones, and that of 17-155
passes above the small hole. Finer advances widen the gap. The paths hang on the pins, which turn freely here;
pins that cannot turn leave all three cracks too straight.""")


def write() -> None:
    virkler()
    spectra()
    wagner()
