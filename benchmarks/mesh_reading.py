#!/usr/bin/env python3
"""Times --check on meshes of a hundred thousand and a million cells, in each format."""

from collections.abc import Iterator
from pathlib import Path

from common import GLOFRAC, OUTPUT, ROOT, Cost, heading, measure, prepare, row

COLUMNS = 1000


def nodes(rows: int) -> Iterator[tuple[int, float, float]]:
    for j in range(rows + 1):
        for i in range(COLUMNS + 1):
            yield j * (COLUMNS + 1) + i + 1, i / COLUMNS, j / rows


def cells(rows: int) -> Iterator[tuple[int, ...]]:
    for j in range(rows):
        for i in range(COLUMNS):
            first = j * (COLUMNS + 1) + i + 1
            yield j * COLUMNS + i + 1, first, first + 1, first + COLUMNS + 2, first + COLUMNS + 1


def gmsh(rows: int) -> Iterator[str]:
    yield f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{(rows + 1) * (COLUMNS + 1)}\n"
    yield from (f"{label} {x} {y} 0\n" for label, x, y in nodes(rows))
    yield f"$EndNodes\n$Elements\n{rows * COLUMNS}\n"
    yield from ("{} 3 2 1 1 {} {} {} {}\n".format(*cell) for cell in cells(rows))
    yield "$EndElements\n"


def abaqus(rows: int) -> Iterator[str]:
    yield "*Node\n"
    yield from (f"{label}, {x}, {y}\n" for label, x, y in nodes(rows))
    yield "*Element, type=CPE4\n"
    yield from ("{}, {}, {}, {}, {}\n".format(*cell) for cell in cells(rows))


def ucd(rows: int) -> Iterator[str]:
    yield f"{(rows + 1) * (COLUMNS + 1)} {rows * COLUMNS} 0 0 0\n"
    yield from (f"{label} {x} {y} 0\n" for label, x, y in nodes(rows))
    yield from ("{} 1 quad {} {} {} {}\n".format(*cell) for cell in cells(rows))


def least_of_three(command: list[str | Path]) -> Cost:
    """The small meshes take about as long as starting up, so their times need steadying."""
    return min((measure(command) for _ in range(3)), key=lambda cost: cost.cpu_seconds)


def main() -> None:
    prepare()
    start_up = least_of_three([GLOFRAC, "--version"]).cpu_seconds
    heading("Format", "CPU s, 100,000 cells", "1,000,000 cells", "Ratio without start-up", "MB")
    for writer, suffix in ((gmsh, "msh"), (abaqus, "inp"), (ucd, "ucd")):
        path = OUTPUT / f"large.{suffix}"
        costs = []
        for rows in (100, 1000):
            with open(path, "w", encoding="ascii") as stream:
                stream.writelines(writer(rows))
            costs.append(least_of_three([GLOFRAC, ROOT / "tests" / "cases" / "square.prm", "--check",
                                         "--set", "Geometry/Shape=file", "--set", f"Geometry/Mesh file={path}"]))
        path.unlink()
        small, large = (cost.cpu_seconds for cost in costs)
        row(writer.__name__, f"{small:.1f}", f"{large:.1f}", f"{(large - start_up) / (small - start_up):.1f}",
            f"{costs[1].megabytes:.0f}")


if __name__ == "__main__":
    main()
