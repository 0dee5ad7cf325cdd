#!/usr/bin/env python3
"""Moves each constant of growth and grading by 30%, down and up, and prints how far that moves the peak force.

The constants are those of include/glofrac/adaptivity/tuning.h. Arguments name some of them; the default is all.
"""

import math
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from common import OUTPUT, ROOT, Targets, heading, prepare, row

import glofrac

PROGRAM = ROOT / "build" / "glofrac_detuned"
FACTORS = (0.7, 1.3)
# A curved crack with AT2, a cohesive one that starts at a corner, and a ductile one.
CASES: dict[str, dict[str, str]] = {
    "sen_shear": {"Geometry/Refinements": "3", "Fracture/Length scale": "0.015625",
                  "Loading/Steps": "adaptive to 0.016", "Loading/Stop when": "force_x < 0.95 * peak_force"},
    "concrete_panel": {"Loading/Stop when": "force_y < 0.98 * peak_force"},
    "ductile_double_notch": {"Geometry/Refinements": "2", "Loading/Steps": "100 x 6e-3",
                             "Loading/Stop when": "force_y < 0.9 * peak_force"},
}


def peak(case: str, number: int, factor: float) -> float:
    """The peak force with the constant of this number multiplied by a factor."""
    folder = OUTPUT / "tuning" / f"{case}-{number}-{factor}"
    shutil.rmtree(folder, ignore_errors=True)
    command = [str(PROGRAM), str(ROOT / "prm" / f"{case}.prm"), "--quiet", "--output", str(folder)]
    for path, value in {"Solver/Threads": "1", "Output/Field interval": "0", **CASES[case]}.items():
        command += ["--set", f"{path}={value}"]
    subprocess.run(command, env={**os.environ, "GLOFRAC_DETUNE": f"{number} {factor}"}, check=True,
                   stderr=subprocess.DEVNULL)
    return float(glofrac.load(folder).summary["peak_force"])


def main() -> None:
    prepare()
    subprocess.run([ROOT / "scripts" / "setup", PROGRAM.name], check=True)
    header = (ROOT / "include" / "glofrac" / "adaptivity" / "tuning.h").read_text(encoding="utf-8")
    constants = re.findall(r"^  double (\w+) = (.*);", header, re.MULTILINE)
    usual = {case: peak(case, 0, 1) for case in CASES}

    largest = 0.0
    heading("Constant", "Value", *CASES)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for number, (name, value) in enumerate(constants):
            if name in sys.argv[1:] or not sys.argv[1:]:
                runs = {case: [pool.submit(peak, case, number, factor) for factor in FACTORS] for case in CASES}
                changes = [max((run.result() / usual[case] - 1 for run in runs[case]), key=math.fabs) for case in CASES]
                largest = max(largest, *map(math.fabs, changes))
                row(f"`{name}`", value, *(f"{change:+.2%}" for change in changes))

    targets = Targets()
    targets.at_most("Largest change of a peak, in %", 100 * largest, 1)
    targets.show()


if __name__ == "__main__":
    main()
