"""Global-local against single-scale on random cases."""

import json
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import common
import random_cases

TITLE = "Random cases"
ORDER = 90
SEEDS = range(*map(int, os.environ.get("SEEDS", "0,300").split(",")))
BOUND = 0.03


@dataclass
class Outcome:
    seed: int
    tags: list[str]
    failed: bool = False
    error: float = 0
    peak_error: float = 0
    warnings: list[str] = field(default_factory=list)
    own_scatter: float = 0  # This is how far single-scale is from itself under another accelerator.


def attempt(seed: int, label: str, *settings: str) -> common.Run | None:
    """A run, or nothing if it does not finish."""
    folder = common.OUTPUT / "campaign" / str(seed)
    shutil.rmtree(folder / label, ignore_errors=True)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.prm").write_text(random_cases.generate(seed)[0], encoding="utf-8")
    command = [str(common.GLOFRAC), "case.prm", "--quiet", "--output", label]
    for setting in ("Fracture/Formulation=plain", "Output/Field interval=0", "Output/Checkpoint interval=0", *settings):
        command += ["--set", setting]
    if subprocess.run(command, cwd=folder, capture_output=True, check=False).returncode != 0:
        return None
    summary = json.loads((folder / label / "summary.json").read_text(encoding="utf-8"))
    return common.load(folder / label, common.Cost(summary["cpu_seconds"], 0, 0))


def peak_error(run: common.Run, other: common.Run) -> float:
    return float(run.summary["peak_force"] / other.summary["peak_force"] - 1)


def distance(run: common.Run, other: common.Run) -> float:
    return max(abs(peak_error(run, other)), run.differences(other.history)[1])


def compare(seed: int) -> Outcome | None:
    """Nothing if single-scale does not finish, since there is then nothing to compare with."""
    single = attempt(seed, "single-scale", "Method=single-scale")
    if single is None:
        return None
    outcome = Outcome(seed, random_cases.generate(seed)[1])
    coupled = attempt(seed, "global-local")
    if coupled is None:
        outcome.failed = True
        return outcome
    outcome.error, outcome.peak_error = distance(coupled, single), peak_error(coupled, single)
    # What is said of the length scale and of K holds for both methods, and excuses no difference.
    outcome.warnings = [text for text in coupled.summary["warnings"]
                        if "is not small beside" not in text and "tips.csv" not in text]
    for name in ("none", "anderson", "over-relaxation") if outcome.error > BOUND else ():
        if other := attempt(seed, name, "Method=single-scale", f"Solver/Acceleration={name}"):
            outcome.own_scatter = max(outcome.own_scatter, distance(other, single))
    return outcome


def write() -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = [outcome for outcome in pool.map(compare, SEEDS) if outcome is not None]
    silent = [outcome for outcome in outcomes if not outcome.warnings and not outcome.failed]
    errors = sorted(outcome.error for outcome in silent)
    print(f"`benchmarks/random_cases.py` makes {len(SEEDS)} small cases with slits, holes, inclusions, plasticity,\n"
          "cyclic loads and three dimensions. Both methods run each, with `Formulation = plain`. The\n"
          "difference is the larger of those in `peak_force` and in the curve.\n"
          "`SEEDS=300,600` in the environment tries others.")
    common.heading("Figure", "Value")
    common.row("Cases that single-scale finishes", len(outcomes))
    common.row("Of those, global-local fails", sum(outcome.failed for outcome in outcomes))
    common.row("Runs that warn, other than of the length scale or of K",
               sum(bool(outcome.warnings) for outcome in outcomes))
    common.row("Of those, because the lips of a slit overlap",
               sum(any("overlap" in text for text in outcome.warnings) for outcome in outcomes))
    common.row("Runs without a warning that are within 3%", f"{sum(e <= BOUND for e in errors)} of {len(errors)}")
    common.row("Their median difference", f"{errors[len(errors) // 2]:.2%}")
    outliers = [outcome for outcome in outcomes if outcome.failed or outcome.error > BOUND]
    if outliers:
        print("\nThese are the outliers. Where single-scale differs from itself as much under another accelerator,\n"
              "the case has several solutions, and the coupling is not the cause. A body without a flaw breaks at\n"
              "once, and the methods may then take different cracks.")
        common.heading("Seed", "Case", "Difference", "In the peak", "Single-scale from itself", "Warns")
    for outcome in outliers:
        common.row(outcome.seed, " ".join(outcome.tags).replace("*", " x "),
                   "fails" if outcome.failed else f"{outcome.error:.1%}", f"{outcome.peak_error:+.1%}",
                   f"{outcome.own_scatter:.1%}", "yes" if outcome.warnings else "no")
