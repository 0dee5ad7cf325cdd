#!/usr/bin/env python3
"""Runs small random cases that mix glofrac's features, and checks relations that hold whatever the answer is.

    combinations.py --binary build/glofrac --dir scratch 0 99

A case depends on its seed alone. It is run once as drawn, and checked for NaNs, for the balance of its reactions and
for that of work and energy. It is then run again in a few forms that must give the same result: single-scale, in other
units, mirrored, moved, with another thickness, Graded or Windows changed, on two ranks or threads, or stopped and
resumed. Where a form differs by more than 3%, the case is also run with another accelerator. If that differs about as
much, the case has several solutions. Listed steps that are four times as long must give the same peak force. One JSON
line is printed for each case, and then a tally. The folders of cases without a finding are removed. The status is 1 if
there is a finding that has no excuse. Seeds from 1000 on also have orthotropy, flow curves, sheets that yield, pins,
obstacles and friction.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import random
import resource
import shutil
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from combining.cases import Case, Frame
from combining.drawing import draw
from combining.relations import BALANCE_LIMITS, LIMIT, balances, difference, first_row_gaps
from combining.running import Program, Run, execute
from combining.writing import write

# These findings are no fault of glofrac's, or have been told to the user.
EXCUSED = ("several-solutions", "warned", "out-of-time", "fails-with-both-methods")


def forms(c: Case) -> dict[str, tuple[Frame, dict[str, str]]]:
    """Returns the other ways of running a case that must give the same result."""
    graded = "false" if c.options["Local domain/Graded"] == "true" else "true"
    result: dict[str, tuple[Frame, dict[str, str]]] = {
        "single-scale": (Frame(), {"/Method": "single-scale"}),
        "units": (Frame(length=1e-3, stress=1e6, time=1e-5), {}),
        "graded": (Frame(), {"Local domain/Graded": graded}),
        "ranks": (Frame(), {}), "threads": (Frame(), {"Solver/Threads": "2"}), "resume": (Frame(), {})}
    if not c.stepping.endswith("control") and c.model != "none" and c.dim == 2 and c.ell < 0.055:
        result["windows"] = (Frame(), {"Solver/Windows": "false"})
    if c.region != "inclusions":
        result["mirror"] = (Frame(mirror=1 if c.plane == "axisymmetric" else c.seed % 2), {})
    if c.mesh != "rectangle":
        result["moved"] = (Frame(shift=(0.0 if c.plane == "axisymmetric" else -317.0, 1013.0, 77.0)), {})
    if c.dim == 2 and c.plane != "axisymmetric":
        result["thickness"] = (Frame(thickness=37.0), {})
    return result


def run_form(program: Program, c: Case, name: str, folder: Path, rows: int) -> Run:
    frame, settings = forms(c)[name]
    write(c, frame, settings, folder)
    if name == "resume":
        stop = random.Random(c.seed).randint(1, max(1, rows - 1))
        execute(program, folder, frame, arguments=("--set", f"Loading/Stop when=step >= {stop}"))
    return execute(program, folder, frame, 2 if name == "ranks" else 1, ("--resume",) * (name == "resume"))


def examine(program: Program, seed: int, folder: Path, count: int, formulation: str | None = None,
            without: tuple[str, ...] = ()) -> dict[str, Any]:
    c = draw(seed)
    if formulation:
        c.options["Fracture/Formulation"] = formulation
    write(c, Frame(), {}, folder / "base")
    base = execute(program, folder / "base", Frame())
    findings: list[str] = []
    line: dict[str, Any] = {"seed": seed, "tags": " ".join(c.tags()), "outcome": base.outcome,
                            "rows": len(base.history.get("t", [])), "findings": findings, "forms": {}}
    if any(not math.isfinite(v) for column in base.history.values() for v in column):
        findings.append("nan")
    if not base.usable:
        reference = run_form(program, c, "single-scale", folder / "single-scale", 0)
        both_fail = base.outcome == reference.outcome == "not-converged"
        findings.append("fails-with-both-methods" if both_fail else base.outcome)
        return {**line, "message": base.message}
    line["balances"] = balances(c, base.history)
    findings += [name for name, error in line["balances"].items() if error > BALANCE_LIMITS[name]]
    if c.stepping == "listed" and base.peak_reached and not c.drive.endswith("-pressure"):
        write(replace(c, step_factor=4), Frame(), {}, folder / "long-steps")
        coarse = execute(program, folder / "long-steps", Frame())
        line["long_steps"] = float(f"{coarse.peak_force / base.peak_force - 1:.2g}")
        if not coarse.usable or abs(line["long_steps"]) > LIMIT:
            findings.append("long-steps:" + ("differs" if coarse.usable else coarse.outcome))
    r, others = random.Random(-seed), sorted(set(forms(c)) - {"single-scale", *without})
    for name in ["single-scale"][:r.random() < 0.6] + r.sample(others, min(count, len(others))):
        other = run_form(program, c, name, folder / name, line["rows"])
        if not other.usable:
            line["forms"][name] = other.message
            findings.append(f"{name}:{other.outcome}")
            continue
        gaps = line["forms"][name] = difference(c, base.history, other.history)
        if first := first_row_gaps(base, other, name not in ("single-scale", "graded")):
            line.setdefault("first_row", {})[name] = first
            findings.append(f"{name}:first-row")
        if name == "resume" and any(v != other.history[k] for k, v in base.history.items() if k != "seconds"):
            findings.append("resume:inexact")
        if max(gaps.values()) <= LIMIT:
            continue
        if "itself" not in line:
            write(c, Frame(), {"Solver/Acceleration": "over-relaxation"}, folder / "itself")
            again = execute(program, folder / "itself", Frame())
            line["itself"] = max(difference(c, base.history, again.history).values()) if again.usable else 0.0
        ambiguous = gaps["early"] <= LIMIT and line["itself"] > max(gaps.values()) / 3
        warned = any("coarse" in warning for warning in set(base.warnings) ^ set(other.warnings))
        findings.append(f"{name}:" + ("several-solutions" if ambiguous else "warned" if warned else "differs"))
    return line


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", default="glofrac", help="the executable")
    parser.add_argument("--dir", type=Path, default=Path("combinations"), help="where the cases are written")
    parser.add_argument("--forms", type=int, default=2, help="forms of each case, besides single-scale")
    parser.add_argument("--seconds", type=int, default=20, help="the CPU time after which a run is stopped")
    parser.add_argument("--formulation", choices=["corrected", "plain"], help="in place of that of each case")
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("last", type=int, help="the last seed")
    options = parser.parse_args()
    program = Program(os.path.abspath(shutil.which(options.binary) or options.binary), options.seconds)
    faults = 0
    tally: Counter[str] = Counter()
    for seed in range(options.first, options.last + 1):
        folder, start = options.dir / f"seed-{seed}", cpu_seconds()
        shutil.rmtree(folder, ignore_errors=True)
        line = examine(program, seed, folder, options.forms, options.formulation)
        print(json.dumps({**line, "cpu": round(cpu_seconds() - start, 1)}), flush=True)
        tally.update(["cases", *(line["findings"] or ["clean"]), *(f"{name}:run" for name in line["forms"])])
        faults += sum(not finding.endswith(EXCUSED) for finding in line["findings"])
        if not line["findings"]:
            shutil.rmtree(folder)
    print(json.dumps({"tally": dict(sorted(tally.items())), "cpu": round(cpu_seconds())}))
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
