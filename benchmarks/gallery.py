#!/usr/bin/env python3
"""Runs the specimens with both methods, for the table and the pictures of doc/evidence/gallery.md."""

import argparse
import shutil
import subprocess

from common import OUTPUT, ROOT, command_for, heading, load, measure, prepare, row

SPECIMENS = ("sen_shear", "two_holes", "fiber_plus30_a", "fiber_plus30_b", "fiber_plus30_c", "fiber_minus30_c",
             "l_panel", "l_panel_cyclic", "l_panel_inclusions", "double_edge_notch", "storvik_beam", "brun_beam",
             "ductile_double_notch", "twisting_crack", "quenched_strip")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=SPECIMENS, help="names of files in prm/")
    parser.add_argument("--pictures", action="store_true", help="redraw doc/images; needs rsvg-convert")
    arguments = parser.parse_args()
    if arguments.pictures and not shutil.which("rsvg-convert"):
        parser.error("rsvg-convert is missing; run scripts/setup --with librsvg2-bin")
    prepare()

    heading("Case", "Peak force", "Peak", "Curve", "Unknowns", "Single-scale unknowns", "CPU s",
            "Single-scale CPU s", "Speed-up")
    for case in arguments.cases:
        folder = OUTPUT / case / "compare"
        settings = ["Output/Field interval=0", "Fracture/Formulation=plain"]
        cost = measure([*command_for(case, folder, settings), "--compare"])
        local, full = (load(folder / method, cost) for method in ("global-local", "single-scale"))
        ours, theirs = local.summary["cpu_seconds"], full.summary["cpu_seconds"]
        row(case, f"{local.summary['peak_force']:.4g}", local.difference_from(full.history),
            local.summary["local_dofs"], full.summary["local_dofs"], f"{ours:.1f}", f"{theirs:.1f}",
            f"{theirs / ours:.1f}")
        if arguments.pictures:
            subprocess.run(["rsvg-convert", "--width", "1080", "--output", ROOT / "doc" / "images" / f"{case}.png",
                            folder / "comparison.svg"], check=True)


if __name__ == "__main__":
    main()
