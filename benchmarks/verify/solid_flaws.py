"""A growing penny, and holes in three dimensions, against closed forms."""

import math

import common
import vtu
from verify import solve

TITLE = "Flaws in three dimensions"
ORDER = 55
YOUNG, POISSON, SIDE = 1000, 0.3, 6
MODULUS = YOUNG / (1 - POISSON**2)
# A quarter of a body, under a unit tension across the plane y = SIDE.
QUARTER: dict[str, object] = {
    "Dimension": 3, "Geometry/Size": f"{SIDE}, {2 * SIDE}, {SIDE}", "Geometry/Cells": "12, 24, 12",
    "Material/Young modulus": YOUNG, "Material/Poisson ratio": POISSON, "Fracture/Model": "none",
    "Loading/Displacement": "left x: 0; bottom y: 0; front z: 0", "Loading/Traction": "top y: t",
    "Output/Field interval": 0}


def span(errors: list[float]) -> str:
    return f"{min(errors):+.1%} to {max(errors):+.1%}"


def growth() -> None:
    toughness, length = 1e-3, 0.1
    stress = math.sqrt(math.pi * toughness * MODULUS / 4)
    opening = 8 * stress / (math.pi * MODULUS)
    middle = 4 + length / 4
    run = solve("penny-growth", {
        **QUARTER, "Geometry/Size": "4, 8, 4", "Geometry/Cells": "20, 40, 20", "Geometry/Refinements": 2,
        "Geometry/Cracks": f"disc 0, {middle}, 0, 0, 1, 0, 1", "Fracture/Model": "AT1",
        "Fracture/Toughness": toughness, "Fracture/Length scale": length, "Loading/Traction": f"top y: {stress} * t",
        "Output/Probes": f"gap: opening 0, {middle - length}, 0, 0, {middle + length}, 0", "Loading/Control": "gap",
        "Loading/Steps": f"1 x {opening}; 7 x {0.04 * opening}"})
    # The front is the farthest broken node in each sector.
    radii = [0.0] * 6
    for (x, _, z), d in vtu.phase_field_in_space(run.folder, len(run.history["t"])).items():
        if d > 0.9:
            sector = min(int(math.atan2(z, x) / (math.pi / 2) * len(radii)), len(radii) - 1)
            radii[sector] = max(radii[sector], math.hypot(x, z))
    print("A penny of a = 10 l grows under control of its opening, with AT1 on cells of l / 2.\n"
          "Its critical stress is √(π Gc E′ / (4 a)). The radius is measured in sectors of 15°.")
    common.heading("Largest stress from theory", "Last radius over a", "Unknowns")
    common.row(f"{max(run.history['t']) - 1:+.1%}", f"{min(radii):.2f} to {max(radii):.2f}", run.summary["local_dofs"])


def holes() -> None:
    print("\nA hole of radius r lies at the corner of an eighth of a body, at least 8 r from its sides. The\n"
          "stress is read along its equator.\n"
          "Theory is Kirsch's 3 σ for a cylinder with ν = 0, and (27 − 15 ν) / (14 − 10 ν) σ for a sphere.")
    common.heading("Hole", "Fine cells along r", "Stress from theory", "Unknowns")
    angles = [math.radians(degrees) for degrees in range(0, 50, 9)]
    for refinements in 3, 4:
        eighth = {**QUARTER, "Geometry/Refinements": refinements - 1, "Geometry/Size": "8, 8, 8",
                  "Geometry/Cells": "16, 16, 16"}
        run = solve("cylinder", {**eighth, "Geometry/Size": "16, 16, 0.5", "Geometry/Cells": "32, 32, 1",
                                 "Material/Poisson ratio": 0, "Geometry/Holes": "0, 0, 1",
                                 "Output/Probes": "p: stress at 1, 0, 0.2"})
        common.row("Cylinder", 2**refinements, f"{run.history['p_yy'][-1] / 3 - 1:+.1%}", run.summary["local_dofs"])
        probes = (f"p{k}: stress at {math.cos(angle)}, 0, {math.sin(angle)}" for k, angle in enumerate(angles))
        run = solve("sphere", {**eighth, "Geometry/Holes": "sphere 0, 0, 0, 1", "Output/Probes": "; ".join(probes)})
        theory = (27 - 15 * POISSON) / (14 - 10 * POISSON)
        errors = [run.history[f"p{k}_yy"][-1] / theory - 1 for k in range(len(angles))]
        common.row("Sphere", 2**refinements, span(errors), run.summary["local_dofs"])


def write() -> None:
    growth()
    holes()
