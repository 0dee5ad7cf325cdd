"""The load at which given cracks and slits grow, against Griffith and against a discrete cohesive crack."""

import math

import common
from verify import METHODS, vary

TITLE = "The load at which a flaw grows"
ORDER = 8
MODULUS, TOUGHNESS, SIZE = 70000 / (1 - 0.22**2), 0.01, 37.5


def griffith(shape: str, model: str, length_scales: int, flaw: str, method: str) -> common.Run:
    """A flaw of SIZE = length_scales l. The load factor is 1 at Griffith's load."""
    length = SIZE / length_scales
    cell = 5 if model == "AT2" else 6.25  # Bisection then ends at the largest cells that the default allows.
    stress = math.sqrt(TOUGHNESS * MODULUS / (math.pi * SIZE))
    settings: dict[str, object] = {
        "Method": method, "Fracture/Model": model, "Fracture/Length scale": length, "Geometry/Refinements": "automatic",
        "Geometry/Refined region": "abs(y - 150) < 10 && x < 75", "Geometry/Cracks": "",
        "Loading/Steps": "adaptive to 2",
        "Loading/Stop when": f"new_crack_size > {8 * length}"}
    if shape == "Edge crack":
        stress /= 1.12 - 0.231 * 0.375 + 10.55 * 0.375**2 - 21.72 * 0.375**3 + 30.39 * 0.375**4
        settings |= {f"Geometry/{flaw}": "0, 150, 37.5, 150", "Geometry/Cells": f"{100 / cell:g}, {300 / cell:g}",
                     "Loading/Traction": f"top y: {stress} * t; bottom y: -{stress} * t"}
    elif shape == "Centre crack":
        stress /= 1.055  # This is Isida's factor for a square plate with a crack of a fifth of its width.
        settings |= {"Geometry/Size": "375, 375", "Geometry/Cells": f"{375 / cell:g}, {375 / cell:g}",
                     "Geometry/Refined region": "abs(y - 187.5) < 10 && abs(x - 187.5) < 76",
                     "Geometry/Places": "pin: point 375, 0; guide: point 375, 375",
                     f"Geometry/{flaw}": "150, 187.5, 225, 187.5",
                     "Loading/Traction": f"top y: {stress} * t; bottom y: -{stress} * t"}
    else:
        # A strip of the height 2 SIZE between sliding grips releases E' u^2 / (4 SIZE).
        settings |= {"Geometry/Size": "300, 75", "Geometry/Cells": f"{300 / cell:g}, {75 / cell:g}",
                     "Geometry/Places": "pin: point 300, 0",
                     "Geometry/Refined region": "abs(y - 37.5) < 10 && abs(x - 160) < 40",
                     f"Geometry/{flaw}": "0, 37.5, 150, 37.5",
                     "Loading/Traction": "", "Loading/Displacement":
                     f"pin x: 0; bottom y: 0; top y: {math.sqrt(4 * SIZE * TOUGHNESS / MODULUS)} * t"}
    return vary("short_crack", f"{shape}-{model}-{length_scales}-{flaw}-{method}", settings)


def write() -> None:
    print("""All settings are the defaults. The figures are the distances of the load from Griffith's, and the aim
is 6%. The edge crack is 0.375 of its plate's width, the centre crack a fifth of it, and the strip is 2 a high.
The set-back of `Cracks` [comes from a long strip](reference/theory.md#cracks-that-exist-already). That of `Slits` is
**fitted** to these cases.""")
    common.heading("Model", "a", "Specimen", *(f"`Cracks`, {method}" for method in METHODS), "`Slits`")
    for model, length_scales in ("AT1", 12), ("AT2", 48):
        for shape in "Edge crack", "Centre crack", "Strip":
            runs = [griffith(shape, model, length_scales, flaw, method)
                    for flaw, method in [("Cracks", METHODS[0]), ("Cracks", METHODS[1]), ("Slits", METHODS[0])]]
            common.row(model, f"{length_scales} l", shape, *(f"{run.summary['peak_t'] - 1:+.1%}" for run in runs))

    print("\nThese edge cracks of `tests/cases/cracks` have AT2, and coarser cells than the default.")
    common.heading("Case", "a", "Cells", "Load from Griffith's", "Warns of the length scale")
    for case, size, cells in [("griffith_cell_size", 96, "l"), ("slit_too_strong", 96, "l"),
                              ("short_crack", 12, "l / 2")]:
        summary = vary(case, "default", {}).summary
        common.row(f"`{case}`", f"{size} l", cells, f"{summary['peak_t'] / 1.265 - 1:+.1%}",
                   "yes" if summary["warnings"] else "no")

    print("\n`cohesive_notch` is a notched beam, which peaks at 239.0 with a discrete cohesive crack. The aim is 4%.")
    common.heading("l", *(f"`{flaw}`, {method}" for flaw in ("Cracks", "Slits") for method in METHODS))
    for length in 0.8, 1.6, 2.4:
        runs = [vary("cohesive_notch", f"{length}-{flaw}-{method}", {
            "Method": method, "Fracture/Length scale": length, "Geometry/Refined region": "abs(x - 38.1) < 8",
            "Geometry/Cracks": "", f"Geometry/{flaw}": "38.1, 0, 38.1, 5.08",
            "Loading/Stop when": "abs(force_y) < 0.98 * peak_force"})
            for flaw in ("Cracks", "Slits") for method in METHODS]
        common.row(length, *(f"{run.summary['peak_force'] / 239 - 1:+.1%}" for run in runs))
