#!/usr/bin/env python3
"""Times how the cost follows the crack: its length, the global mesh, grading and windows."""

import argparse
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import GLOFRAC, OUTPUT, Run, heading, load, measure, medians, prepare, row, run

CASES = ("long_shear", "notched_slab", "ductile_double_notch", "race_shear", "concrete_beam")
FIGURES = ("Unknowns", "Sweeps", "CPU s", "MB")
TENSION = ("Loading/Steps=1 x 4e-3; 1 x 3e-3", "Loading/Displacement=bottom x: 0; bottom y: 0; top x: 0; top y: t")


def shear(cells: int, refinements: int, *settings: str) -> Callable[[], Run]:
    """long_shear on this global mesh, with a length scale of two finest cells."""
    return partial(run, "long_shear", "cost", f"Geometry/Cells={cells}, {cells}", f"Geometry/Refinements={refinements}",
                   f"Fracture/Length scale={2 / (cells << refinements)}", *settings)


def run_file(program: Path, case: Path, *options: str) -> Run:
    folder = OUTPUT / case.stem / "cost"
    shutil.rmtree(folder, ignore_errors=True)
    return load(folder, measure([program, case, "--quiet", "--output", folder, *options]))


def figures(result: Run) -> tuple[object, ...]:
    return (result.summary["local_dofs"], result.summary["staggered_iterations"], f"{result.cost.cpu_seconds:.1f}",
            f"{result.cost.megabytes:.0f}")


def by_phase() -> None:
    results = medians([partial(run, case, "cost") for case in CASES])
    heading("", *CASES)
    for name, *cells in zip(FIGURES, *map(figures, results)):
        row(name, *cells)
    for phase in results[0].summary["phase_seconds"]:
        if phase != "before_resume":
            row(phase, *(f"{each.summary['phase_seconds'][phase] / each.summary['seconds']:.0%}" for each in results))


def by_length() -> None:
    heading("l", "Crack, in l", *FIGURES)
    sides = (32, 64, 128)
    for cells, result in zip(sides, medians([shear(cells, 3) for cells in sides])):
        row(f"1/{4 * cells}", f"{result.history['crack_size'][-1] * 4 * cells:.0f}", *figures(result))


def longest() -> None:
    heading("Load", "Crack, in l", *FIGURES, "Fracture energy over Gc (1 + h / 2l) a")
    for name, settings in (("Tension", TENSION), ("Shear, hybrid split", ("Fracture/Split=hybrid",))):
        result = shear(64, 7, *settings)()
        length = result.history["crack_size"][-1]
        row(name, f"{length * 4096:.0f}", *figures(result),
            f"{result.history['fracture_energy'][-1] / (0.0027 * 1.25 * length):.2f}")


def by_global_mesh() -> None:
    heading("Global cells", "Their size, in l", *FIGURES, "Peak", "Curve")
    meshes = ((64, 3), (16, 5), (4, 7))
    results = medians([shear(*mesh) for mesh in meshes])
    for (cells, _), result in zip(meshes, results):
        row(f"{cells} × {cells}", 256 // cells, *figures(result), result.difference_from(results[0].history))


def by_feature() -> None:
    heading("Graded", "Windows", *FIGURES)
    choices = [(graded, windows) for graded in ("false", "true") for windows in ("false", "true")]
    runs = [shear(128, 3, f"Local domain/Graded={graded}", f"Solver/Windows={windows}") for graded, windows in choices]
    for choice, result in zip(choices, medians(runs)):
        row(*choice, *figures(result))


def side_by_side(cases: list[Path], other_build: Path | None) -> None:
    heading("Case", *FIGURES, f"{'The other build' if other_build else 'Single-scale'}, CPU s", "Gain", "Peak", "Curve")
    options = () if other_build else ("--set", "Method=single-scale")
    for case in cases:
        ours, theirs = medians([partial(run_file, GLOFRAC, case),
                                partial(run_file, other_build or GLOFRAC, case, *options)])
        row(case.stem, *figures(ours), f"{theirs.cost.cpu_seconds:.1f}",
            f"{theirs.cost.cpu_seconds / ours.cost.cpu_seconds:.2f}", ours.difference_from(theirs.history))


def main() -> None:
    tables = {table.__name__: table for table in (by_phase, by_length, longest, by_global_mesh, by_feature)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append", help="make only this table")
    parser.add_argument("cases", type=Path, nargs="*", help="instead, time these files against single-scale")
    parser.add_argument("--against", type=Path, help="time them against this other build of glofrac")
    arguments = parser.parse_args()
    if arguments.against and not arguments.cases:
        parser.error("--against needs the case files to time")
    prepare()
    if arguments.cases:
        side_by_side(arguments.cases, arguments.against)
    else:
        for name in arguments.only or tables:
            tables[name]()


if __name__ == "__main__":
    main()
