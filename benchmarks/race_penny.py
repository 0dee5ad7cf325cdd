#!/usr/bin/env python3
"""Races pfm-cracks on its own pressurized penny, by the error of the crack's volume on finer and finer cells."""

import argparse
from pathlib import Path

import common
import peers
from common import heading, row

SNEDDON_VOLUME = 16 * 1e-3 * (1 - 0.2**2) / 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="a pfm-cracks binary, built elsewhere")
    parser.add_argument("--levels", type=int, default=3, help="the cells of size 1 are bisected up to once less")
    arguments = parser.parse_args()
    common.prepare()
    heading("Program", "Finest cells", "Error of the volume", "CPU s")
    for level in range(arguments.levels):
        size = 0.5**level
        if arguments.peer:
            volume, seconds = peers.pfm_cracks_penny(arguments.peer, level)
            row("pfm-cracks", size, f"{volume / SNEDDON_VOLUME - 1:+.0%}", f"{seconds:.1f}")
        folder = common.OUTPUT / "penny" / str(level)
        run = common.load(folder, common.measure([
            common.GLOFRAC, Path(__file__).with_name("penny.prm"), "--quiet", "--output", folder,
            "--set", f"Geometry/Refinements={level + 1}", "--set", f"Fracture/Length scale={2 * size}"]))
        row("glofrac", size, f"{run.history['crack_volume'][-1] / SNEDDON_VOLUME - 1:+.0%}",
            f"{run.cost.cpu_seconds:.1f}")


if __name__ == "__main__":
    main()
