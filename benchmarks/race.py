#!/usr/bin/env python3
"""Makes the first tables of doc/speed.md: notched shear against the peers, against single-scale, and against itself."""

import argparse
from pathlib import Path

import peers
from common import Run, Targets, heading, prepare, reference, row, run

SINGLE_SCALE = "Method=single-scale"
FINE_TENSION = ["Geometry/Cells=32, 32", "Geometry/Refinements=3", "Fracture/Length scale=0.0078125",
                "Loading/Steps=14 x 5e-4"]
# The same crack forms in the wide specimen, since all beyond the small one is unbreakable.
WIDENED = ["Geometry/Size=10, 1", "Geometry/Cells=320, 32", "Geometry/Regions=beyond: x > 1",
           "Fracture/Breakable=true; beyond: false"]
# Each run's case and settings. The wide specimen needs five more steps for a patch as large as the small one's.
RUNS: dict[str, tuple[str, list[str]]] = {
    "race_shear": ("race_shear", []),
    "race_shear, single-scale": ("race_shear", [SINGLE_SCALE]),
    "sen_tension": ("sen_tension", []),
    "fine tension": ("sen_tension", FINE_TENSION),
    "fine tension, ten times wider": ("sen_tension", FINE_TENSION + WIDENED),
    "fine_shear": ("fine_shear", []),
    "fine_shear, single-scale": ("fine_shear", [SINGLE_SCALE]),
    "fine_shear, ten times wider": ("fine_shear", ["Geometry/Size=10, 1", "Geometry/Cells=320, 32",
                                                   "Loading/Steps=20 x 1e-3"]),
    "fine_shear, refined again": ("fine_shear", ["Geometry/Refinements=4"]),
    "fine_shear, 2 threads": ("fine_shear", ["Solver/Threads=2"]),
    "fine_shear, single-scale, 2 threads": ("fine_shear", [SINGLE_SCALE, "Solver/Threads=2"]),
}
LONG_RUNS = ["race_shear, single-scale", "fine_shear, single-scale", "fine_shear, refined again",
             "fine_shear, single-scale, 2 threads"]


def run_glofrac(rounds: int) -> dict[str, Run]:
    """The median of each run. A long one averages over the spells in which the machine is slow, and a short one falls
    into one of them, so all short ones are repeated before each long one."""
    short_runs = [name for name in RUNS if name not in LONG_RUNS]
    results: dict[str, list[Run]] = {name: [] for name in RUNS}
    for long_run in LONG_RUNS * rounds:
        for name in (*short_runs, long_run):
            case, settings = RUNS[name]
            results[name].append(run(case, f"race-{list(RUNS).index(name)}", *settings))
    heading("Run", "Unknowns", "Sweeps", "CPU s", "Wall s", "Its range", "MB")
    runs = {}
    for name, repeats in results.items():
        repeats.sort(key=lambda repeat: repeat.cost.wall_seconds)
        result = runs[name] = repeats[len(repeats) // 2]
        row(name, result.summary["local_dofs"], result.summary["staggered_iterations"],
            f"{result.cost.cpu_seconds:.2f}", f"{result.cost.wall_seconds:.2f}",
            f"{repeats[0].cost.wall_seconds:.1f} to {repeats[-1].cost.wall_seconds:.1f}",
            f"{result.cost.megabytes:.0f}")
    return runs


def run_peers(arguments: argparse.Namespace) -> tuple[float | None, float | None]:
    """The CPU seconds of pfm-cracks, with the faster of its solvers, and of the gallery's solver."""
    def tell(name: str, seconds: float) -> float:
        row(name, "", "", f"{seconds:.0f}", "", "", "")
        return seconds

    pfm_cracks = gallery = None
    if arguments.peer:
        solvers = ["direct"] if arguments.peer_direct else ["iterative", "direct"]
        pfm_cracks = min(tell(f"pfm-cracks, {solver}",
                              peers.pfm_cracks_seconds(arguments.peer, arguments.peer_file, solver == "direct"))
                         for solver in solvers)
    elif arguments.peer_seconds:
        pfm_cracks = tell("pfm-cracks, as stated", arguments.peer_seconds)
    if arguments.gallery:
        gallery = tell("gallery L-BFGS", peers.gallery_seconds(arguments.gallery, arguments.gallery_example))
    elif arguments.gallery_seconds:
        gallery = tell("gallery L-BFGS, as stated", arguments.gallery_seconds)
    return pfm_cracks, gallery


def show_targets(runs: dict[str, Run], pfm_cracks: float | None, gallery: float | None) -> None:
    def per_sweep(result: Run) -> float:
        """Without the start-up, which would flatter the larger run."""
        return float(result.summary["cpu_seconds"] / result.summary["staggered_iterations"])

    targets = Targets()
    fine = runs["fine_shear"].cost
    if pfm_cracks:
        targets.at_least("pfm-cracks over race_shear", pfm_cracks / runs["race_shear"].cost.cpu_seconds, 50)
    if gallery:
        targets.at_least("Gallery L-BFGS over fine_shear", gallery / fine.cpu_seconds, 100)
    for case in ("race_shear", "fine_shear", "sen_tension"):
        peak, curve = runs[case].differences(reference(case))
        targets.add(f"Peak and curve, {case}", f"{peak:+.2%}, {curve:.2%}", "within 1%, 2%",
                    abs(peak) <= 0.01 and curve <= 0.02)
    targets.at_most("Ten times wider over fine_shear",
                    runs["fine_shear, ten times wider"].cost.cpu_seconds / fine.cpu_seconds, 1.5)
    targets.at_most("Ten times wider over fine tension", runs["fine tension, ten times wider"].cost.cpu_seconds
                    / runs["fine tension"].cost.cpu_seconds, 1.3)
    targets.at_most("Refined again over fine_shear, per sweep",
                    per_sweep(runs["fine_shear, refined again"]) / per_sweep(runs["fine_shear"]), 6)
    targets.show()


def show_profile(runs: dict[str, Run]) -> None:
    shares: dict[str, list[str]] = {}
    for result in runs.values():
        seconds = dict(result.summary["phase_seconds"])
        seconds["other"] = result.summary["seconds"] - sum(seconds.values())
        seconds["start-up"] = result.cost.wall_seconds - result.summary["seconds"]
        for phase, value in seconds.items():
            shares.setdefault(phase, []).append(f"{value / result.cost.wall_seconds:.0%}")
    heading("Phase", *runs)
    for phase, cells in shares.items():
        row(phase, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="a pfm-cracks binary, built elsewhere")
    parser.add_argument("--peer-file", type=Path,
                        help=f"its {peers.PFM_FILE}; by default it is sought above the binary")
    parser.add_argument("--peer-direct", action="store_true", help="run only its direct solver, and not both")
    parser.add_argument("--peer-seconds", type=float, help="its CPU time on this machine, instead of a run")
    parser.add_argument("--gallery", type=Path, help="the deal.II gallery's L-BFGS solver, built elsewhere")
    parser.add_argument("--gallery-example", type=Path,
                        help=f"its {peers.GALLERY_EXAMPLE}; by default it is sought above the binary")
    parser.add_argument("--gallery-seconds", type=float, help="its CPU time on this machine, instead of a run")
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 100, 2), metavar="N",
                        help="how often to repeat the long runs of glofrac; an odd number, by default 3")
    arguments = parser.parse_args()
    if arguments.peer and not arguments.peer_file:
        arguments.peer_file = peers.find_above(arguments.peer, peers.PFM_FILE)
    if arguments.gallery and not arguments.gallery_example:
        arguments.gallery_example = peers.find_above(arguments.gallery, peers.GALLERY_EXAMPLE)
    prepare()

    runs = run_glofrac(arguments.rounds)
    show_targets(runs, *run_peers(arguments))
    show_profile({name: runs[name] for name in ("race_shear", "fine_shear", "fine_shear, single-scale")})


if __name__ == "__main__":
    main()
