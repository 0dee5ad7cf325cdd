"""The fatigue cracks in Wagner's three specimens."""

import math

import common
from validate import METHODS, broken_nodes, run

TITLE = "Fatigue cracks among holes"
ORDER = 6
HOLES = {"upper": (28, 34, 4), "lower": (35, 14, 4), "small": (40, 24, 2)}
# Each has the height of its notch, a size by which its crack has ended, and the measured hole and end.
SPECIMENS = {"17-157": (25.6, 31, "upper", (30.3, 30.2)), "17-155": (24.8, 43, "small", (39.6, 26.2)),
             "17-159": (22.4, 40, "lower", (37.8, 17.2))}


def write() -> None:
    print("""`holed_fatigue_specimen` is the steel plate of Wagner 2018, with E = 211,000, ν = 0.3 and R = 0.1. Its
three notches are 0.8 and 2.4 apart, and each crack ends in another hole. The threshold is the default, and no
constant is fitted. Single-scale has not been run on it.""")
    common.heading("Specimen", "Method", "Measured hole", "Ours", "Distance between the two ends")
    for name, (height, size, hole, end) in SPECIMENS.items():
        result = run("holed_fatigue_specimen", name, METHODS[0], f"Geometry/Cracks=0, {height}, 18, {height}",
                     f"Loading/Stop when=crack_size > {size} || force_y < 0.02 * peak_force")
        reached = [(node, ours) for node in broken_nodes(result) for ours, (x, y, radius) in HOLES.items()
                   if math.dist(node, (x, y)) < radius + 0.05]
        # A new crack may have started beyond the hole, further from the notch.
        node, ours = min(reached, key=lambda item: math.dist(item[0], (18, height)), default=(None, "none"))
        common.row(name, METHODS[0], hole, ours, f"{math.dist(node, end):.1f}" if node else "")
