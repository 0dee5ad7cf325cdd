"""Lives under Paris' law, against those that are integrated from handbook K."""

import math

import numpy as np

import common

TITLE = "Lives under a growth law"
ORDER = 54
COEFFICIENT = 3.1623e-13


def run(case: str, label: str, *settings: str) -> common.Run:
    return common.run(case, label, "Output/Field interval=0", *settings)


def fronts(result: common.Run) -> list[common.Table]:
    """The rows of tips.csv for each step."""
    tips = common.read_table(result.folder / "tips.csv")
    return [{name: [value for value, own in zip(column, tips["step"]) if own == step] for name, column in tips.items()}
            for step in result.history["step"]]


def show(name: str, life: float, expected: float, shape: str, result: common.Run) -> None:
    common.row(name, f"{expected:,.0f}", f"{life / expected - 1:+.1%}", shape, len(result.history["step"]) - 1,
               f"{result.cost.cpu_seconds:.1f}")


def centre_crack() -> None:
    for name, setting in [("Centre crack", "Method=global-local"), ("The same, single-scale", "Method=single-scale"),
                          ("The same, with half the `Tolerance`", "Crack growth/Tolerance=0.01")]:
        result = run("life_centre_crack", "life", setting)
        sizes = np.geomspace(2, 77.7, 2000)
        factors = 100 * np.sqrt(math.pi * sizes / np.cos(math.pi * sizes / 400))
        cycles = np.diff(sizes) / (COEFFICIENT * ((factors[1:] + factors[:-1]) / 2) ** 3)
        show(name, result.summary["life"], cycles.sum(), "", result)


def penny() -> None:
    result = run("life_surface_flaw", "penny", "Geometry/Size=100, 100, 100", "Geometry/Cells=20, 20, 20",
                 "Geometry/Places=", "Geometry/Cracks=disc 0, 0, 0, 0, 1, 0, 1", "Loading/Stop when=crack_size > 78.5",
                 "Loading/Displacement=left x: 0; bottom y: 0; front z: 0")
    last = fronts(result)[-1]
    radii = np.hypot(last["x"], last["z"])
    show("Penny, from 1 to 10", result.summary["life"], 3.010e6, f"Radius {radii.min():.2f} to {radii.max():.2f}",
         result)


def surface_flaw(name: str, half_length: float, life: float, aspect: float, *settings: str) -> None:
    result = run("life_surface_flaw", "surface", f"Geometry/Cracks=ellipse 0, 0, 0, {half_length}, 0, 0, 0, 0, 1",
                 *settings)
    depths, lengths = ([max(front[axis]) for front in fronts(result)] for axis in "zx")
    show(name, float(np.interp(8, depths, result.history["cycles"])), life,
         f"a/c = {8 / float(np.interp(8, depths, lengths)):.2f} for {aspect}", result)


def slanted_penny() -> None:
    result = run("life_surface_flaw", "slanted", "Geometry/Size=40, 80, 40", "Geometry/Cells=8, 16, 8",
                 "Geometry/Places=pin: point 0, 0, 0", "Geometry/Cracks=disc 20, 40, 0, 0.5, 0.866, 0, 2",
                 "Loading/Displacement=pin x: 0; bottom y: 0; front z: 0", "Loading/Stop when=crack_size > 40")
    print("\nA penny of radius 2 starts at 30° to the plane of the load, and turns into mode I.")
    common.heading("Area over the first", "Largest K_II over K_I", "Largest K_III over K_I")
    sizes = result.history["crack_size"]
    for row in (0, len(sizes) // 2, -1):
        front = fronts(result)[row]
        common.row(f"{sizes[row] / sizes[0]:.1f}",
                   *(f"{np.abs(np.divide(front[mode], front['K_I'])).max():.2f}" for mode in ("K_II", "K_III")))


def write() -> None:
    print("""The cases are `life_centre_crack` and `life_surface_flaw`, with default settings and nothing fitted. The
surface flaws grow to a depth of 8 in a wall of 10. Their lives are from Newman and Raju's K, and so good to 15%.""")
    common.heading("Flaw", "Integrated life", "Ours", "Last shape", "Advances", "CPU seconds")
    centre_crack()
    penny()
    surface_flaw("Surface flaw, 1 by 5", 5, 8.17e5, 0.74)
    surface_flaw("Surface flaw, 1 by 2", 2, 1.407e6, 0.78)
    surface_flaw("The same, with half the `Tolerance`", 2, 1.407e6, 0.78, "Crack growth/Tolerance=0.01")
    slanted_penny()
