"""Random cases that mix features, checked by relations that hold whatever the answer is."""

import os
import shutil
from typing import Any

import common
from combinations import examine
from combining.running import Program

TITLE = "Features together"
ORDER = 95
SEEDS = range(*map(int, os.environ.get("SEEDS", "0,300").split(",")))
CPU_SECONDS = 40
COMPARED_SEEDS = range(95)
# Any other finding is a run that has failed.
KNOWN = {"differs", "several-solutions", "warned", "first-row", "reactions", "work", "out-of-time",
         "fails-with-both-methods"}

# The causes of what the seeds below 300 leave, as read from their results.
CAUSES = {
    36: "The loads agree to 2%. Under an energy control the gauge does not, as the crack snaps back",
    37: "A band of broken cells lies on one side of its line. That counts in a ligament of three cells",
    38: "The forces agree to 0.3%. The gauge is a small difference of two displacements",
    57: "The run stops at its first row, whose force along y is 6% of that along x",
    80: "The lives are three cycles and four",
    135: "The crack takes another way after the peak, as it does with another accelerator",
    187: "It has several solutions after the peak. Its band lies on a hole, too soft to balance the crack pressure",
    208: "The last row lies within the break",
    247: "Broken material reaches a surface, where it is too soft to balance the crack pressure",
    286: "The last row lies beyond an unstable break. The peaks agree to 0.1%",
}


def tabulate(lines: list[dict[str, Any]]) -> None:
    def seeds_with(*endings: str) -> list[int]:
        return [line["seed"] for line in lines for finding in line["findings"] if finding.endswith(endings)]

    compared = sum(isinstance(gaps, dict) for line in lines for gaps in line["forms"].values())
    print(f"`benchmarks/combinations.py` draws {len(lines)} small cases that mix meshes, models, loads and steps, "
          "here with `plain`.\nEach is run again in forms that must give the same result: single-scale, "
          "in other units, mirrored, moved, "
          "on two ranks,\nresumed, or with longer steps. `SEEDS=300,600` in the environment tries others.")
    common.heading("Figure", "Value")
    common.row("Runs that crash, or fail where another form finishes",
               sum(finding.split(":")[-1] not in KNOWN for line in lines for finding in line["findings"]))
    common.row("Cases that neither method finishes", len(seeds_with("fails-with-both-methods")))
    common.row(f"Runs that were stopped after {CPU_SECONDS} s", len(seeds_with("out-of-time")))
    common.row("Cases whose reactions are out of balance by over 0.5%", len(seeds_with("reactions")))
    common.row("Comparisons that differ by over 3%", f"{len(seeds_with(':differs'))} of {compared}")
    common.row("Others that do so in a case with several solutions", len(seeds_with("several-solutions")))
    common.heading("Seed", "Cause")
    for seed in sorted(set(seeds_with(":differs", "several-solutions", "reactions"))):
        common.row(seed, CAUSES.get(seed, "Not known"))


def compare_formulations(lines: dict[str, list[dict[str, Any]]]) -> None:
    print(f"\nThese are the first {len(COMPARED_SEEDS)} seeds with either formulation, in one further form each and "
          "with 10 s on one core.\nA fault is any finding but several solutions, a difference that was warned of, or a "
          "lack of time.")
    common.heading("Formulation", "Cases with a fault", "Their seeds", "Cases that ran out of time")
    for formulation, own in lines.items():
        faulty = [line["seed"] for line in own
                  if any(not finding.endswith(("several-solutions", "warned", "out-of-time"))
                         for finding in line["findings"])]
        common.row(f"`{formulation}`", len(faulty), ", ".join(map(str, faulty)),
                   sum(any(finding.endswith("out-of-time") for finding in line["findings"]) for line in own))


def write() -> None:
    # One case runs at a time, since ranks that share a core spend their time in waiting.
    folder = common.OUTPUT / "combinations"
    shutil.rmtree(folder, ignore_errors=True)
    tabulate([examine(Program(str(common.GLOFRAC), CPU_SECONDS), seed, folder / str(seed), 2, "plain")
              for seed in SEEDS])
    compare_formulations({
        formulation: [examine(Program(str(common.GLOFRAC), 10), seed, folder / formulation / str(seed), 1, formulation,
                              without=("ranks", "threads"))
                      for seed in COMPARED_SEEDS] for formulation in ("corrected", "plain")})
