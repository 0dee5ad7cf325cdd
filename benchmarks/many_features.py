#!/usr/bin/env python3
"""Times plates with many holes, cracks, slits or probes, to show that the cost is linear in their number.

    many_features.py [KIND]...

Each feature has a square of the plate to itself, so ten times the features come with ten times the cells.
"""

import sys
from collections.abc import Callable

from common import OUTPUT, GLOFRAC, Targets, heading, measure, prepare, row

PITCH = 10
GRIDS = [(10, 10), (40, 25)]

Centres = list[tuple[float, float]]


def listed(centres: Centres, item: Callable[[int, float, float], str]) -> str:
    return "; ".join(item(k + 1, x, y) for k, (x, y) in enumerate(centres))


def settings(kind: str, centres: Centres) -> dict[str, str]:
    holes = listed(centres, lambda _, x, y: f"{x}, {y}, 3")
    segments = listed(centres, lambda _, x, y: f"{x - 2}, {y - 0.5}, {x + 2}, {y + 0.5}")
    return {
        "holes": {"Geometry/Holes": holes},
        "loaded holes": {"Geometry/Holes": holes,
                         "Loading/Pressure": listed(centres, lambda k, _, __: f"hole{k}: t")},
        "cracks": {"Geometry/Cracks": segments},
        "cracks without a model": {"Geometry/Cracks": segments, "Fracture/Model": "none"},
        "slits": {"Geometry/Slits": segments, "Fracture/Split": "none", "Loading/Crack pressure": "t"},
        "probes": {"Output/Probes": listed(centres, lambda k, x, y: f"p{k}: stress at {x}, {y}"),
                   "Local domain/Initial": "1"},
        "probes in degree 2": {"Output/Probes": listed(centres, lambda k, x, y: f"p{k}: stress at {x}, {y}"),
                               "Global problem/Degree": "2"},
    }[kind]


def case_text(kind: str, columns: int, rows: int) -> str:
    centres = [(PITCH * i + 5.13, PITCH * j + 5.17) for j in range(rows) for i in range(columns)]
    values = {"Geometry/Size": f"{PITCH * columns}, {PITCH * rows}", "Geometry/Cells": f"{2 * columns}, {2 * rows}",
              "Geometry/Refinements": "3", "Material/Young modulus": "30000", "Material/Poisson ratio": "0.2",
              "Fracture/Model": "AT1", "Fracture/Toughness": "0.05", "Fracture/Length scale": "1.3",
              "Loading/Steps": f"2 x {1e-5 * rows}", "Loading/Displacement": "bottom x: 0; bottom y: 0; top y: t",
              **settings(kind, centres)}
    return "".join("subsection {}\n  set {} = {}\nend\n".format(*path.split("/"), value)
                   for path, value in values.items())


def seconds(kind: str, columns: int, rows: int) -> float:
    folder = OUTPUT / "many_features" / f"{kind.replace(' ', '_')}-{columns * rows}"
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.prm").write_text(case_text(kind, columns, rows), encoding="utf-8")
    return measure([GLOFRAC, "case.prm", "--quiet", "--output", "out"], folder).cpu_seconds


def main() -> None:
    prepare()
    targets = Targets()
    heading("Features", *(f"{columns * rows:,}" for columns, rows in GRIDS))
    for kind in sys.argv[1:] or ["holes", "loaded holes", "cracks", "cracks without a model", "slits", "probes",
                                 "probes in degree 2"]:
        few, many = (seconds(kind, *grid) for grid in GRIDS)
        row(kind, f"{few:.2f} s", f"{many:.1f} s")
        targets.at_most(f"Ten times the {kind}", many / few, 11)
    targets.show()


if __name__ == "__main__":
    main()
