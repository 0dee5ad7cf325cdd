"""Random cases that mix features, checked by relations that hold whatever the answer is."""

import os
import shutil
from typing import Any

import common
from combinations import examine
from combining.relations import LIMIT
from combining.running import Program

TITLE = "Features together"
ORDER = 95
SEEDS = range(*map(int, os.environ.get("SEEDS", "1000,1300").split(",")))
CPU_SECONDS = 10
# Any other finding is a run that has failed.
KNOWN = {"differs", "several-solutions", "warned", "first-row", "reactions", "work", "out-of-time",
         "fails-with-both-methods"}

# What the default seeds leave, as read from their results.
FINDINGS = {
    1000: "The mirror image has a stress 7% apart at one probe. The forces agree",
    1009: "The lives differ by 3.9%. The forces agree to 0.2%",
    1025: "Under an energy control, the first rows differ by 1.7% in the load, and so by twice that in the energy",
    1034: "In fatigue, early rows differ by 3.5%, as they do with another accelerator. The lives agree to 2%",
    1042: "A crack that runs under its pressure does not move the opening that controls the load",
    1059: "It has several solutions after the peak",
    1062: "One of about thirty rows of `tips.csv` is left out in one form",
    1070: "The curves differ by 4.9%. The peaks agree to 0.3%",
    1075: "As 1025, with 2.7% in the load",
    1081: "Given more time, the limit loads differ by 5%. Pressure in a hole breaks a ligament that is thinner than l",
    1136: "A crack of 2 l has most rows of `tips.csv` left out with a warning, and not the same ones in each form",
    1185: "The mirror image has a limit load 8% apart, with `plain`, whose seeded cell is on one side of a slit",
    1211: "A yielding body breaks under a pressure, which the controlled opening does not hold back",
    1213: "Given more time, it ends as 1211 does, two steps after its peak",
    1217: "The curves differ by 3.3% after the peak. The peaks agree to 0.3%",
    1218: "As 1211",
    1244: "K_I differs by 10%, but is a fortieth of K_II, which agrees. The mirror image has a stress 7% apart",
}


def tabulate(lines: list[dict[str, Any]]) -> None:
    def seeds_with(*endings: str) -> list[int]:
        return [line["seed"] for line in lines for finding in line["findings"] if finding.endswith(endings)]

    compared = [gaps for line in lines for gaps in line["forms"].values() if isinstance(gaps, dict)]
    print(f"""`benchmarks/combinations.py` draws {len(lines)} small cases that mix meshes, materials, fixtures, loads
and steps. One in seven has `Formulation = plain`. Each is run again in forms that must give the same result:
single-scale, in other units, mirrored, moved, on two ranks, resumed, or with longer steps. These are the seeds from
{SEEDS.start} on, and `SEEDS=1300,1600` in the environment tries others.""")
    common.heading("Figure", "Value")
    common.row("Cases without any finding", sum(not line["findings"] for line in lines))
    common.row(f"Cases with a run that was stopped after {CPU_SECONDS} s", len(set(seeds_with("out-of-time"))))
    common.row("Runs that crash, or fail where another form finishes",
               sum(finding.split(":")[-1] not in KNOWN for line in lines for finding in line["findings"]))
    common.row("Cases that neither method finishes, and that end with status 3",
               len(seeds_with("fails-with-both-methods")))
    common.row("Cases whose reactions or work are out of balance", len(set(seeds_with("reactions", "work"))))
    common.row("Comparisons that differ by over 3% in the peak",
               f"{sum(gaps['peak'] > LIMIT for gaps in compared)} of {len(compared)}")
    common.row("Others that do so in the curve or the life",
               sum(gaps["peak"] <= LIMIT < max(gaps.values()) for gaps in compared))
    common.row("Cases whose first rows differ by over 3% in another result", len(set(seeds_with("first-row"))))
    common.heading("Seed", "Finding")
    for line in lines:
        if any(line["seed"] in FINDINGS or not finding.endswith("out-of-time") for finding in line["findings"]):
            common.row(line["seed"], FINDINGS.get(line["seed"], "Not known: " + ", ".join(line["findings"])))


def write() -> None:
    # One case runs at a time, since ranks that share a core spend their time in waiting.
    folder = common.OUTPUT / "combinations"
    shutil.rmtree(folder, ignore_errors=True)
    tabulate([examine(Program(str(common.GLOFRAC), CPU_SECONDS), seed, folder / str(seed), 2) for seed in SEEDS])
