"""A crack that runs at a slant to the rows of cells."""

import math

import numpy as np

import common
import vtu
from verify import vary

TITLE = "Cracks at a slant to the mesh"
ORDER = 12
CENTRE, HALF_LENGTH = 320.25 + 320.25j, 30


def run_straight(degrees: float, settings: dict[str, object]) -> tuple[float, float, common.Run]:
    """The heading of the new crack, and the load at the end over Griffith's for the length it then has."""
    along = complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    normal = 1j * along
    xx, xy, yy = normal.real**2, normal.real * normal.imag, normal.imag**2

    def ends(offset: complex) -> str:
        return ", ".join(f"{point.real}, {point.imag}" for point in (CENTRE - offset, CENTRE + offset))

    run = vary("mesh_locking", f"{degrees}-{len(settings)}", {
        "Geometry/Cracks": ends(HALF_LENGTH * along), "Output/Probes": f"cod: opening {ends(3 * normal)}",
        "Loading/Traction": f"top x: {xy} * t; top y: {yy} * t; bottom x: {-xy} * t; bottom y: {-yy} * t; "
                            f"right x: {xx} * t; right y: {xy} * t; left x: {-xx} * t; left y: {-xy} * t", **settings})
    field = vtu.phase_field(run.folder, len(run.history["t"]))
    nodes = np.array([(complex(*node) - CENTRE) / along for node, d in field.items() if d > 0.9])
    grown = [side[side.real > HALF_LENGTH] for side in (nodes, -nodes)]
    slope = np.mean([np.polyfit(side.real, side.imag, 1)[0] for side in grown])
    size = np.ptp(nodes.real) / 2
    load = run.history["t"][-1] * math.sqrt(math.pi * size / math.cos(math.pi * size / 640) / 1000)
    return degrees + math.degrees(math.atan(slope)), load, run


def write() -> None:
    print("""`mesh_locking` is a centre crack of a = 30 l with AT2, pulled square to itself while its opening is
controlled. It should keep its heading within 3°, and its load to run should differ by under 5% between the
angles. That load is over Griffith's for the length of d > 0.9 at the end.""")
    common.heading("Angle to the mesh", "Heading of the new crack", "Load to run")
    for degrees in 0, 10, 45:
        heading, load, _ = run_straight(degrees, {})
        common.row(f"{degrees}°", f"{heading:.1f}°", f"{load:.3f}")
