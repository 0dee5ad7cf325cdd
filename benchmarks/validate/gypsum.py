"""The calibration beams of the Damage Mechanics Challenge."""

import common
from validate import METHODS, broken_nodes, run

TITLE = "Printed gypsum beams"
ORDER = 2
# Each beam has its notch's distance from the rod, its peak and scatter, and its crack's drift towards the rod.
PLANE_BEAMS = {"HC": (0, 216, 12, 0), "HB": (9.525, 243, 20, 5.3), "HA": (19.05, 379, 18, 9.4)}


def write() -> None:
    print("""These are the four calibration beams of the Damage Mechanics Challenge (Jiang, Yoon, Pyrak-Nolte,
Bobet and Morris, doi:10.4231/QF39-Q924, CC BY 4.0); a language model reduced the figures from their data.
`gypsum_beam` has the cohesive model with default settings. Its strength and toughness are **fitted** to the peak
of HC, by one common factor on the load. The others are predictions, and the aim is 10%. The drift is that of the
crack towards the rod, where it is 20 high; the measured one is at 22.5.""")
    common.heading("Beam", "Method", "Peak", "Measured", "Drift", "Measured drift")
    for name, (offset, measured, scatter, drift) in PLANE_BEAMS.items():
        notch = 38.1 + offset
        for method in METHODS:
            result = run("gypsum_beam", name, method, f"Geometry/Cracks={notch}, 0, {notch}, 5.08",
                         f"Geometry/Refined region=x > 33 && x < {notch + 5}", "Loading/Steps=adaptive to 2",
                         "Loading/Stop when=abs(force_y) < 0.05 * peak_force")
            high = [x for x, y in broken_nodes(result, level=0.7) if abs(y - 20) < 0.3]
            peak = result.summary["peak_force"]
            common.row(name, method, f"{peak:.0f} ({peak / measured - 1:+.1%})", f"{measured} ± {scatter}",
                       f"{notch - sum(high) / len(high):.1f}" if high else "", drift)
    peak = run("gypsum_skew_beam", "H45", METHODS[0]).summary["peak_force"]
    common.row("H45, in 3D", METHODS[0], f"{peak:.0f} ({peak / 269 - 1:+.1%})", "269 ± 16", "", "")
    print("""
H45 misses the aim. Its crack has to twist, which in the tests took a quarter more load than HC, and here takes
a twentieth more. Its cells are l / 2.5, twice the default, and l is an eighth of the beam's width, so facets along the
front cannot form.""")
