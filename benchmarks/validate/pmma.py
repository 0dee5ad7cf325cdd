"""The curved crack in Ayatollahi's half disc."""

import math

import common
from validate import METHODS, broken_nodes, run

TITLE = "A crack path in PMMA"
ORDER = 4
# These are points of the measured path, from the middle of the flat side.
MEASURED = [(4.6, 17.4), (1.9, 22.5), (0.8, 27.9), (0.3, 33.4), (-0.1, 38.3), (-0.3, 43.5)]


def write() -> None:
    print("""`pmma_half_disc` is the specimen of Ayatollahi, Aliha and Hassani 2006, with AT1 and default settings.
E = 3,000, ν = 0.4 and Gc = 0.38 are the usual constants of PMMA, and only ν bears on the path. Nothing is fitted.
The table has the distance from points of the measured path to the middle of our crack, and the aim is 1.5.""")
    common.heading("Method", *(f"({x:g}, {y:g})" for x, y in MEASURED))
    for method in METHODS:
        nodes = broken_nodes(run("pmma_half_disc", "path", method, "Geometry/Refined region=x > 44 && x < 62"))
        rows: dict[float, list[float]] = {}
        for x, y in nodes:
            rows.setdefault(y, []).append(x - 50)
        path = [(sum(row) / len(row), y) for y, row in rows.items()]
        common.row(method, *(f"{min(math.dist(point, ours) for ours in path):.2f}" for point in MEASURED))
    traced = "; ".join(f"{50 + a[0]}, {a[1]}, {50 + b[0]}, {b[1]}"
                       for a, b in zip([(0, 0), (7.5, 12.99), MEASURED[0]], [(7.5, 12.99), *MEASURED[:2]]))
    result = run("pmma_half_disc", "traced", METHODS[0], f"Geometry/Cracks={traced}", "Loading/Steps=1 x 0.05")
    tip = common.read_table(result.folder / "tips.csv")
    print(f"""
The aim is missed. Our crack kinks by about 50°, and then keeps K_II near zero. The measured one turns further than
that: a crack that is given along it up to the second point has K_II / K_I = {tip["K_II"][0] / tip["K_I"][0]:.2f}.""")
