#!/usr/bin/env python3
"""Runs the sweeps in prm/studies, and prints the tables of doc/evidence/papers.md."""

import argparse
import csv
import subprocess
from collections.abc import Callable
from dataclasses import dataclass

from common import GLOFRAC, OUTPUT, ROOT, Cost, Run, heading, load, prepare, read_table, row
from vtu import largest_value


def force(run: Run) -> list[float]:
    return [abs(value) for value in run.history["force_" + run.summary["load_axis"]]]


def half_load(run: Run) -> str:
    """The load factor at which the force has first fallen to half its peak."""
    values = force(run)
    peak = values.index(max(values))
    return next((f"{t:.4g}" for t, value in zip(run.history["t"][peak:], values[peak:]) if value < values[peak] / 2),
                "never")


def gap_ratio(run: Run) -> str:
    """The median of the traction gap over the displacement gap. A coupling that is exact at once has only rounding."""
    if run.summary["coupling_iterations"] <= run.summary["steps"]:
        return ""
    with open(run.folder / "iterations.csv", encoding="utf-8") as stream:
        ratios = sorted(float(line["traction_gap"]) / float(line["displacement_gap"])
                        for line in csv.DictReader(stream) if float(line["displacement_gap"]) > 0)
    return f"{ratios[len(ratios) // 2]:.0f}"


def hardening(mesh: str) -> Callable[[Run], str]:
    def largest(run: Run) -> str:
        files = sorted(run.folder.glob(f"{mesh}-*.vtu"))
        return f"{largest_value(files[-1], 'equivalent_plastic_strain'):.2f}" if files else ""
    return largest


COLUMNS: dict[str, Callable[[Run], object]] = {
    "Sweeps": lambda run: run.summary["staggered_iterations"],
    "Most in a step": lambda run: int(max(run.history["staggered_iterations"])),
    "Truncated steps": lambda run: run.summary["truncated_steps"],
    "Coupling iterations": lambda run: run.summary["coupling_iterations"],
    "At most": lambda run: int(max(run.history["coupling_iterations"])),
    "η_λ / η_u": gap_ratio,
    "Unknowns": lambda run: run.summary["local_dofs"],
    "Peak force": lambda run: f"{run.summary['peak_force']:.4g}",
    "Halved at": half_load,
    "Global α": hardening("global"),
    "Local α": hardening("local"),
    "CPU s": lambda run: f"{run.summary['cpu_seconds']:.1f}",
}
SWEEPS = ("Sweeps", "Most in a step", "Truncated steps", "Halved at")
DOMAIN = ("Unknowns", "Halved at", "CPU s")


@dataclass
class Study:
    case: str
    table: str
    columns: tuple[str, ...]
    compares: bool = True  # Whether the curves are compared with that of the first member.


STUDIES = {
    "storvik_brutal": Study("storvik_tension", "storvik_brutal", SWEEPS),
    **{f"storvik_{name}": Study(f"studies/storvik_{name}", "storvik_methods", SWEEPS)
       for name in ("tension", "shear", "l_panel", "beam")},
    "storvik_depth_omega": Study("studies/storvik_tension", "storvik_depth_omega", SWEEPS),
    **{f"brun_{name}": Study(f"studies/brun_{name}", "brun_stabilization", SWEEPS) for name in ("tension", "shear")},
    "brun_levels": Study("brun_tension", "brun_levels", (*SWEEPS, "Peak force"), False),
    "brun_l_panel": Study("brun_l_panel", "brun_l_panel_levels", (*SWEEPS, "Peak force"), False),
    "brun_beam": Study("studies/brun_beam", "brun_beam", (*SWEEPS, "Peak force"), False),
    "gerasimov": Study("studies/gerasimov_two_holes", "gerasimov_accelerators",
                       ("Coupling iterations", "At most", "η_λ / η_u", "CPU s")),
    "noii_shear": Study("sen_shear", "noii_thresholds", DOMAIN),
    "noii_fiber": Study("fiber_minus30_c", "noii_brutal", DOMAIN),
    "noii_corrector": Study("sen_tension", "noii_corrector", DOMAIN),
    "noii_inclusions": Study("studies/noii_inclusions", "noii_inclusions", ("Peak force", "Halved at"), False),
    "aldakheel": Study("studies/aldakheel_double_notch", "aldakheel_levels", (*DOMAIN, "Global α", "Local α")),
}


def show(name: str, study: Study) -> None:
    """Members that are done are not run again, so delete the folder to repeat them."""
    folder = OUTPUT / "papers" / name
    case, table = f"prm/{study.case}.prm", f"prm/studies/{study.table}.csv"
    subprocess.run([GLOFRAC, case, "--sweep", table, "--set", "Output/Field interval=0", "--quiet", "--output", folder],
                   cwd=ROOT, check=True)
    with open(ROOT / table, encoding="utf-8") as stream:
        paths, *members = csv.reader(stream)
    print(f"\n`glofrac {case} --sweep {table}`")
    heading(*(path.split("/")[-1] for path in paths), *study.columns, *(("Peak", "Curve") if study.compares else ()))
    first = read_table(folder / "run-0" / "history.csv")
    for index, member in enumerate(members):
        run = load(folder / f"run-{index}", Cost(0, 0, 0))
        differences = [run.difference_from(first) if index else " | "] if study.compares else []
        row(*member, *(COLUMNS[column](run) for column in study.columns), *differences)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=STUDIES, action="append", help="run only this study")
    names = parser.parse_args().only or STUDIES
    prepare()
    for name in names:
        show(name, STUDIES[name])


if __name__ == "__main__":
    main()
