"""Runs the two peer programs, which the user has built elsewhere, on the examples that they ship."""

import re
import shutil
from pathlib import Path

from common import OUTPUT, measure

PFM_FILE = "parameters_miehe_shear_adaptive.prm"
PFM_PENNY_FILE = "parameters_sneddon_3d.prm"
GALLERY_EXAMPLE = "examples/simple_shear_test/adaptive_refinement"


def find_above(binary: Path, name: str) -> Path:
    for folder in binary.resolve().parents:
        if (folder / name).exists():
            return folder / name
    raise SystemExit(f"{name} was not found in any folder above {binary}")


def run_pfm_cracks(binary: Path, shipped_file: Path, settings: dict[str, str]) -> tuple[str, float]:
    """Runs one of its files with other values. Returns what it prints, and its CPU seconds."""
    folder = OUTPUT / "peer"
    (folder / "output").mkdir(parents=True, exist_ok=True)
    text = shipped_file.read_text(encoding="utf-8")
    for name, value in settings.items():
        text, count = re.subn(rf"(set {name}\s*=).*", rf"\1 {value}", text)
        if count != 1:
            raise SystemExit(f"{shipped_file} does not set \"{name}\" once")
    (folder / "case.prm").write_text(text, encoding="utf-8")
    seconds = measure([binary.resolve(), "case.prm"], folder, folder / "log.txt").cpu_seconds
    return (folder / "log.txt").read_text(encoding="utf-8"), seconds


def pfm_cracks_seconds(binary: Path, shipped_file: Path, direct: bool) -> float:
    """Its adaptive shear case with two adaptive cycles, which gives it the cell size of race_shear."""
    return run_pfm_cracks(binary, shipped_file, {"Adaptive refinement cycles": "2",
                                                 "Use Direct Inner Solver": str(direct).lower()})[1]


def pfm_cracks_penny(binary: Path, refinements: int) -> tuple[float, float]:
    """The volume of its penny with so many local refinements, and the CPU seconds."""
    log, seconds = run_pfm_cracks(binary, find_above(binary, PFM_PENNY_FILE),
                                  {"Local pre-refinement steps": str(refinements)})
    return float(re.findall(r"TCV: value= (\S+)", log)[-1]), seconds


def gallery_seconds(binary: Path, example: Path) -> float:
    """Its adaptive shear example, unchanged; the argument is the dimension."""
    folder = OUTPUT / "gallery-peer"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(example, folder)
    return measure([binary.resolve(), "2"], folder, folder / "log.txt").cpu_seconds
