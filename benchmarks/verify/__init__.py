"""The sections of doc/verification.md, and what they share."""

import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

import common

METHODS = ("global-local", "single-scale")


def solve(name: str, settings: Mapping[str, object]) -> common.Run:
    """Runs the case that has these settings, such as {"Material/Young modulus": 210}, and defaults otherwise."""
    folder = common.OUTPUT / "verification" / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.parent.mkdir(parents=True, exist_ok=True)
    case = folder.parent / f"{name}.prm"
    lines = []
    for path, value in settings.items():
        section, _, key = path.rpartition("/")
        lines.append(f"subsection {section}\n  set {key} = {value}\nend\n" if section else f"set {key} = {value}\n")
    case.write_text("".join(lines), encoding="utf-8")
    return common.load(folder, common.measure([common.GLOFRAC, case, "--quiet", "--output", folder]))


def gmsh_mesh(name: str, dimension: int, drawing: str) -> Path:
    """Has Gmsh mesh the text of a .geo file."""
    common.require_gmsh()
    source = common.OUTPUT / "verification" / f"{name}.geo"
    source.parent.mkdir(parents=True, exist_ok=True)
    source.write_text(drawing, encoding="utf-8")
    common.measure(["gmsh", f"-{dimension}", source])
    return source.with_suffix(".msh")


def vary(case: str, label: str, settings: Mapping[str, object]) -> common.Run:
    """Runs a case of tests/cases/cracks with other settings. It may end at a limit load."""
    folder = common.OUTPUT / "verification" / case / label
    shutil.rmtree(folder, ignore_errors=True)
    command: list[str | Path] = [common.GLOFRAC, common.ROOT / "tests" / "cases" / "cracks" / f"{case}.prm", "--quiet",
                                 "--output", folder]
    for path, value in [("Output/Field interval", 0), ("Output/Checkpoint interval", 0), *settings.items()]:
        command += ["--set", f"{path}={value}"]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    if ended.returncode != 0 and "limit load" not in ended.stderr:
        raise SystemExit(f"{case}, {label}: {ended.stderr}")
    run = common.load(folder, common.Cost(0, 0, 0))
    run.cost.cpu_seconds = run.summary["cpu_seconds"]
    return run
