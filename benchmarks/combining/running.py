"""Runs glofrac on a case, and reads its results back into the plain frame."""

from __future__ import annotations

import csv
import json
import math
import os
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .cases import Frame, force_unit

Columns = dict[str, list[float]]


@dataclass(frozen=True)
class Program:
    binary: str
    cpu_seconds: int  # A run is stopped after so many.


@dataclass
class Run:
    """How a run ended, and its history in the units and directions of the plain frame."""

    outcome: str
    message: str
    history: Columns
    warnings: list[str]
    tips: list[float]
    peak_force: float
    peak_reached: bool

    @property
    def usable(self) -> bool:
        return self.outcome in ("done", "limit-load") and bool(self.history.get("t"))


def read_history(path: Path, f: Frame) -> Columns:
    if not path.is_file():
        return {}
    with path.open() as file:
        rows = list(csv.DictReader(file))
    energy = force_unit(f) * f.length
    units = {"t": f.time, "gauge": f.length, "external_work": energy, "sigma_yy": f.stress,
             "crack_size": f.length ** (1 + ("force_z" in rows[0])) if rows else 1, "crack_volume": energy / f.stress}
    units.update({f"{kind}_energy": energy for kind in ("elastic", "plastic", "fracture")})
    for i, axis in enumerate("xyz"):
        units.update({f"{name}_{axis}": f.sign(i) * force_unit(f) for name in ("force", "foot", "head")})
        units[f"spot_{axis}"] = f.sign(i) * f.length
    return {k: [float(row[k]) / units.get(k, 1) for row in rows] for k in (rows[0] if rows else ())}


def read_tips(path: Path, f: Frame) -> list[float]:
    """Returns the K_I of all tips in the first step, in rising order."""
    if not path.is_file():
        return []
    with path.open() as file:
        return sorted(float(row["K_I"]) / f.stress / math.sqrt(f.length) for row in csv.DictReader(file)
                      if row["step"] == "1")


def execute(program: Program, folder: Path, f: Frame, ranks: int = 1, arguments: tuple[str, ...] = ()) -> Run:
    def restrain() -> None:
        for kind, wanted in ((resource.RLIMIT_AS, 6 << 30), (resource.RLIMIT_CPU, program.cpu_seconds)):
            hard = resource.getrlimit(kind)[1]
            resource.setrlimit(kind, (wanted if hard == resource.RLIM_INFINITY else min(wanted, hard), hard))

    launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
    environment = {**os.environ, "GLOFRAC_CHECK_INVARIANTS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1",
                   "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_rmaps_base_oversubscribe": "1",
                   "OMPI_MCA_mpi_yield_when_idle": "1"}
    command = ["timeout", "-k", "10", str(20 * program.cpu_seconds), "nice", *launcher, program.binary, "case.prm",
               "--quiet", "--output", "out"]
    done = subprocess.run([*command, *arguments], cwd=folder, env=environment, capture_output=True, text=True,
                          errors="replace", stdin=subprocess.DEVNULL, preexec_fn=restrain, check=False)
    (folder / "messages.txt").write_text(done.stderr)
    path = folder / "out" / "summary.json"
    summary = json.loads(path.read_text()) if path.is_file() else {}
    message = summary.get("reason") or done.stderr.strip()[-300:]
    outcome = {0: "done", 1: "error", 2: "refused", 3: "not-converged", 124: "hang"}.get(done.returncode, "crash")
    if outcome == "not-converged" and "limit load" in message:
        outcome = "limit-load"
    elif outcome == "error" and summary.get("stopped"):
        outcome = "out-of-time"
    return Run(outcome, message, read_history(folder / "out" / "history.csv", f), summary.get("warnings", []),
               read_tips(folder / "out" / "tips.csv", f), summary.get("peak_force", 0.0) / force_unit(f),
               summary.get("peak_reached", False))
