"""Cracks that exist already, against Griffith's load and the hoop stress criterion."""

import math

import common
import vtu
from verify import solve

TITLE = "Cracks that kink"
ORDER = 10
YOUNG, POISSON, TOUGHNESS, HALF_LENGTH, SIDE = 3000, 0.35, 0.3, 10, 200


def hoop_stress_criterion(angle: float) -> tuple[float, float]:
    """The load over that of a straight crack, and the kink, for a crack that is turned by this angle."""
    opening, sliding = math.cos(angle) ** 2, math.cos(angle) * math.sin(angle)
    kink = 2 * math.atan(2 * sliding / (opening + math.sqrt(opening**2 + 8 * sliding**2)))
    return 1 / (math.cos(kink / 2) * (opening * math.cos(kink / 2) ** 2 + 1.5 * sliding * math.sin(kink))), kink


def centre_crack(model: str, degrees: int, length_scales: int, cells: int) -> None:
    """Prints the row of a crack with a = length_scales l, on cells of l / cells."""
    angle, length, middle = math.radians(degrees), HALF_LENGTH / length_scales, SIDE / 2
    dx, dy = HALF_LENGTH * math.cos(angle), HALF_LENGTH * math.sin(angle)
    factor, kink = hoop_stress_criterion(angle)
    modulus = YOUNG / (1 - POISSON**2)
    stress = factor * math.sqrt(TOUGHNESS * modulus / (math.pi * HALF_LENGTH))
    stretch = stress / modulus * SIDE
    # The crack runs once it has started, so only a small disc at each tip may break.
    reach = 14 * length
    along = f"(abs((x - {middle}) * {dx} + (y - {middle}) * {dy}) / {HALF_LENGTH})"
    across = f"(((y - {middle}) * {dx} - (x - {middle}) * {dy}) / {HALF_LENGTH})"
    run = solve(f"griffith-{model}-{degrees}-{length_scales}", {
        "Geometry/Size": f"{SIDE}, {SIDE}", "Geometry/Cells": "100, 100",
        "Geometry/Refinements": round(math.log2(2 * cells / length)),
        "Geometry/Cracks": f"{middle - dx}, {middle - dy}, {middle + dx}, {middle + dy}",
        "Geometry/Places": "fix: point 0, 0",
        "Geometry/Regions": f"far: max({along} - {HALF_LENGTH}, 0)^2 + {across}^2 > {reach**2}",
        "Material/Young modulus": YOUNG, "Material/Poisson ratio": POISSON,
        "Fracture/Model": model, "Fracture/Toughness": TOUGHNESS, "Fracture/Length scale": length,
        "Fracture/Breakable": "true; far: false",
        "Loading/Displacement": "bottom y: 0; fix x: 0; top y: t",
        "Loading/Steps": f"2 x {0.45 * stretch}; 24 x {0.01 * stretch}", "Output/Field interval": 1000,
        "Loading/Stop when": f"new_crack_size > {20 * length}"})

    # The crack has started once it has grown by two length scales.
    new_size = run.history["new_crack_size"]
    started = next(row for row, size in enumerate(new_size) if size > 2 * length)
    load = run.history["force_y"][started - 1] / (stress * SIDE)
    offsets = [(x - middle - dx, y - middle - dy) for (x, y), d in vtu.phase_field(run.folder, len(new_size)).items()
               if d > 0.95]
    grown = [(x, y) for x, y in offsets if x * dx + y * dy > 0 and 4 * length < math.hypot(x, y) < 8 * length]
    heading = math.atan2(sum(y for _, y in grown), sum(x for x, _ in grown))
    common.row(model, f"{length_scales} l", f"l / {cells}", f"{degrees}°",
               f"{load - 1:+.1%}", f"{math.degrees(angle - heading):.0f}°", f"{math.degrees(kink):.0f}°")


def write() -> None:
    print("A square plate that is 20 half lengths a wide is pulled in steps of 1%, with the default split and\n"
          "local domain. The load is the last before the crack starts. Theory is √(Gc E′ / (π a)) for a\n"
          "straight crack, and the hoop stress criterion for a turned one. The kink is measured 4 to 8 l from the tip.")
    common.heading("Model", "a", "Cells", "Turned by", "Load from theory", "Kink", "Its theory")
    for model, length_scales, cells in ("AT1", 20, 4), ("AT2", 80, 2):
        for degrees in 0, 30, 45:
            centre_crack(model, degrees, length_scales, cells)
