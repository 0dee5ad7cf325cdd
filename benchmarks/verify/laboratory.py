"""Orthotropy, sheets that yield, rollers, pins and friction, against closed forms and handbooks."""

import math
from collections.abc import Callable

import common
import glofrac
import verify

TITLE = "Laboratory materials and fixtures"
ORDER = 72
Settings = dict[str, str]
Reading = Callable[[common.Table, common.Table], float]


def show(what: str, case: str, settings: Settings, expected: float, read: Reading) -> None:
    """`read` gets the history and the tips of each method."""
    path = common.ROOT / "prm" / f"{case}.prm"
    path = path if path.exists() else common.ROOT / "tests" / "cases" / "laboratory" / path.name
    found = []
    for method in verify.METHODS:
        folder = glofrac.run(path, {**settings, "Method": method}, common.OUTPUT / "laboratory" / method).folder
        tips = common.read_table(folder / "tips.csv") if (folder / "tips.csv").exists() else {}
        found.append(read(common.read_table(folder / "history.csv"), tips))
    common.row(what, f"{expected:.5g}", *(f"{x / expected - 1:+.2%}" if expected else f"{x:.2g}" for x in found))


def orthotropy() -> None:
    for name, angle, factor, modulus in [("across", "0", 2.372, 15017), ("along", "90", 6.751, 62951)]:
        turned = {"Material/Fiber angle": angle}
        show(f"The stress factor of a hole in a ply, pulled {name} the fibers", "ply_hole", turned, factor,
             lambda history, _: history["rim_yy"][-1])
        show("K²/G of a crack under that load", "ply_crack", turned, modulus,
             lambda _, tips: tips["K_I"][-1] ** 2 / tips["G"][-1])


def sheets() -> None:
    table = {"Geometry/Cracks": "", "Geometry/Cells": "2, 2", "Loading/Steps": "10 x 0.1",
             "Material/Hardening table": "0, 250, 0.01, 330, 0.1, 420"}
    show("The stress of a sheet at a strain of 5%, from its table", "cracked_sheet", table,
         0.37 / (1e-3 + 1 / 210000), lambda history, _: history["force_y"][-1] / 10)
    show("The limit load of a cracked sheet", "cracked_sheet", {}, 1800, lambda history, _: history["force_y"][-1])


def hertz() -> None:
    modulus = 210000 / 0.91
    ball = {"Material/Plane": "axisymmetric", "Loading/Force": "roller y: -3846.2 * t"}
    show("The pressure under a roller", "hertz_roller", {}, modulus / 40, lambda rows, _: rows["contact"][-1])
    show("Its half width", "hertz_roller", {}, 0.5, lambda rows, _: rows["contact_area"][-1])
    show("The pressure under a ball", "hertz_roller", ball, modulus / (10 * math.pi),
         lambda rows, _: rows["contact"][-1])
    show("Its radius", "hertz_roller", ball, 0.5, lambda rows, _: math.sqrt(rows["contact_area"][-1] / math.pi))


def write() -> None:
    print("Nothing is fitted. The holes have cells of 1/64 of their radius, and the contacts choose their own. "
          "The lug\nis compared with CalculiX's contact on a pin without play. The handbooks give 365 to 440 for it, "
          "by the\npressure that they assume in its hole. The beam is compared with the same one on points and "
          "unbreakable pads.")
    common.heading("Case", "Expected", "Global-local", "Single-scale")
    orthotropy()
    sheets()
    hertz()
    show("K of a cracked lug on a pin", "cracked_lug", {}, 344.5, lambda _, tips: tips["K_I"][-1])
    for what, friction in [("K_II of a shut slanted crack, with friction", 0.4), ("The same, locked", 0.8)]:
        show(what, "shut_crack", {"Fracture/Friction": str(friction)},
             max(0.48 - 0.64 * friction, 0) * math.sqrt(math.pi), lambda _, tips: abs(tips["K_II"][-1]))
    show("The peak force of the concrete beam on three rollers", "concrete_beam_on_rollers",
         {"Loading/Steps": "14 x 0.002"}, 1049, lambda history, _: -min(history["force_y"]))
