"""A compact tension specimen against the handbook, and the energy of its crack."""

import math

import common
import vtu
from verify import solve

TITLE = "Compact tension"
ORDER = 20
YOUNG, POISSON, TOUGHNESS, WIDTH, LENGTH = 3000, 0.35, 0.3, 100, 0.625


def handbook_load(depth: float) -> float:
    """The load at which K of ASTM E399 reaches its critical value, for a crack of this share of the width."""
    polynomial = 0.886 + 4.64 * depth - 13.32 * depth**2 + 14.72 * depth**3 - 5.6 * depth**4
    shape = (2 + depth) / math.pow(1 - depth, 1.5) * polynomial
    return math.sqrt(TOUGHNESS * YOUNG / (1 - POISSON**2) * WIDTH) / shape


def write() -> None:
    print("The specimen has W = 160 l and a = W / 2, and cells of l / 4. It is pulled at two points until the crack\n"
          "has grown by about W / 8. The handbook is ASTM E399. The energy is that of the growth after the peak, over\n"
          "the tip's travel.")
    common.heading("Model", "Irreversibility", "Peak from the handbook", "Load at the end from the handbook",
                   "Energy per length from Gc")
    for model, irreversibility in ("AT1", "history"), ("AT2", "history"), ("AT2", "augmented-lagrangian"):
        run = solve(f"compact-{model}-{irreversibility}", {
            "Geometry/Size": "125, 120", "Geometry/Cells": "50, 48", "Geometry/Refinements": 4,
            "Geometry/Cracks": "0, 60, 75, 60", "Geometry/Places": "upper: point 25, 87.5; lower: point 25, 32.5",
            "Geometry/Regions": "arms: x < 50",
            "Material/Young modulus": YOUNG, "Material/Poisson ratio": POISSON,
            "Fracture/Model": model, "Fracture/Toughness": TOUGHNESS, "Fracture/Length scale": LENGTH,
            "Fracture/Irreversibility": irreversibility,
            "Fracture/Breakable": "true; arms: false",
            "Loading/Displacement": "lower x: 0; lower y: 0; upper x: 0; upper y: t", "Loading/Measured at": "upper",
            "Loading/Steps": "2 x 0.18; 18 x 0.004; 10 x 0.009", "Output/Field interval": 10})
        early, late = (max(x for (x, _), d in vtu.phase_field(run.folder, step).items() if d > 0.95)
                       for step in (20, 30))
        energy = run.history["fracture_energy"]
        common.row(model, irreversibility, f"{run.summary['peak_force'] / handbook_load(0.5) - 1:+.1%}",
                   f"{run.history['force_y'][-1] / handbook_load((late - 25) / WIDTH) - 1:+.1%}",
                   f"{(energy[29] - energy[19]) / (late - early) / TOUGHNESS - 1:+.1%}")
