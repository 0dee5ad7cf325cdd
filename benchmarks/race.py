#!/usr/bin/env python3
"""Times prm/race_shear.prm against pfm-cracks, or against single-scale if no peer is given."""

import argparse
import re
from pathlib import Path

from common import OUTPUT, Cost, heading, measure, prepare, reference, row, run


def run_peer(binary: Path, shipped_file: Path, direct: bool) -> Cost:
    """Runs the peer's adaptive shear case with two adaptive cycles, which gives it our cell size."""
    folder = OUTPUT / "peer"
    (folder / "output").mkdir(parents=True, exist_ok=True)
    text = shipped_file.read_text(encoding="utf-8")
    for name, value in (("Adaptive refinement cycles", "2"), ("Use Direct Inner Solver", str(direct).lower())):
        text, count = re.subn(rf"(set {name}\s*=).*", rf"\1 {value}", text)
        if count != 1:
            raise SystemExit(f"{shipped_file} does not set \"{name}\" once")
    (folder / "shear.prm").write_text(text, encoding="utf-8")
    return measure([binary.resolve(), "shear.prm"], folder, folder / "log.txt")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="a pfm-cracks binary, built elsewhere")
    parser.add_argument("--peer-file", type=Path,
                        help="its parameters_miehe_shear_adaptive.prm; by default it is sought above the binary")
    parser.add_argument("--peer-direct", action="store_true", help="use its direct solver, which is slower")
    arguments = parser.parse_args()
    shipped = arguments.peer_file
    if arguments.peer and not shipped:
        candidates = (folder / "parameters_miehe_shear_adaptive.prm" for folder in arguments.peer.resolve().parents)
        shipped = next((path for path in candidates if path.exists()), None)
        if not shipped:
            parser.error("the peer's parameter file was not found; give --peer-file")
    prepare()

    runs = {method: run("race_shear", method, f"Method={method}") for method in ("global-local", "single-scale")}
    ours = runs["global-local"].cost.cpu_seconds
    heading("Program", "CPU s", "Over global-local", "MB", "Peak", "Curve")
    for method, result in runs.items():
        cost = result.cost
        row(f"glofrac, {method}", f"{cost.cpu_seconds:.1f}", f"{cost.cpu_seconds / ours:.1f}",
            f"{cost.megabytes:.0f}", result.difference_from(reference("race_shear")))
    if arguments.peer:
        cost = run_peer(arguments.peer, shipped, arguments.peer_direct)
        row("pfm-cracks", f"{cost.cpu_seconds:.1f}", f"{cost.cpu_seconds / ours:.1f}", f"{cost.megabytes:.0f}", "", "")


if __name__ == "__main__":
    main()
