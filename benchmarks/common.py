"""What the benchmarks share: running glofrac, reading its results, and printing tables."""

import importlib.util
import os
import platform
import resource
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
OUTPUT = ROOT / "output" / "benchmarks"
BUILDS_ITS_OWN = "GLOFRAC" not in os.environ
GLOFRAC = Path(os.environ.get("GLOFRAC", ROOT / "build" / "glofrac"))
SYSTEM_PYTHON = "/usr/bin/python3"

# Debian's NumPy serves only Debian's Python, which then takes over from one that has none.
if importlib.util.find_spec("numpy") is None and Path("/etc/debian_version").exists():
    if subprocess.run(["env", SYSTEM_PYTHON, "-c", "import numpy"], stderr=subprocess.DEVNULL).returncode != 0:
        subprocess.run([ROOT / "scripts" / "setup", "--with", "python3-numpy", "glofrac"], check=True)
        subprocess.run([SYSTEM_PYTHON, "-c", "import numpy"], check=True)
    os.execv(SYSTEM_PYTHON, [SYSTEM_PYTHON, *sys.argv])

import glofrac  # noqa: E402

# Every program that is timed runs its libraries on one thread.
os.environ.update(GLOFRAC=str(GLOFRAC), OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", DEAL_II_NUM_THREADS="1")

Table = dict[str, list[float]]


@dataclass
class Cost:
    cpu_seconds: float
    wall_seconds: float
    megabytes: float  # This is the most private memory that one of the processes has used.


def private_megabytes(pid: int, resident_peaks: dict[int, float]) -> float:
    """The largest private memory among a process and its descendants, without the libraries' shared pages.

    Linux keeps a peak only of the whole resident size. Where that has risen since the last call, which
    `resident_peaks` remembers, it shows a private peak that has passed in between.
    """
    try:
        lines = Path(f"/proc/{pid}/status").read_text(encoding="utf-8").splitlines()
        size = {line.split(":")[0]: int(line.split()[1]) / 1024 for line in lines if line.endswith(" kB")}
        own = size["RssAnon"]
        if size["VmHWM"] > resident_peaks.get(pid, size["VmHWM"]):
            own = max(own, size["VmHWM"] - size["RssFile"] - size["RssShmem"])
        resident_peaks[pid] = size["VmHWM"]
        # This script does not count, nor does a child that has yet to start its program.
        if Path(f"/proc/{pid}/cmdline").read_bytes() == Path("/proc/self/cmdline").read_bytes():
            own = 0
            del resident_peaks[pid]
        children = Path(f"/proc/{pid}/task/{pid}/children")
        descendants = children.read_text(encoding="utf-8").split() if children.exists() else []
    except (OSError, KeyError):
        return 0  # The process has ended.
    return max([own, *(private_megabytes(int(child), resident_peaks) for child in descendants)])


def cost_of(action: Callable[[], object]) -> Cost:
    """The cost of the processes that an action starts and waits for, their start-up included."""
    ended = threading.Event()
    samples = [0.0]

    def sample() -> None:
        resident_peaks: dict[int, float] = {}
        while not ended.wait(0.01):
            samples.append(private_megabytes(os.getpid(), resident_peaks))

    def cpu_seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    cpu_start, wall_start = cpu_seconds(), time.monotonic()
    threading.Thread(target=sample, daemon=True).start()
    try:
        action()
    except (glofrac.Error, subprocess.CalledProcessError) as error:
        raise SystemExit(str(error)) from error
    finally:
        ended.set()
    return Cost(cpu_seconds() - cpu_start, time.monotonic() - wall_start, max(samples))


def measure(command: Sequence[str | Path], folder: Path | None = None, log: Path | None = None) -> Cost:
    """The cost of another program, or of a command of glofrac's that is no single run."""
    with open(log or os.devnull, "w", encoding="utf-8") as stream:
        return cost_of(lambda: subprocess.run(command, cwd=folder, stdout=stream, check=True))


def read_table(path: Path) -> Table:
    return {name: column.tolist() for name, column in glofrac.read_table(path).items()}


@dataclass
class Run:
    folder: Path
    cost: Cost
    summary: dict[str, Any]
    history: Table

    def differences(self, reference: Table) -> tuple[float, float]:
        """Peak and curve, by the measures of doc/reference/results.md."""
        column = "force_" + self.summary["load_axis"]
        ours, theirs = self.history[column][: len(reference[column])], reference[column]
        peak = max(abs(force) for force in ours) / max(abs(force) for force in theirs) - 1
        gaps = (min(abs(force - other) for other in theirs[max(0, i - 1): i + 2]) for i, force in enumerate(ours))
        return peak, sum(gaps) / sum(abs(force) for force in theirs)

    def difference_from(self, reference: Table) -> str:
        """Those as two cells of a table."""
        return "{:+.2%} | {:.2%}".format(*self.differences(reference))


def command_for(case: str, folder: Path, settings: Iterable[str] = ()) -> list[str | Path]:
    """The command that runs prm/CASE.prm into an empty folder."""
    shutil.rmtree(folder, ignore_errors=True)
    command: list[str | Path] = [GLOFRAC, ROOT / "prm" / f"{case}.prm", "--quiet", "--output", folder]
    for setting in settings:
        command += ["--set", setting]
    return command


def load(folder: Path, cost: Cost) -> Run:
    result = glofrac.load(folder)
    return Run(folder, cost, result.summary, {name: column.tolist() for name, column in result.history.items()})


def launcher_for(ranks: int) -> list[str]:
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    if launcher and os.geteuid() == 0:
        launcher.append("--allow-run-as-root")
    return launcher


def run(case: str, label: str, *settings: str, ranks: int = 1) -> Run:
    folder = OUTPUT / case / label
    shutil.rmtree(folder, ignore_errors=True)
    launcher = launcher_for(ranks)
    values = {path: value for path, _, value in (setting.partition("=") for setting in settings)}
    result = load(folder, cost_of(lambda: glofrac.run(ROOT / "prm" / f"{case}.prm", values, folder, launcher=launcher)))
    for warning in result.summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)
    return result


def medians(runs: Sequence[Callable[[], Run]], rounds: int = 3) -> list[Run]:
    """The run of median CPU time for each. They take turns, so that a slow spell of the machine falls on all."""
    turns = [[action() for action in runs] for _ in range(rounds)]
    return [sorted((turn[k] for turn in turns), key=lambda repeat: repeat.cost.cpu_seconds)[rounds // 2]
            for k in range(len(runs))]


def reference(case: str) -> Table:
    return read_table(ROOT / "tests" / "reference" / f"{case}.csv")


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


class Targets:
    """A table of figures beside the bounds that they should keep."""

    def __init__(self) -> None:
        self.rows: list[tuple[str, str, str, str]] = []

    def add(self, what: str, figure: str, target: str, met: bool) -> None:
        self.rows.append((what, figure, target, "yes" if met else "**no**"))

    def at_least(self, what: str, ratio: float, bound: float) -> None:
        self.add(what, f"{ratio:.3g}", f"at least {bound:.3g}", ratio >= bound)

    def at_most(self, what: str, ratio: float, bound: float) -> None:
        self.add(what, f"{ratio:.3g}", f"at most {bound:.3g}", ratio <= bound)

    def show(self) -> None:
        heading("Figure", "Measured", "Target", "Met")
        for cells in self.rows:
            row(*cells)


def require_gmsh() -> None:
    if BUILDS_ITS_OWN and shutil.which("gmsh") is None:
        subprocess.run([ROOT / "scripts" / "setup", "--with", "gmsh", "glofrac"], check=True)


def prepare() -> None:
    """Builds glofrac, unless GLOFRAC names one, and says what machine this is."""
    if BUILDS_ITS_OWN:
        subprocess.run([ROOT / "scripts" / "setup", "glofrac"], check=True)
    OUTPUT.mkdir(parents=True, exist_ok=True)
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    print(f"{names[0] if names else platform.machine()}, with {os.cpu_count()} cores.")
