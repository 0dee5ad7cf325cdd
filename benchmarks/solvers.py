#!/usr/bin/env python3
"""Makes the tables of doc/reference/solvers.md: what each scheme, accelerator and coupling costs."""

import argparse

from common import Run, heading, prepare, reference, row, run

ACCELERATORS = ("none", "anderson", "over-relaxation", "switching", "aitken", "sr1", "broyden")


def sweeps(result: Run) -> int:
    return int(result.summary["staggered_iterations"])


def seconds(result: Run) -> str:
    return f"{result.cost.cpu_seconds:.1f}"


def staggered() -> None:
    schemes = {name: [f"Solver/Acceleration={name}"] for name in ACCELERATORS}
    stabilized = ["Solver/Scheme=l-scheme", "Solver/L displacement=1e-2", "Solver/L phase field=1e-2"]
    schemes["l-scheme, L = 1e-2, none"] = [*stabilized, "Solver/Acceleration=none"]
    schemes["l-scheme, L = 1e-2, switching"] = stabilized
    heading("Case", "Scheme", "Sweeps", "Of plain", "CPU s", "Peak", "Curve")
    for case in ("sen_tension", "sen_shear"):
        plain = 0
        for number, (name, settings) in enumerate(schemes.items()):
            result = run(case, f"scheme-{number}", "Method=single-scale", *settings)
            plain = plain or sweeps(result)
            row(case, name, sweeps(result), f"{sweeps(result) / plain:.0%}", seconds(result),
                result.difference_from(reference(case)))


def coupling() -> None:
    conditions = {
        "robin, exact": ["Coupling/Condition=robin"],
        "robin, approximate": ["Coupling/Condition=robin", "Coupling/Robin stiffness=approximate"],
        "dirichlet-neumann": ["Coupling/Condition=dirichlet-neumann"],
    }
    heading("Condition", "Acceleration", "Iterations on the bar", "On sen_tension", "CPU s", "Peak", "Curve")
    for number, (condition, settings) in enumerate(conditions.items()):
        for name in ACCELERATORS[: 1 if "exact" in condition else None]:
            bar, notch = (run(case, f"coupling-{number}-{name}", *settings, f"Coupling/Acceleration={name}")
                          for case in ("bar", "sen_tension"))
            row(condition, name, bar.summary["coupling_iterations"], notch.summary["coupling_iterations"],
                seconds(notch), notch.difference_from(reference("sen_tension")))


def main() -> None:
    tables = {table.__name__: table for table in (staggered, coupling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append", help="make only this table")
    names = parser.parse_args().only or tables
    prepare()
    for name in names:
        tables[name]()


if __name__ == "__main__":
    main()
