"""The strength-surface model: uniform stress, a long crack, and a Brazilian disc."""

import math

import common
import vtu
from validate import METHODS, run

TITLE = "Strength surfaces"
ORDER = 3


def strength_along(xx: float, yy: float, tensile: float, compressive: float) -> float:
    """The factor at which the plane stress (xx, yy) reaches Drucker and Prager's surface."""
    by_pressure = (compressive - tensile) / (2 * tensile * compressive)
    return 1 / (by_pressure * (xx + yy) + (1 / tensile - by_pressure) * math.sqrt(xx * xx - xx * yy + yy * yy))


def glass() -> None:
    print("""`glass_plate` is soda-lime glass with E = 70,000, ν = 0.22, Gc = 0.01 and the strengths 40 and 1,000,
which are the constants of Lopez-Pamies' group. Without its crack, it should fail within 3% of its strength
surface. With it, it should fail within 10% of Griffith's stress. One term of the model's δ is **fitted** on
another specimen, a split beam ([Theory](../reference/theory.md#the-strength-surface)).""")
    common.heading("Stress", "Expected", *METHODS)
    for name, xx, yy in [("Tension", 0, 1), ("Equal biaxial tension", 1, 1), ("Shear", -1, 1), ("Compression", 0, -1)]:
        expected = strength_along(xx, yy, 40, 1000)
        side = f"right x: {(xx - 0.22 * yy) * 1.28 / 70000} * t; " if xx else ""
        settings = ["Geometry/Size=1.28, 1.28", "Geometry/Cells=2, 2", "Geometry/Cracks=", "Geometry/Regions=",
                    "Fracture/Breakable=true", f"Loading/Steps=1 x {0.9 * expected}; 70 x {0.00301 * expected}",
                    f"Loading/Displacement=left x: 0; bottom y: 0; {side}"
                    f"top y: {(yy - 0.22 * xx) * 1.28 / 70000} * t", "Loading/Stop when=max_phase_field > 0.02"]
        common.row(name, f"{expected:.2f}", *(
            f"{run('glass_plate', name, method, *settings).summary['peak_force'] / 1.28:.2f}" for method in METHODS))
    griffith = math.sqrt(70000 * 0.01 / (math.pi * 1.6))
    stresses = []
    for method in METHODS:
        history = run("glass_plate", "crack", method,
                      "Geometry/Refined region=abs(x - 16) < 2.6 && abs(y - 16) < 0.6").history
        # The crack has run once it has taken the energy of ten length scales.
        energies = history["fracture_energy"]
        step = next(k for k, energy in enumerate(energies) if energy > energies[0] + 0.008)
        stresses.append(history["force_y"][step - 1] / 32)
    common.row("A crack of 2a = 40 l", f"{griffith:.2f}", *(f"{s:.2f} ({s / griffith - 1:+.1%})" for s in stresses))


def disc() -> None:
    expected = math.pi * 100 / 2 * strength_along(1, -3, 4, 80)
    print(f"""
`brazilian_disc` has constants that are typical of a mortar, and are from no one test. The stress at its centre
reaches the strength surface under a force of {expected:.0f}, and the aim is 15%. The width is that of d > 0.5
across the centre, and l is 1.25. The run follows the snap-back until that crack is open. Platens that are held in
place instead go on to start further cracks from the rim.""")
    common.heading("Method", "Peak", "First damage, from the centre", "Width of the crack")
    for method in METHODS:
        result = run("brazilian_disc", "disc", method, "Output/Field interval=1")
        damage = result.history["max_phase_field"]
        first = vtu.phase_field(result.folder, 1 + next(k for k, d in enumerate(damage) if d > 0.05))
        origin = max(first, key=lambda node: first[node])
        last = vtu.phase_field(result.folder, len(damage))
        across = [x for (x, y), d in last.items() if abs(y - 50) < 0.1 and d > 0.5]
        peak = result.summary["peak_force"]
        common.row(method, f"{peak:.0f} ({peak / expected - 1:+.1%})",
                   f"{math.dist(origin, (50, 50)):.1f}",
                   f"{max(across) - min(across):.1f}")


def write() -> None:
    glass()
    disc()
