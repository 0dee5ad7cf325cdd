#!/usr/bin/env python3
"""Times both local levels against single-scale, beside the speed-ups of Aldakheel et al. 2021."""

import argparse

from common import heading, prepare, row, run

# The paper's speed-ups with one and two levels, at about its cell sizes.
CASES = {
    "ductile_double_notch": ("15", "29"),
    "ductile_shear": ("80", "88"),
    "ductile_i_small": ("53", "58"),
    "ductile_i_medium": ("68", "76"),
    "ductile_i_large": ("90", "98"),
    "ductile_i_cyclic": ("", ""),
}
NO_FILES = ("Output/Field interval=0", "Output/Checkpoint interval=0")


def compare(name: str, case: str, papers: tuple[str, str], *settings: str) -> None:
    full = run(case, "single-scale", *NO_FILES, *settings, "Method=single-scale")
    row(name, "single-scale", full.summary["local_dofs"], f"{full.cost.cpu_seconds:.0f}", "", "", "", "")
    for levels, paper in enumerate(papers, 1):
        local = run(case, f"levels-{levels}", *NO_FILES, *settings, f"Local domain/Levels={levels}")
        row(name, f"Levels = {levels}", local.summary["local_dofs"], f"{local.cost.cpu_seconds:.1f}",
            f"{full.cost.cpu_seconds / local.cost.cpu_seconds:.1f}", paper, local.difference_from(full.history))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CASES, action="append", help="time only this case")
    names = parser.parse_args().only or CASES
    prepare()
    heading("Case", "Run", "Unknowns", "CPU s", "Speed-up", "Paper", "Peak", "Curve")
    for case in names:
        if case == "ductile_double_notch":
            compare(f"{case}, the paper's cells", case, CASES[case], "Geometry/Refinements=2")
            compare(case, case, ("", ""))
        else:
            compare(case, case, CASES[case])


if __name__ == "__main__":
    main()
