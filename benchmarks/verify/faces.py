"""Cracks that are free when open and in contact when shut, and the strength of a bar."""

import math
from collections.abc import Callable

import common
from verify import METHODS, vary

TITLE = "The faces of a crack"
ORDER = 5


def torn_bar(degrees: float, dimension: int, method: str) -> tuple[float, float]:
    """The largest force while the halves slide, over the peak, and the shut stiffness over the intact one."""
    sine, cosine = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    across, along = f"({cosine} * (x - 10) + {sine} * (y - 10))", f"({cosine} * (y - 10) - {sine} * (x - 10))"
    pull, slide = "(0.2 * min(t, 1) - 0.22 * max(t - 3, 0))", "0.5 * max(1 - abs(t - 2), 0)"
    supports = (f"foot x: 0; foot y: 0; head x: {cosine} * {slide} - {sine} * {pull}; "
                f"head y: {sine} * {slide} + {cosine} * {pull}")
    settings: dict[str, object] = {
        "Method": method, "Geometry/Cut out": f"abs({across}) > 3 || abs({along}) > 7",
        "Geometry/Regions": f"weak: abs({along}) < 1", "Geometry/Places": f"head: {along} > 5.5; foot: {along} < -5.5",
        "Loading/Displacement": supports}
    if dimension == 3:
        settings |= {"Dimension": 3, "Geometry/Size": "20, 20, 2", "Geometry/Cells": "20, 20, 2",
                     "Loading/Displacement": f"{supports}; foot z: 0; head z: {slide}"}
    run = vary("torn_bar", f"{degrees}-{dimension}-{method}", settings)
    forces = [math.hypot(*row) for row in zip(*(run.history[f"force_{axis}"] for axis in "xyz"[:dimension]))]
    sliding = max(force for force, t in zip(forces, run.history["t"]) if 1 < t < 3.01)
    return sliding / run.summary["peak_force"], forces[-1] / forces[0]


def peak(run: common.Run) -> float:
    return float(run.summary["peak_force"])


def work(run: common.Run) -> float:
    return run.history["external_work"][-1]


SMALL_CASES: list[tuple[str, str, str, Callable[[common.Run], float]]] = [
    ("tensile_strength", "Peak of an AT1 bar", "50", peak),
    ("cohesive_lateral_compression", "Peak of a cohesive bar that is squeezed by 3 ft", "15", peak),
    ("open_crack_carries_shear", "Force on a broken bar that slides, after a peak of 60", "0",
     lambda run: max(abs(force) for force in run.history["force_x"][10:])),
    ("grown_crack_no_contact", "Force on a broken bar that is pushed back", "-50",
     lambda run: run.history["force_y"][-1]),
    ("crack_on_support", "Work to break a bar between clamps", "1", work),
    ("uniform_bar", "Work to break a bar that has no weak spot", "At most 0.12", work),
    ("force_at_broken_grip", "Shear force that a grip reports while it tears off", "20",
     lambda run: max(run.history["force_x"][1:], key=lambda force: abs(force - 20)))]


def write() -> None:
    print("""These are the cases of `tests/cases/cracks`, with default settings. `torn_bar` is torn in two, slid
while it is open, and pressed shut. The aims are under 1% of the peak to slide, and the intact stiffness within
10%.""")
    common.heading("Angle to the mesh", "Method", "Force to slide, over the peak", "Stiffness when shut")
    for degrees, dimension in (0, 2), (17, 2), (45, 2), (17, 3):
        for method in METHODS:
            sliding, shut = torn_bar(degrees, dimension, method)
            common.row(f"{degrees}°" + (", in 3D" if dimension == 3 else ""), method, f"{sliding:.3%}", f"{shut:.3f}")
    common.heading("Case", "Figure", "Right", *METHODS)
    for case, figure, right, read in SMALL_CASES:
        common.row(f"`{case}`", figure, right,
                   *(f"{read(vary(case, method, {'Method': method})):.4g}" for method in METHODS))
