#!/usr/bin/env python3
"""Times a solid with multigrid and with a factor, on two threads and on two ranks, and beside an earlier glofrac."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import common
from common import Run, heading, row


def timed(case: Path, label: str, settings: list[str], program: Path = common.GLOFRAC, ranks: int = 1) -> Run:
    folder = common.OUTPUT / "solids" / label
    command: list[str | Path] = [*common.launcher_for(ranks), program, case, "--quiet", "--output", folder]
    for setting in settings:
        command += ["--set", setting]
    return common.load(folder, common.measure(command))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", type=Path)
    parser.add_argument("--earlier", type=Path, help="a glofrac that knows only the plain formulation")
    parser.add_argument("--rounds", type=int, default=1, help="take the median of so many runs")
    arguments = parser.parse_args()
    common.prepare()
    case, plain = arguments.case, ["Fracture/Formulation=plain"]
    runs: dict[str, Callable[[], Run]] = {
        "Plain": partial(timed, case, "plain", plain),
        "Plain, two threads": partial(timed, case, "threads", [*plain, "Solver/Threads=2"]),
        "Plain, two ranks": partial(timed, case, "ranks", plain, ranks=2),
        "Corrected": partial(timed, case, "corrected", []),
        "Corrected, multifrontal": partial(timed, case, "factor", ["Solver/Linear solver=multifrontal"])}
    if arguments.earlier:
        runs["The earlier one"] = partial(timed, case, "earlier", [], arguments.earlier)
    heading("Run", "Unknowns", "Sweeps", "Peak force", "CPU s", "Wall s", "MB")
    for name, run in zip(runs, common.medians(list(runs.values()), arguments.rounds)):
        row(name, f"{max(run.history['local_dofs']):.0f}", f"{sum(run.history['staggered_iterations']):.0f}",
            f"{run.summary['peak_force']:.5g}", f"{run.cost.cpu_seconds:.0f}", f"{run.cost.wall_seconds:.0f}",
            f"{run.cost.megabytes:.0f}")


if __name__ == "__main__":
    main()
