#!/usr/bin/env python3
"""What a life costs, beside one CalculiX solve of the part: a table of doc/evidence/resources.md."""

import shutil
import subprocess
from pathlib import Path

from common import OUTPUT, ROOT, Cost, heading, measure, prepare, require_gmsh, row, run


def node_sets(deck: Path) -> str:
    """The nodes, solid elements and node sets of a deck from Gmsh, whose surface elements would be shells."""
    blocks = deck.read_text(encoding="utf-8").split("\n*")
    return "".join(f"*{block}\n" for block in blocks if block.startswith(("NODE", "NSET", "ELEMENT, type=C3D10")))


def calculix_bracket() -> Cost:
    """The uncracked bracket, on the same tetrahedra of degree 2."""
    require_gmsh()
    if shutil.which("ccx") is None:
        subprocess.run([ROOT / "scripts" / "setup", "--with", "calculix-ccx", "glofrac"], check=True)
    folder = OUTPUT / "bracket-ccx"
    folder.mkdir(exist_ok=True)
    measure(["gmsh", "-3", "-order", "2", "-setnumber", "Mesh.SaveGroupsOfNodes", "1",
             "-setnumber", "Mesh.SecondOrderLinear", "1", ROOT / "prm/parts/bracket.geo", "-o", folder / "mesh.inp"])
    (folder / "bracket.inp").write_text(
        node_sets(folder / "mesh.inp") + "*MATERIAL, NAME=steel\n*ELASTIC\n210000, 0.3\n"
        "*SOLID SECTION, ELSET=Volume11, MATERIAL=steel\n*STEP\n*STATIC\n*BOUNDARY\nbolts, 1, 3\n"
        "*CLOAD\nlug, 1, -1\n*NODE FILE\nU\n*END STEP\n", encoding="utf-8")
    return measure(["ccx", "bracket"], folder, folder / "log")


def main() -> None:
    prepare()
    heading("Run", "Cycles", "Advances", "Wall s", "CPU s", "MB")
    for case, threads in [("life_centre_crack", 1), ("life_surface_flaw", 1), ("life_bracket", 2)]:
        result = run(case, "timed", f"Solver/Threads={threads}")
        row(f"`{case}`" + (", on two threads" if threads > 1 else ""), f"{result.summary['life']:,.0f}",
            result.summary["steps"] - 1, f"{result.cost.wall_seconds:.1f}", f"{result.cost.cpu_seconds:.1f}",
            f"{result.cost.megabytes:.0f}")
    cost = calculix_bracket()
    row("One CalculiX solve of the uncracked bracket", "", "", f"{cost.wall_seconds:.1f}", f"{cost.cpu_seconds:.1f}",
        f"{cost.megabytes:.0f}")


if __name__ == "__main__":
    main()
