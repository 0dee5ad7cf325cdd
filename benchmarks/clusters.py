#!/usr/bin/env python3
"""Makes tables of doc/evidence/resources.md: ranks, memory, multigrid, and global-local in three dimensions."""

import argparse

from common import Run, Targets, heading, prepare, row, run

NO_FILES = ("Output/Field interval=0", "Output/Checkpoint interval=0")
SINGLE_SCALE = ("Method=single-scale", *NO_FILES)


def ranks(targets: Targets) -> None:
    """The notched slab, twice as thick, on its first two steps."""
    heading("Ranks", "Unknowns", "Wall s", "MB of each rank", "MB in all")
    runs = {}
    for count in (1, 2, 3):
        result = runs[count] = run("notched_slab", f"ranks-{count}", *SINGLE_SCALE, "Geometry/Size=1, 1, 0.125",
                                   "Geometry/Cells=32, 32, 4", "Loading/Steps=2 x 2e-3", ranks=count)
        memory = result.summary["rank_megabytes"]
        row(count, result.summary["local_dofs"], f"{result.cost.wall_seconds:.1f}",
            ", ".join(f"{megabytes:.0f}" for megabytes in memory), f"{sum(memory):.0f}")
    targets.at_least("1 rank over 2, wall time", runs[1].cost.wall_seconds / runs[2].cost.wall_seconds, 1.6)
    targets.at_most("GB for a million unknowns, 1 rank",
                    runs[1].cost.megabytes * 1.024**2 * 1e3 / runs[1].summary["local_dofs"], 4)


def multigrid(targets: Targets) -> None:
    """A crack is grown through the specimen, and the iterations are counted in one more step."""
    def iterations(result: Run) -> float:
        return result.history["linear_iterations"][-1] / result.history["newton_iterations"][-1]

    cases = {
        "sen_tension": ((2, 3, 4), ["Loading/Steps=2 x 2.5e-3; 2 x 1e-3"]),
        "twisting_crack": ((0, 1, 2), ["Loading/Steps=2 x 2e-3; 4 x 1e-3", "Fracture/Length scale=0.07"]),
    }
    heading("Case", "Unknowns", "Largest d", "Iterations a Newton step", "CPU s, amg", "CPU s, multifrontal")
    for case, (levels, settings) in cases.items():
        counts = []
        for level in levels:
            amg, direct = (run(case, f"{solver}-{level}", *SINGLE_SCALE, *settings, f"Geometry/Refinements={level}",
                               f"Solver/Linear solver={solver}") for solver in ("amg", "multifrontal"))
            counts.append(iterations(amg))
            row(case, amg.summary["local_dofs"], f"{amg.history['max_phase_field'][-1]:.2f}", f"{counts[-1]:.1f}",
                f"{amg.summary['cpu_seconds']:.1f}", f"{direct.summary['cpu_seconds']:.1f}")
        targets.at_most(f"Most over fewest multigrid iterations, {case}", max(counts) / min(counts), 2)


def methods(targets: Targets) -> None:
    """The notched slab as shipped."""
    heading("Method", "Unknowns", "CPU s", "MB", "Peak", "Curve")
    full = run("notched_slab", "single-scale", *SINGLE_SCALE)
    local = run("notched_slab", "global-local", *NO_FILES)
    for result in (full, local):
        row(result.summary["method"], result.summary["local_dofs"], f"{result.cost.cpu_seconds:.1f}",
            f"{result.cost.megabytes:.0f}", result.difference_from(full.history))
    targets.at_least("Single-scale over global-local, CPU time", full.cost.cpu_seconds / local.cost.cpu_seconds, 10)


def main() -> None:
    tables = {table.__name__: table for table in (ranks, multigrid, methods)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append", help="make only this table")
    names = parser.parse_args().only or tables
    prepare()
    targets = Targets()
    for name in names:
        tables[name](targets)
    targets.show()


if __name__ == "__main__":
    main()
