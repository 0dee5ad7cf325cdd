"""The mesh file of a case."""

from __future__ import annotations

import itertools
import math
import random

from .cases import DEPTH, Case, Frame, Point


def position(c: Case, u: Point) -> Point:
    """Maps the unit square onto the body, whose right side may have a waist."""
    return (u[0] * (1 - c.waist * math.sin(math.pi * u[1])), *u[1:])


def elements(c: Case) -> list[tuple[str, list[tuple[int, ...]]]]:
    """Returns each element's Abaqus type and the lattice points of its corners."""
    r = random.Random(c.seed)
    result: list[tuple[str, list[tuple[int, ...]]]] = []
    for i, j in itertools.product(range(c.cells), repeat=2):
        quad: list[tuple[int, ...]] = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        if c.dim == 3 and c.mesh == "quads":
            result.append(("C3D8", [(*p, k) for k in (0, 1) for p in quad]))
        elif c.dim == 3:
            for order in itertools.permutations(range(3)):
                path = [tuple(v + (a in order[:n]) for a, v in enumerate((i, j, 0))) for n in range(4)]
                result.append(("C3D4", path))
        elif c.mesh == "quads" or (c.mesh == "mixed" and r.random() < 0.5):
            result.append(("CPE4", quad))
        else:
            turned = quad[1:] + quad[:1] if r.random() < 0.5 else quad
            result += [("CPE3", turned[:3]), ("CPE3", turned[2:] + turned[:1])]
    return result


def numbers(*values: float) -> str:
    return ", ".join(f"{v:.15g}" for v in values)


def deck(c: Case, f: Frame) -> str:
    r, cells = random.Random(c.seed), elements(c)
    labels = {p: n + 1 for n, p in enumerate(sorted({p for _, corners in cells for p in corners}))}
    lines = ["*NODE"]
    for p, label in labels.items():
        u = [v / c.cells for v in p[:2]] + [DEPTH * v for v in p[2:]]
        if c.dim == 2 and 0 < p[0] < c.cells:
            u[0] += r.uniform(-0.12, 0.12) / c.cells
        lines.append(f"{label}, {numbers(*f.point(position(c, tuple(u))))}")
    for n, (kind, corners) in enumerate(cells):
        lines += [f"*ELEMENT, TYPE={kind}", f"{n + 1}, " + ", ".join(str(labels[p]) for p in corners)]
    lines += ["*NSET, NSET=flank", *(str(label) for p, label in labels.items() if p[0] == c.cells)]
    return "\n".join(lines) + "\n"
