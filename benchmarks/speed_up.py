#!/usr/bin/env python3
"""Times global-local against single-scale on the same fine cells, for the specimens that Noii et al. time."""

import argparse

from common import heading, prepare, row, run

# Each case with the paper's speed-up, and the settings that halve its cells and its length scale.
CASES = {
    "fiber_plus30_c": (12, ["Geometry/Refinements=3", "Fracture/Length scale=0.00390625",
                            "Loading/Steps=200 x 5e-5"]),
    "l_panel_inclusions": (8, ["Geometry/Refinements=3", "Fracture/Length scale=2", "Loading/Steps=116 x 0.005"]),
}
# Growth threshold and nucleation fraction: the paper's threshold with a fraction to match, and the defaults.
THRESHOLDS = ((0.15, 0.95), (0.05, 0.75))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CASES, action="append", help="time only this case")
    names = parser.parse_args().only or CASES
    prepare()
    heading("Case", "Run", "Unknowns", "CPU s", "MB", "Speed-up", "Paper", "Peak", "Curve")
    for case in names:
        paper, settings = CASES[case]
        settings = [*settings, "Output/Field interval=0", "Output/Checkpoint interval=0"]
        full = run(case, "single-scale", *settings, "Method=single-scale")
        row(case, "single-scale", full.summary["local_dofs"], f"{full.cost.cpu_seconds:.0f}",
            f"{full.cost.megabytes:.0f}", "", "", "", "")
        for growth, nucleation in THRESHOLDS:
            local = run(case, f"growth-{growth}", *settings, f"Local domain/Growth threshold={growth}",
                        f"Local domain/Nucleation fraction={nucleation}")
            row(case, f"threshold {growth}", local.summary["local_dofs"], f"{local.cost.cpu_seconds:.0f}",
                f"{local.cost.megabytes:.0f}", f"{full.cost.cpu_seconds / local.cost.cpu_seconds:.1f}", paper,
                local.difference_from(full.history))


if __name__ == "__main__":
    main()
