"""A crack under an inner pressure, against Sneddon's solution."""

import math

import common

TITLE = "Pressurized cracks"
ORDER = 75
MODULUS = 32000 / (1 - 0.2**2)
TOUGHNESS = 1e-4
PENNY = ("Material/Plane=axisymmetric", "Geometry/Size=10, 20", "Geometry/Cells=40, 80", "Geometry/Cracks=0, 10, 1, 10",
         "Geometry/Places=pin: point 10, 10", "Loading/Displacement=pin y: 0",
         "Loading/Steps=1 x 1.3e-4; 1 x 1.2e-4; 8 x 8e-6")


def write() -> None:
    print("The case is `prm/pressurized_crack.prm`: a = 40 l, cells of 0.31 l,  and a block of 20 a.")
    print("The steps prescribe the volume. It is compared at half the critical pressure, with 2π p a² / E′ for a plane")
    print("crack and 16 p a³ / (3 E′) for a penny. The largest pressure is compared with √(Gc E′ / (π a)) and")
    print("√(π Gc E′ / (4 a)). Single-scale is fine only around the crack. The seeds end 1.5 l short,\n"
          "which makes the critical pressure right and the volume before growth too small.")
    plane = (2 * math.pi / MODULUS, math.sqrt(TOUGHNESS * MODULUS / math.pi))
    penny = (16 / (3 * MODULUS), math.sqrt(math.pi * TOUGHNESS * MODULUS / 4))
    common.heading("Crack", "Method", "Volume", "Critical pressure")
    for name, settings, centre, (compliance, critical) in (("Plane, AT1", (), 10, plane),
                                                           ("Plane, AT2", ("Fracture/Model=AT2",), 10, plane),
                                                           ("Penny, axisymmetric, AT1", PENNY, 0, penny)):
        for method in ("global-local", "single-scale"):
            history = common.run("pressurized_crack", method, f"Method={method}", "Output/Field interval=0", *settings,
                                 f"Geometry/Refined region=abs(x - {centre}) < 1.25 && abs(y - 10) < 0.25").history
            pressures = history["t"]
            if pressures[-1] == max(pressures):
                raise SystemExit(f"{name}: the pressure was still rising at the last step")
            common.row(name, method, f"{history['crack_volume'][0] / (compliance * pressures[0]) - 1:+.1%}",
                       f"{max(pressures) / critical - 1:+.1%}")
