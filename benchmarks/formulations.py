#!/usr/bin/env python3
"""Prints what the corrected formulation costs against the plain one, on the same cells."""

from functools import partial

from common import Targets, heading, medians, prepare, row, run

# The cases of the papers name a split, which the corrected runs replace by their default.
DIRECTIONAL = ("Fracture/Split=directional", "Fracture/Mesh correction=true")
CASES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "sen_shear": ((), DIRECTIONAL),
    "fine_shear": ((), DIRECTIONAL),
    "concrete_panel": (("Geometry/Refinements=3",), ()),
    "fatigue_specimen": (("Geometry/Refinements=3", "Loading/Cycles=40000"), ()),
    "notched_slab": ((), DIRECTIONAL),
}


def main() -> None:
    prepare()
    targets = Targets()
    heading("Case", "Plain, CPU s", "Sweeps", "Corrected, CPU s", "Sweeps", "Ratio")
    for case, (common, own) in CASES.items():
        settings = ("Solver/Threads=1", "Output/Field interval=0", *common)
        runs = medians([partial(run, case, "plain", "Fracture/Formulation=plain", *settings),
                        partial(run, case, "corrected", "Fracture/Formulation=corrected", *settings, *own)])
        ratio = runs[1].cost.cpu_seconds / runs[0].cost.cpu_seconds
        row(f"`{case}`", *(f"{one.cost.cpu_seconds:.1f} | {sum(one.history['staggered_iterations']):.0f}"
                           for one in runs), f"{ratio:.2f}")
        targets.at_most(f"`{case}`, corrected over plain", ratio, 1.5)
    targets.show()


if __name__ == "__main__":
    main()
