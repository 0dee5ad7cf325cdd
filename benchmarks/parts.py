#!/usr/bin/env python3
"""Time and memory on tetrahedra: tables of doc/evidence/resources.md."""

import argparse
import os
import shutil
from pathlib import Path

from common import OUTPUT, ROOT, Run, Targets, heading, load, measure, prepare, require_gmsh, row, run
from part_picture import draw

PLAIN = "Fracture/Formulation=plain"
# The size of the tetrahedra that gives about so many of them.
PLATE_SIZES = {56_000: 1.4, 200_000: 0.9}


def meshed(drawing: str, *options: str) -> str:
    """Runs Gmsh on a drawing in prm/parts, and returns the setting that names the result."""
    require_gmsh()
    mesh = OUTPUT / f"{drawing}{''.join(options)}.msh"
    measure(["gmsh", *options, ROOT / "prm" / "parts" / f"{drawing}.geo", "-o", mesh])
    return f"Geometry/Mesh file={mesh}"


def plate_mesh(cells: int) -> str:
    return meshed("tet_plate", "-3", "-setnumber", "h", str(PLATE_SIZES[cells]))


def hole() -> None:
    refinements = range(5)
    heading("Boundary", *(f"Refinements = {count}" for count in refinements))
    for name, order, boundary in (("Straight", "1", "straight"), ("Smooth", "1", "curved"),
                                  ("Mid-side nodes", "2", "curved")):
        settings = [meshed("ring", "-2", "-order", order), f"Geometry/Boundary={boundary}"]
        runs = (run("parts/ring", "hole", *settings, f"Geometry/Refinements={count}") for count in refinements)
        row(name, *(f"{result.history['hole_yy'][0] * 15 / 32 - 1:+.2%}" for result in runs))


def estimate(result: Run) -> str:
    """The estimate of the memory that the run has made before it started."""
    report = (result.folder / "report.html").read_text(encoding="utf-8")
    return " ".join(report.partition("Memory: about ")[2].split()[:2])


def show(name: str, result: Run) -> None:
    row(name, result.summary["local_dofs"], f"{result.summary['peak_force']:.5g}", f"{result.cost.cpu_seconds:.0f}",
        f"{result.cost.wall_seconds:.0f}", f"{result.cost.megabytes:.0f}", estimate(result))


def plate(targets: Targets, release: str | None) -> None:
    mesh = plate_mesh(56_000)
    one = run("parts/tet_plate", "one", mesh)
    show("Plate, 56,000 tetrahedra", one)
    two = run("parts/tet_plate", "two", mesh, ranks=2)
    show("The same on two ranks", two)
    targets.at_most("Memory of each of two ranks over that of one", two.cost.megabytes / one.cost.megabytes, 0.65)
    if release:
        folder = OUTPUT / "tet_plate-release"
        shutil.rmtree(folder, ignore_errors=True)
        command: list[str | Path] = [release, ROOT / "prm/parts/tet_plate.prm", "--quiet", "--set", mesh]
        old = load(folder, measure([*command, "--output", folder]))
        show("The same with the other program", old)
        targets.at_least("Its CPU time over ours", old.cost.cpu_seconds / one.cost.cpu_seconds, 3)
        targets.at_least("Its memory over ours", old.cost.megabytes / one.cost.megabytes, 3)


def large_plate(targets: Targets) -> None:
    result = run("parts/tet_plate", "large", plate_mesh(200_000))
    show("Plate, 200,000 tetrahedra", result)
    targets.at_most("Its memory in GB", result.cost.megabytes / 1024, 14)


def penny_bar(targets: Targets) -> None:
    ours = run("penny_bar", "global-local", PLAIN)
    show("`penny_bar`", ours)
    whole = run("penny_bar", "single-scale", "Method=single-scale", PLAIN)
    show("The same, single-scale", whole)
    targets.at_most("penny_bar's CPU time over single-scale's", ours.cost.cpu_seconds / whole.cost.cpu_seconds, 1)


def slanted_penny(targets: Targets) -> None:
    mesh = meshed("slanted_penny", "-3")
    sharp = run("parts/slanted_penny", "sharp", mesh)
    show("`slanted_penny`", sharp)
    band = run("parts/slanted_penny", "band", mesh, PLAIN)
    show("The same as a band, with `plain`", band)
    targets.at_most("The sharp penny's CPU time over the band's", sharp.cost.cpu_seconds / band.cost.cpu_seconds, 1 / 5)
    targets.at_most("Its memory over the band's", sharp.cost.megabytes / band.cost.megabytes, 1 / 3)


def bracket(targets: Targets, picture: bool) -> None:
    result = run("bracket", "global-local", PLAIN, f"Solver/Threads={min(2, os.cpu_count() or 1)}")
    show("`bracket`, two threads", result)
    sizes = result.history["crack_size"]
    targets.at_least("The bracket's last crack area over its first", sizes[-1] / sizes[0], 3)
    targets.at_most("Its minutes", result.cost.wall_seconds / 60, 30)
    if picture:
        draw(result.folder, ROOT / "doc" / "images" / "bracket.png", 1200)


def main() -> None:
    parts = ["hole", "plate", "large-plate", "penny-bar", "slanted-penny", "bracket"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="run only this part")
    parser.add_argument("--release", help="another build of glofrac, which runs the plate too")
    parser.add_argument("--picture", action="store_true", help="redraw the bracket; needs rsvg-convert")
    arguments = parser.parse_args()
    wanted = arguments.only or parts
    prepare()
    if "hole" in wanted:
        hole()
    targets = Targets()
    heading("Run", "Local unknowns", "Peak force", "CPU s", "Wall s", "MB of each rank", "Estimate")
    if "plate" in wanted:
        plate(targets, arguments.release)
    if "large-plate" in wanted:
        large_plate(targets)
    if "penny-bar" in wanted:
        penny_bar(targets)
    if "slanted-penny" in wanted:
        slanted_penny(targets)
    if "bracket" in wanted:
        bracket(targets, arguments.picture)
    targets.show()


if __name__ == "__main__":
    main()
